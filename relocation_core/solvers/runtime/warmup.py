"""Compile the search ahead of time, once per installation. Running this module does it."""

import os
import subprocess
import sys
import threading
from contextlib import ExitStack
from functools import cache

from filelock import FileLock

from relocation_core.processes.launching import python_module
from relocation_core.solvers.runtime.kernel_cache import folders, is_compiled

_lock = threading.Lock()
_compiler: subprocess.Popen[bytes] | None = None


def start_compiling() -> subprocess.Popen[bytes] | None:
    """Compile in the background unless that is done or under way. Returns the compiling process, if any."""
    global _compiler
    with _lock:
        if _compiler is None and not is_compiled():
            _compiler = python_module(__name__, "--with-parent", stdin=subprocess.PIPE)
        return _compiler


def is_loaded() -> bool:
    return load_kernels.cache_info().currsize > 0


@cache
def load_kernels() -> None:
    """Load the kernels into this process, compiling them if need be, by using them on a tiny scenario."""
    import numpy as np

    from relocation_core.model.scenario import Scenario
    from relocation_core.model.station import Station
    from relocation_core.model.travel import Edges
    from relocation_core.solvers.bounds.cuts import Separator
    from relocation_core.solvers.network import Network
    from relocation_core.solvers.search.searcher import Searcher

    scenario = Scenario((Station("a", start=1), Station("b", target=1)), "a", travel=Edges((("a", "b", 1),)))
    network = Network(scenario)
    Searcher(network, seed=0).build([])
    Separator(network).violated(np.array([0]), np.array([1]), np.ones(1), most=1, attempts=1, reach=1)
    for folder in folders():
        if not (folder / "ready").exists():
            (folder / "ready").touch()


def _exit_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    if "--with-parent" in sys.argv:
        threading.Thread(target=_exit_with_parent, daemon=True).start()
    with ExitStack() as locks:  # if several processes set out to compile, one does
        for folder in folders():
            if not (folder / "ready").exists():
                locks.enter_context(FileLock(folder / "lock"))
        if not is_compiled():
            load_kernels()
