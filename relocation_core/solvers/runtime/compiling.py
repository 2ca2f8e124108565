"""How kernels are compiled. They allocate nothing, so Numba's reference counting is switched off."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from relocation_core.solvers.runtime.warmup import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function that only other kernels call."""
    return cast(_Function, numba.njit(**_INNER)(function))


def inlined(function: _Function) -> _Function:
    """A kernel so small and hot that passing the search to it would cost more than its work."""
    return cast(_Function, numba.njit(forceinline=True, **_INNER)(function))


def entry_point(function: _Function) -> _Function:
    """Compile a function that Python calls. It is cached on disk, and runs without the interpreter lock."""
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder())
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = usual
