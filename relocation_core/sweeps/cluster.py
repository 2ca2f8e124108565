"""A Dask cluster as a sweep's pool. Dask itself moves the work of a lost worker to another."""

import copy
import logging
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from relocation_core.model.errors import InputError
from relocation_core.model.plan import Plan
from relocation_core.model.scenario import Scenario
from relocation_core.model.values import shown
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.runtime.warmup import LONGEST_COMPILE, load_kernels
from relocation_core.storage.store import new_id
from relocation_core.sweeps.request import Variant

_PATIENCE = 10  # seconds, for the scheduler to answer and for a first worker to join
_DOWNLOAD = 30  # seconds, for a finished plan to arrive
_STOP_GRACE = 2.0
_POLL = 0.25


class ClusterPool:
    """One solve at a time for each of the cluster's threads."""

    def __init__(self, scenario: Scenario, address: str, should_stop: Callable[[], bool]) -> None:
        self._client = _connect(address)
        try:
            self.size = self._count_threads(address)
            with warnings.catch_warnings(action="ignore"):  # about the size of road matrices
                # A task, unlike scattered data, is made again when the worker that held it is lost.
                self._scenario = self._client.submit(copy.copy, scenario, key=f"scenario-{new_id()}")
            self._stop_name = f"stop-{new_id()}"
            self._load_everywhere(should_stop)
        except OSError as error:
            self.close()
            raise InputError(f"The Dask scheduler at {shown(address)} stopped answering. Start it again.") from error
        except BaseException:
            self.close()
            raise

    def solve(self, setting: Variant, options: SolveOptions, should_stop: Callable[[], bool]) -> Plan | None:
        from distributed import Event

        try:
            future = self._client.submit(_solve, self._scenario, setting, options, self._stop_name, pure=False)
            if not _await(future.done, should_stop):  # `result` with a short timeout would cancel a slow download
                self._client.sync(Event(self._stop_name, self._client).set, callback_timeout=_STOP_GRACE)
                _await(future.done, _after(_STOP_GRACE))
            return future.result(_DOWNLOAD) if future.done() else None
        except InputError:
            raise
        except (Exception, CancelledError) as error:  # whatever a remote task or a lost scheduler raises
            logging.getLogger(__name__).warning("A solve on the cluster was lost: %r", error)
            return None

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(_STOP_GRACE * 2)

    def _count_threads(self, address: str) -> int:
        with suppress(TimeoutError):
            self._client.wait_for_workers(1, timeout=_PATIENCE)
        if threads := sum(self._workers().values()):
            return int(threads)
        raise InputError(f"The Dask cluster at {shown(address)} has no workers. Start some with `dask worker`.")

    def _workers(self) -> dict[str, int]:
        return self._client.nthreads(callback_timeout=_PATIENCE)

    def _load_everywhere(self, should_stop: Callable[[], bool]) -> None:
        """Give each worker the scenario and the compiled search, or its first solves would be spent on that."""
        loads = {at: self._client.submit(_load, self._scenario, workers=[at], pure=False) for at in self._workers()}
        is_late = _after(LONGEST_COMPILE)
        _await(
            lambda: all(loads[at].done() for at in self._workers() if at in loads), lambda: should_stop() or is_late()
        )
        if failed := [load for load in loads.values() if load.status == "error"]:
            raise InputError(
                f"The Dask workers cannot run the solver ({shown(failed[0].exception(_PATIENCE))}). "
                "Install this version of Convoy Planner on each of them."
            )


def _after(seconds: float) -> Callable[[], bool]:
    deadline = time.monotonic() + seconds
    return lambda: time.monotonic() > deadline


def _await(is_done: Callable[[], bool], should_stop: Callable[[], bool]) -> bool:
    while not (done := is_done()) and not should_stop():
        time.sleep(0.02)
    return done


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('Sweeps on a cluster need Dask. Install the extra with pip install ".[dask]".') from error
    try:
        return Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {shown(address)}. Check the address, such as tcp://HOST:8786, "
            "or leave it out to use this machine."
        ) from error


def _load(_: Scenario) -> None:
    load_kernels()


def _solve(scenario: Scenario, setting: Variant, options: SolveOptions, stop_name: str) -> Plan:
    from distributed import Event, get_client

    from relocation_core.solvers.solving import solve  # heavy, and only the workers need it

    stop, asked, stopped = Event(stop_name, get_client()), time.monotonic(), False

    def should_stop() -> bool:
        nonlocal asked, stopped
        if not stopped and time.monotonic() > asked + _POLL:
            stopped, asked = stop.is_set(), time.monotonic()
        return stopped

    return solve(setting.applied_to(scenario), options, should_stop=should_stop)
