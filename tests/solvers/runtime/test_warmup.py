import os
import shutil
import time

import psutil
import pytest

from relocation_core import SolveOptions, load_plan, save_scenario, solve
from relocation_core.cli import main
from relocation_core.formats.samples import load_sample
from relocation_core.processes.worker import Worker
from relocation_core.solvers.reopt.method import reopt
from relocation_core.solvers.runtime import kernel_cache, waiting, warmup
from relocation_core.solvers.runtime.kernel_cache import GROUPS
from relocation_core.sweeps import sweeping
from tests.chores import is_gone
from tests.scenarios import line

folder_for = kernel_cache.folder_for.__wrapped__


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A kernel that takes a constant from a module that takes it from a third."""
    (root := tmp_path / "one").mkdir()
    (root / "kernel.py").write_text("from relocation_core.middle import FAR")
    (root / "middle.py").write_text("from relocation_core.far import FAR")
    (root / "far.py").write_text("FAR = 1")
    monkeypatch.setattr(kernel_cache, "_PACKAGE", root)
    monkeypatch.setenv("CONVOY_PLANNER_CACHE", str(tmp_path / "cache"))
    return root


def test_a_copy_shares_the_compiled_code_until_something_in_it_changes(package, monkeypatch):
    first = folder_for(package / "kernel.py")
    monkeypatch.setattr(kernel_cache, "_PACKAGE", copy := shutil.copytree(package, package.with_name("two")))
    (copy / "unrelated.py").write_text("NEAR = 1")
    assert folder_for(copy / "kernel.py") == first
    (copy / "far.py").write_text("FAR = 2")
    assert folder_for(copy / "kernel.py") != first


def test_compiled_code_is_not_ready_once_a_module_that_builds_its_arguments_changes(package):
    (package / "tuning.py").write_text("hot: float")
    before = kernel_cache._mark_of(package / "kernel.py")
    (package / "tuning.py").write_text("hot: int")
    assert kernel_cache._mark_of(package / "kernel.py") != before


def test_each_processor_has_its_own_compiled_code(package, monkeypatch):
    here = folder_for(package / "kernel.py")
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "another")
    elsewhere = folder_for(package / "kernel.py")
    monkeypatch.setenv("NUMBA_CPU_NAME", "made-up")
    assert len({here, elsewhere, folder_for(package / "kernel.py")}) == 3


@pytest.fixture
def frozen(monkeypatch):
    """The ids of the processes that compile or sweep, each suspended as it starts."""
    pids = []

    def start():
        psutil.Process((worker := Worker()).pid).suspend()
        pids.append(worker.pid)
        return worker

    for module in (warmup, sweeping):
        monkeypatch.setattr(module, "Worker", start)
        monkeypatch.setattr(module, "_PATIENCE", 0.1)
    return pids


@pytest.mark.a_part_fails
@pytest.mark.parametrize("method", ["auto", "liftflow"])
def test_a_solve_does_not_wait_for_a_frozen_compiler(frozen, monkeypatch, method):
    monkeypatch.setattr(warmup, "is_compiled", lambda groups=GROUPS: "search" not in groups)
    monkeypatch.setattr(warmup, "_loaded", set())
    monkeypatch.setattr(warmup, "_compilers", {})
    plan = solve(
        line(convoy_capacity=1, horizon=None, stop_time=0.123), SolveOptions(method=method, time_limit=1, workers=1)
    )
    assert (plan.is_complete, plan.found_by) == (True, "reopt")
    assert plan.notes[0].startswith("The compiler failed (it stood still")
    assert list(map(is_gone, frozen)) == [True]


def test_a_sweep_does_not_wait_for_a_frozen_process(frozen, monkeypatch):
    monkeypatch.setattr(sweeping, "is_compiled", lambda: True)
    monkeypatch.setattr(sweeping, "await_compiler", lambda _: True)
    monkeypatch.setitem(Worker.call.__kwdefaults__, "grace", 0)
    sweeping.LocalPool(line(), 1, lambda: False)
    assert list(map(is_gone, frozen)) == [True]


def test_every_entry_point_is_in_a_group():
    sources = [path for path in kernel_cache._PACKAGE.glob("**/*.py") if b"\n@entry_point" in path.read_bytes()]
    assert len(sources) == sum(len(kernel_cache.marks(group)) for group in kernel_cache.ALL_GROUPS)


def test_only_compiled_code_that_has_long_lain_unused_is_pruned(tmp_path):
    key, kept = "0123456789abcdef", {"used": ("run.nbi", "ready-1"), "foreign": ("notes.txt",)}
    for name, files in {"unused": ("run.nbi", "ready-0"), **kept}.items():
        (folder := tmp_path / f"{name}-{key}").mkdir()
        for file in files:
            (folder / file).touch()
            os.utime(folder / file, None if file == "ready-1" else (0, 0))
    kernel_cache.prune(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {f"{name}-{key}" for name in kept}


def test_a_night_is_solved_while_the_search_compiles_and_the_command_sees_that_through(monkeypatch, tmp_path):
    warmup.load_kernels()
    out, done = tmp_path / "plan.json", []

    def compile_until_there_is_a_plan(_):
        give_up = time.monotonic() + 60
        while not out.exists() and time.monotonic() < give_up:
            time.sleep(0.05)
        time.sleep(0.5)
        done.append(out.exists())

    monkeypatch.setattr(warmup._Compiler, "run", compile_until_there_is_a_plan)
    monkeypatch.setattr(warmup, "is_compiled", lambda groups=GROUPS: "search" not in groups)
    monkeypatch.setattr(warmup, "_loaded", set())
    monkeypatch.setattr(warmup, "_compilers", {})
    save_scenario(line(convoy_capacity=1, horizon=None, stop_time=0.123), tmp_path / "night.json")
    assert main(["solve", str(tmp_path / "night.json"), "--workers", "2", "--out", str(out)]) == 0
    assert (load_plan(out).status, done) == ("optimal", [True])


def test_a_first_solve_that_has_had_its_time_ends_with_the_plan_made_meanwhile(monkeypatch):
    monkeypatch.setattr(warmup, "start_compiling", lambda: None)
    monkeypatch.setattr(warmup, "is_compiled", lambda groups=GROUPS: "search" not in groups)
    monkeypatch.setattr(warmup, "_loaded", set())
    give_up = time.monotonic() + 20
    monkeypatch.setattr(warmup, "is_compiling", lambda groups=GROUPS: "search" in groups and time.monotonic() < give_up)
    monkeypatch.setattr(waiting, "_plan", lambda board, *_, **__: reopt(board, 0))  # in place of LiftFlow
    plan = solve(load_sample("clermont-ferrand"), SolveOptions(time_limit=60, workers=2))
    assert plan.is_complete
    assert plan.notes == ("The search was still being prepared, on first use only. Solving again may do better.",)
