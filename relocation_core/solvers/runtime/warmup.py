"""Compile the search ahead of time, once per installation. Running this module does it."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from typing import Any

from filelock import FileLock

from relocation_core.processes.worker import Worker, WorkerLost
from relocation_core.solvers.runtime.kernel_cache import is_compiled, marks

LONGEST_COMPILE = 900.0  # seconds
_PATIENCE = 10.0  # seconds without a sign of work


class _Compiler(threading.Thread):
    """Sees a compiling process through, and ends it if the work stands still."""

    stalled = False

    def run(self) -> None:
        self._pulse: list[bytes] = []
        self._began = self._changed = time.monotonic()
        with suppress(WorkerLost, OSError), Worker() as worker:
            worker.call("relocation_core.solvers.runtime.warmup:_compile", should_stop=self._is_stalled, grace=0)

    def _is_stalled(self) -> bool:
        pulse, now = [path.read_bytes() for mark in marks() for path in mark.parent.glob("pulse")], time.monotonic()
        if pulse != self._pulse:
            self._pulse, self._changed = pulse, now
        self.stalled = now > min(self._changed + _PATIENCE, self._began + LONGEST_COMPILE)
        return self.stalled


_lock = threading.Lock()
_compiler: _Compiler | None = None


def start_compiling() -> _Compiler | None:
    """Compile in the background unless that is done or under way."""
    global _compiler
    with _lock:
        if (_compiler is None or _compiler.stalled) and not is_compiled():
            _compiler = _Compiler(daemon=True)
            _compiler.start()
        return _compiler


def await_compiler(should_stop: Callable[[], bool] = lambda: False) -> bool:
    """False if the compiler stalled. If it merely failed, `load_kernels` compiles in this process."""
    compiler = start_compiling()
    while compiler and compiler.is_alive() and not is_compiled() and not should_stop():
        compiler.join(0.1)
    return is_compiled() or not (compiler and compiler.stalled)


def is_loaded() -> bool:
    return load_kernels.cache_info().currsize > 0


@cache
def load_kernels() -> None:
    """Load the kernels into this process, compiling them if need be, by using them on a tiny scenario."""
    from relocation_core.model.scenario import Scenario
    from relocation_core.model.station import Station
    from relocation_core.model.travel import Edges
    from relocation_core.solvers.bounds.relaxation import Relaxation
    from relocation_core.solvers.network import Network
    from relocation_core.solvers.search.searcher import Searcher

    scenario = Scenario((Station("a", start=1), Station("b", target=1)), "a", travel=Edges((("a", "b", 1),)))
    network = Network(scenario)
    Searcher(network, seed=0).build({})
    Relaxation(network, network.rates).improve(lambda: False, lambda _: None)
    for mark in marks():
        if not mark.exists():
            mark.touch()


def _compile(**_: Any) -> None:
    """If several processes set out to compile, one does. Its `pulse` files show all of them that it is at work."""
    missing = [mark.parent for mark in marks() if not mark.exists()]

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
        if not is_compiled():
            threading.Thread(target=beat, daemon=True).start()
            load_kernels()


if __name__ == "__main__":
    _compile()
