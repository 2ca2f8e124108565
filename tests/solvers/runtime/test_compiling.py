"""Damaged and full caches and a Numba that does not fit, each in processes of their own."""

import os
import shutil
import subprocess
import sys

import pytest

from relocation_core import load_plan
from relocation_core.solvers.runtime import compiling, kernel_cache, linking, warmup

in_ci = pytest.mark.skipif(not os.environ.get("CI"), reason="it compiles the whole search")


def copy_of_the_cache(folder):
    warmup.await_compiler()
    for mark in (mark for group in kernel_cache.ALL_GROUPS for mark in kernel_cache.marks(group)):
        shutil.copytree(mark.parent, folder / "cache" / mark.parent.name)
    return folder / "cache"


def solved(folder, *flags, before=""):
    """`before` is run at the start of each process. Returns the plan and the standard error."""
    (folder / "sitecustomize.py").write_text(before)
    settings = {"CONVOY_PLANNER_CACHE": str(folder / "cache"), "PYTHONPATH": str(folder)}
    command = [sys.executable, "-m", "relocation_core", "solve", "clermont-ferrand", "--out", folder / "plan.json"]
    done = subprocess.run([*command, *flags], env=os.environ | settings, capture_output=True, text=True, check=True)
    assert "Traceback" not in done.stderr
    return load_plan(folder / "plan.json"), done.stderr


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_truncated_file_is_compiled_anew_once(tmp_path, suffix):
    for file in copy_of_the_cache(tmp_path).glob(f"pricing-*/*.{suffix}"):
        os.truncate(file, file.stat().st_size // 2)
    (plan, log), (again, later_log) = (solved(tmp_path, "--steps", "500") for _ in range(2))
    assert (plan.found_by, plan.tours) == ("search", again.tours)
    assert ("is damaged" in log, "is damaged" in later_log) == (True, False)
    assert list(tmp_path.glob("cache/pricing-*/*.nbc"))


@pytest.mark.skipif(os.name != "posix", reason="it limits the size of files")
def test_code_that_the_disk_has_no_room_for_is_compiled_in_memory(tmp_path):
    shutil.rmtree(next(copy_of_the_cache(tmp_path).glob("pricing-*")))
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))"
    plan, _ = solved(tmp_path, "--steps", "500", before=limit)
    assert plan.found_by == "search"
    assert "its cache cannot be written (File too large" in plan.notes[0]
    assert not list(tmp_path.glob("cache/pricing-*/ready-*"))


def test_stock_numba_is_chosen_if_the_private_parts_fail_or_are_untested(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "mark_for", lambda _: tmp_path / "ready")
    with monkeypatch.context() as broken:
        broken.setattr(linking._Whole, "finalize", lambda library: library._renamed_since)
        assert compiling.choose_compiler() is compiling.STOCK
    assert compiling.choose_compiler() is not compiling.STOCK
    monkeypatch.setattr("numba.__version__", "0.99.0")
    assert compiling.choose_compiler() is compiling.STOCK


@in_ci
def test_stock_numba_solves_the_opening_sample(tmp_path):
    missing = "import sys; sys.modules['relocation_core.solvers.runtime.linking'] = None"
    plan, log = solved(tmp_path, "--steps", "20000", before=missing)
    assert "does not fit the quick way" in log
    assert (plan.found_by, plan.total_length < 78) == ("search", True)
