import os
import subprocess
import sys

import psutil
import pytest

from relocation_core.model.errors import InputError
from relocation_core.processes.worker import Worker, WorkerLost
from tests.chores import is_gone, until

CHORES = "tests.chores"
UNGUARDED = f"""
from relocation_core.processes.worker import Worker
print("started", flush=True)
Worker().call("{CHORES}:shout", "a")
"""
SERVER = f"""
from relocation_core.processes.worker import Worker
Worker().call("{CHORES}:linger", False, on_progress=lambda pids: print(*pids, flush=True))
"""


def test_one_other_process_serves_call_after_call_even_after_failures():
    with Worker() as worker:
        text, pid = worker.call(f"{CHORES}:shout", "a")
        with pytest.raises(InputError) as refusal:
            worker.call(f"{CHORES}:refuse")
        with pytest.raises(WorkerLost, match="failed"):
            worker.call(f"{CHORES}:crash")
        assert worker.call(f"{CHORES}:shout", "b") == ("B", pid)
    assert (text, refusal.value.problems) == ("A", ("First problem.", "Second problem."))
    assert pid != os.getpid()
    assert is_gone(pid)


def test_no_process_outlives_a_killed_server(pytestconfig):
    with subprocess.Popen([sys.executable, "-c", SERVER], cwd=pytestconfig.rootpath, stdout=subprocess.PIPE) as server:
        pids = [int(pid) for pid in server.stdout.readline().split()]
        assert [is_gone(pid) for pid in pids] == [False, False]
        server.kill()
    assert until(lambda: all(map(is_gone, pids)))


def test_a_frozen_process_is_ended_even_with_more_to_read_than_its_pipe_holds():
    with Worker() as worker:
        psutil.Process(worker.pid).suspend()
        with pytest.raises(WorkerLost, match="did not answer"):
            worker.call(f"{CHORES}:shout", "a" * 10**7, should_stop=lambda: True, grace=0)
        assert is_gone(worker.pid)


def test_no_thread_waits_on_standard_input():
    with Worker() as worker:
        assert worker.call(f"{CHORES}:read_input") == ""


def test_a_script_without_a_main_guard_runs_once(tmp_path, pytestconfig):
    (script := tmp_path / "script.py").write_text(UNGUARDED)
    environment = os.environ | {"PYTHONPATH": str(pytestconfig.rootpath)}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True, check=True)
    assert (done.stdout + done.stderr).count("started") == 1
