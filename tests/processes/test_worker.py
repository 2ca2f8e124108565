import os
import subprocess
import sys

import pytest

from relocation_core.model.errors import InputError
from relocation_core.processes.worker import Worker, WorkerLost
from tests.chores import is_gone, until

CHORES = "tests.chores"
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
