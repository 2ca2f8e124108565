"""Compile the kernels ahead of time, once per installation. Running this module does it."""

import gc
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Any

from filelock import FileLock

from relocation_core.processes.worker import Worker, WorkerLost
from relocation_core.solvers.runtime.kernel_cache import (
    ALL_GROUPS,
    GROUPS,
    is_compiled,
    marks,
    prune,
    unsaved,
    write_trouble,
)

LONGEST_COMPILE = 900.0  # seconds
_PATIENCE = 10.0  # seconds without a sign of work


class _Compiler(threading.Thread):
    """Sees the process that compiles a group of kernels through, and ends it if the work stands still."""

    def __init__(self, kernels: str, after: threading.Thread | None) -> None:
        super().__init__(daemon=True)
        self.kernels, self.after, self.stalled, self.succeeded = kernels, after, False, False

    def may_run_again(self) -> bool:
        """Code that it compiled may since have been found damaged. One that failed would fail again."""
        return self.stalled or self.succeeded

    def run(self) -> None:
        if self.after:
            self.after.join()
        self._pulse: list[bytes] = []
        self._began = self._changed = time.monotonic()
        with suppress(WorkerLost, OSError), Worker() as worker:
            worker.call(
                "relocation_core.solvers.runtime.warmup:_compile", self.kernels, should_stop=self._is_stalled, grace=0
            )
            self.succeeded = is_compiled([self.kernels])

    def _is_stalled(self) -> bool:
        pulse = [path.read_bytes() for mark in marks(self.kernels) for path in mark.parent.glob("pulse")]
        now = time.monotonic()
        if pulse != self._pulse:
            self._pulse, self._changed = pulse, now
        self.stalled = now > min(self._changed + _PATIENCE, self._began + LONGEST_COMPILE)
        return self.stalled


_lock = threading.Lock()
_compilers: dict[str, _Compiler] = {}
_loaded: set[str] = set()


def start_compiling() -> None:
    """Compile each group in the background, unless that is done or under way, or the code could not be kept."""
    with _lock:
        for number, group in enumerate(ALL_GROUPS if is_compiled() else GROUPS):
            is_due = (group not in _compilers or _compilers[group].may_run_again()) and not is_compiled([group])
            if is_due and not write_trouble():
                _compilers[group] = _Compiler(group, after=_compilers.get(GROUPS[1]) if number == 2 else None)
                _compilers[group].start()


def is_compiling(groups: Sequence[str] = ALL_GROUPS) -> bool:
    return any(group in _compilers and _compilers[group].is_alive() and not is_compiled([group]) for group in groups)


def has_stalled(groups: Sequence[str] = GROUPS) -> bool:
    """If a compiler merely failed, `load_kernels` compiles in this process."""
    return any(group in _compilers and _compilers[group].stalled and not is_compiled([group]) for group in groups)


def await_compiler(should_stop: Callable[[], bool] = lambda: False) -> None:
    for _ in range(2):  # the last group starts only after the others
        start_compiling()
        await_those_started(should_stop)


def await_those_started(should_stop: Callable[[], bool]) -> None:
    while is_compiling() and not should_stop():
        time.sleep(0.1)


def is_loaded(groups: Sequence[str] = GROUPS) -> bool:
    return _loaded.issuperset(groups)


def load_kernels(groups: Sequence[str] = GROUPS) -> None:
    """Load the kernels into this process, compiling them if need be."""
    for group in (group for group in groups if group not in _loaded):
        _use_on_a_tiny_night(group)
        _loaded.add(group)
        for mark in (mark for mark in marks(group) if mark.parent not in unsaved):
            with suppress(OSError):  # a filled cache may be read-only
                mark.touch()


def _use_on_a_tiny_night(group: str) -> None:
    from relocation_core.model.scenario import Scenario
    from relocation_core.model.station import Station
    from relocation_core.model.travel import Edges
    from relocation_core.solvers.network import Network

    scenario = Scenario((Station("a", start=1), Station("b", target=1)), "a", travel=Edges((("a", "b", 1),)))
    network = Network(scenario)
    if group == "search":
        from relocation_core.solvers.search.searcher import Searcher

        Searcher(network, seed=0).build({})
    elif group == "garage":
        from relocation_core.solvers.search.garage.planner import TripPlanner
        from relocation_core.solvers.search.searcher import Searcher

        TripPlanner(network, Searcher(network, seed=0).search, seed=0)
    elif group == "bounds":
        from relocation_core.solvers.bounds.relaxation import Relaxation

        Relaxation(network, network.rates).improve(lambda: False, lambda _: None)
    else:
        from relocation_core.solvers.bounds.walks.pricer import price_once

        price_once(Network(scenario.replace(horizon=2)))


def _compile(group: str, **_: Any) -> None:
    """If several processes set out to compile, one does. Its `pulse` files show all of them that it is at work."""
    missing = [mark.parent for mark in marks(group) if not mark.exists()]

    def beat() -> None:
        while True:
            worked = time.process_time()
            time.sleep(0.5)
            for folder in missing if time.process_time() > worked + 0.005 else ():
                with suppress(OSError):
                    (folder / "pulse").write_text(str(worked), encoding="ascii")

    with ExitStack() as locks:
        for folder in missing:
            locks.enter_context(FileLock(folder / "lock"))
        if not is_compiled([group]):
            threading.Thread(target=beat, daemon=True).start()
            gc.disable()  # the compiler makes millions of objects, and this process ends with it
            prune(missing[0].parent)
            load_kernels([group])


if __name__ == "__main__":
    await_compiler()
    load_kernels(ALL_GROUPS)
