"""Stand-ins for solves, which worker processes run, and ways to watch processes end."""

import os
import subprocess
import sys
import time

import psutil

from relocation_core.jobs.queue import Job
from relocation_core.model.errors import InputError


def until(condition, seconds=90):
    """Wait for a true value, and return it."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.01)
    return value


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def shout(text, **_):
    print("noise on standard output")
    return text.upper(), os.getpid()


def refuse(**_):
    raise InputError("First problem.", "Second problem.")


def crash(**_):
    raise ZeroDivisionError


def linger(obeys, *, on_progress, should_stop):
    """Start a child that would sleep for long, report both process ids, and wait for a stop."""
    child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(300)"])
    on_progress((os.getpid(), child.pid))
    while not (obeys and should_stop()):
        time.sleep(0.01)
    return "stopped"


class Lingering(Job):
    stop_grace = 0.3

    def __init__(self, workspace, obeys=True):
        super().__init__(workspace, time_limit=300)
        self.obeys, self.pids, self.cores = obeys, None, None

    def work(self, worker, cores):
        self.cores = cores
        self.call(worker, f"{__name__}:linger", self.obeys)

    def hear(self, news):
        self.pids = news


def read_input(**_):
    return sys.stdin.read()
