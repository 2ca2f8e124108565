"""How kernels are compiled. They allocate nothing, so Numba's reference counting is switched off."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import InTreeCacheLocator

from relocation_core.solvers.runtime.kernel_cache import folder_for
from relocation_core.solvers.runtime.linking import Compiled

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function that only other kernels call."""
    return cast(_Function, Compiled(function, **_INNER))


def inlined(function: _Function) -> _Function:
    """A kernel so small and hot that passing the search to it would cost more than its work."""
    return cast(_Function, Compiled(function, forceinline=True, **_INNER))


def entry_point(function: _Function) -> _Function:
    """Compile a function that Python calls. It is cached on disk, and runs without the interpreter lock."""
    config: Any = numba.config
    usual, config.CACHE_LOCATOR_CLASSES = config.CACHE_LOCATOR_CLASSES, f"{__name__}.{_Locator.__name__}"
    try:
        compiled = Compiled(function, nogil=True, **_OPTIONS)
        compiled.enable_caching()
        return cast(_Function, compiled)
    finally:
        config.CACHE_LOCATOR_CLASSES = usual


class _Locator(InTreeCacheLocator):
    def get_cache_path(self) -> str:
        return str(folder_for(Path(self._py_file)))

    def get_source_stamp(self) -> int:
        return 0  # the folder's name says it all

    def ensure_cache_path(self) -> None:
        """Unlike Numba's, this accepts a folder that is filled and read-only."""
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)
