import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from relocation_core.formats.samples import load_sample
from relocation_core.model.errors import InputError
from relocation_core.sweeps import cluster
from relocation_core.sweeps.request import SweepRequest
from relocation_core.sweeps.sweeping import sweep
from tests.scenarios import line

distributed = pytest.importorskip("distributed", reason="The dask extra is not installed.")


@pytest.fixture
def nodes(pytestconfig, tmp_path, monkeypatch):
    """A scheduler's address, and the processes of its two workers by address."""
    monkeypatch.setenv("PYTHONPATH", str(pytestconfig.rootpath))
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(tmp_path))
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-P", str(Path(__file__).with_name("dask_node.py")), *arguments]
            node = stack.enter_context(
                subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
            )
            stack.callback(node.kill)
            return node

        address = start().stdout.readline().strip()
        workers = [start(address), start(address)]
        yield address, {worker.stdout.readline().strip(): worker for worker in workers}


def test_a_sweep_on_a_cluster_survives_a_worker_killed_midway(nodes):
    address, workers = nodes
    scenario, killed, complete = load_sample("clermont-ferrand"), [], []
    request = SweepRequest(tuple(range(1, 8)), (5,), (scenario.horizon,), time_limit=300)

    with distributed.Client(address, set_as_default=False) as observer:

        def watch(results):
            tried = [point for point in results.points if point.shortest.drivers_used and point.earliest]
            busy = [worker for worker, tasks in observer.processing().items() if tasks]
            if not killed and busy and results.points[-1].verdict == "works":
                workers[busy[0]].kill()
                killed.append(results)
            elif killed and results.points != killed[0].points and len(tried) == len(results.points):
                complete.append(results)

        results = sweep(scenario, request, scheduler=address, on_progress=watch, should_stop=lambda: bool(complete))
        assert len(observer.nthreads()) == 1

    assert complete
    plans = [results.open(scenario, point)[1] for point in results.points]
    assert (plans[0].status, plans[-1].is_complete, results.notes) == ("infeasible", True, ())
    assert [plan.cars_left for plan in plans] == sorted((plan.cars_left for plan in plans), reverse=True)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at '{address}'"):
            sweep(line(), SweepRequest((1,), (3,), (20,)), scheduler=address)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"\[dask\]"):
        sweep(line(), SweepRequest((1,), (3,), (20,)), scheduler="unused")
