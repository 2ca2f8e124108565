import pytest

from check_python import problem


@pytest.mark.parametrize(
    ("version", "system", "said"),
    [
        ((3, 10), "linux-x86_64", "needs Python 3.11 to 3.15"),
        ((3, 16), "macosx-arm64", "needs Python 3.11 to 3.15"),
        ((3, 14), "macosx-x86_64", "needs Python 3.11 to 3.13"),
        ((3, 13), "win-arm64", "Install the x64 Python"),
    ],
)
def test_a_python_without_wheels_is_told_what_to_use(version, system, said):
    assert said in problem(version, system)


def test_the_promised_ones_pass():
    assert not any(problem((3, minor), "linux-aarch64") for minor in range(11, 16))
    assert not problem((3, 13), "macosx-x86_64")
