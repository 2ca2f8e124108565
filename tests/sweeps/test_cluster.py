import asyncio
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import pytest

from relocation_core.formats.samples import load_sample
from relocation_core.model.errors import InputError
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.runtime.warmup import is_loaded
from relocation_core.sweeps import cluster
from relocation_core.sweeps.request import Setting, SweepRequest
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
            tried = [point for point in results.points if point.best.drivers_used and point.earliest]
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


@contextmanager
def slow_link(address, delay):
    """An address on loopback that passes everything on to `address`, `delay` seconds late each way."""

    async def carry(reader, writer):
        with closing(writer), suppress(OSError):
            while data := await reader.read(1 << 20):
                await asyncio.sleep(delay)
                writer.write(data)

    async def join(reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", int(address.rsplit(":", 1)[1]))
        await asyncio.gather(carry(reader, far_writer), carry(far_reader, writer))

    async def serve():
        async with await asyncio.start_server(join, sock=listener):
            await asyncio.to_thread(over.wait)

    listener, over = socket.create_server(("127.0.0.1", 0)), threading.Event()
    threading.Thread(target=asyncio.run, args=(serve(),), daemon=True).start()
    try:
        yield f"tcp://127.0.0.1:{listener.getsockname()[1]}"
    finally:
        over.set()


def test_every_worker_is_warmed_up_and_a_plan_arrives_over_a_slow_link(nodes):
    address, workers = nodes
    with slow_link(address, 0.15) as far, closing(cluster.ClusterPool(line(), far, lambda: False)) as pool:
        with distributed.Client(address, set_as_default=False) as observer:
            assert observer.run(is_loaded) == dict.fromkeys(workers, True)
        given_up = time.monotonic() + 60
        plan = pool.solve(Setting(1, 3, 20), SolveOptions(method="reopt"), lambda: time.monotonic() > given_up)
        assert time.monotonic() < given_up, "The plan came only with the stop."
        assert plan.total_length == 10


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
