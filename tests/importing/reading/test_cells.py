import pytest

from relocation_core.importing.reading.cells import angle_from_cell, cell_from_value, number_from_cell, pair_from_cell


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("12,5", "", 12.5),
        ("1.234,5", "", 1234.5),
        ("1,234.5", "", 1234.5),
        ("1 234", "", 1234),
        ("1'234", "", 1234),
        ("1.234.567", "", 1234567),
        ("1,234", ".", 1234),
        ("1,234", ",", 1.234),
        ("−3", "", -3),
        ("１２", "", 12),
        ("1.2E+1", "", 12),
        *((text, "", None) for text in ("", "nan", "inf", "1e999", "about 4", "1_000", "#REF!", "1,2,3")),
    ],
)
def test_numbers(cell, decimal, value):
    assert number_from_cell(cell, decimal) == value


def test_a_stored_number_never_has_a_thousands_point():
    assert number_from_cell(cell_from_value(1.234), ",") == 1.234


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("45,778", 45.778),
        ("45.5°", 45.5),
        ("45° 30' 36\" N", 45.51),
        ("3.5 W", -3.5),
        ("S 12°30′", -12.5),
        ("3.5 O", None),
    ],
)
def test_angles(cell, value):
    assert angle_from_cell(cell) == pytest.approx(value)


@pytest.mark.parametrize(
    "cell",
    ["45.5,-3.25", "45,5; -3,25", "45,5, -3,25", "[45.5 -3.25]", "45°30'N 3°15'W", '{"coordinates": [-3.25, 45.5]}'],
)
def test_pairs(cell):
    assert pair_from_cell(cell) == (45.5, -3.25)


@pytest.mark.parametrize("cell", ["45,5", "12, 14", "1 234,5", "2021-11-10", "Main Street, 4"])
def test_what_is_no_pair(cell):
    assert pair_from_cell(cell) is None
