import shutil

import psutil
import pytest

from relocation_core import SolveOptions, solve
from relocation_core.processes.worker import Worker
from relocation_core.solvers.runtime import kernel_cache, warmup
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


@pytest.mark.parametrize("method", ["auto", "liftflow"])
def test_a_solve_does_not_wait_for_a_frozen_compiler(frozen, monkeypatch, method):
    monkeypatch.setattr(warmup, "is_compiled", lambda: False)
    monkeypatch.setattr(warmup, "marks", list)
    monkeypatch.setattr(warmup, "_compiler", None)
    plan = solve(line(convoy_capacity=1, horizon=None, stop_time=0.123), SolveOptions(method=method, time_limit=1))
    assert (plan.is_complete, plan.found_by) == (True, "reopt")
    assert plan.notes[0].startswith("The compiler failed (it stood still")
    assert list(map(is_gone, frozen)) == [True]


def test_a_sweep_does_not_wait_for_a_frozen_process(frozen, monkeypatch):
    monkeypatch.setattr(sweeping, "is_compiled", lambda: True)
    monkeypatch.setattr(sweeping, "await_compiler", lambda _: True)
    monkeypatch.setitem(Worker.call.__kwdefaults__, "grace", 0)
    sweeping.LocalPool(line(), 1, lambda: False)
    assert list(map(is_gone, frozen)) == [True]
