"""How kernels are compiled. They allocate nothing, so Numba's reference counting is switched off.

`linking` and `references` make that four times quicker, but build on Numba's private parts. Where they do not fit, the
same kernels go through stock Numba.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, InTreeCacheLocator

from relocation_core.solvers.runtime import kernel_cache

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
_TESTED_NUMBA = "0.68."
_log = logging.getLogger(__name__)


class _Compiler(NamedTuple):
    jit: Callable[..., Any]
    by_reference: Callable[[Any], Any]


STOCK = _Compiler(lambda function, **options: numba.njit(**options)(function), lambda named_tuple: named_tuple)


def choose_compiler() -> _Compiler:
    """The quick one, if it has once compiled a small kernel rightly with this Numba."""
    if not numba.__version__.startswith(_TESTED_NUMBA):
        return STOCK
    mark = kernel_cache.mark_for(Path(__file__))
    try:
        from relocation_core.solvers.runtime.linking import Compiled
        from relocation_core.solvers.runtime.references import by_reference

        if not mark.exists():
            _try_out(_Compiler(Compiled, by_reference))
    except Exception as error:
        _log.warning("This Numba does not fit the quick way of compiling (%r), so the first use takes longer.", error)
        return STOCK
    with suppress(OSError):
        mark.touch()
    return _Compiler(Compiled, by_reference)


def _try_out(compiler: _Compiler) -> None:
    pair = compiler.by_reference(NamedTuple("pair", [("one", int), ("other", int)]))
    least = compiler.jit(lambda both: min(both.one, both.other), **_INNER)
    if compiler.jit(lambda both: least(both) + 1, **_OPTIONS)(pair(3, 2)) != 3:
        raise ArithmeticError("a trial gave the wrong result")


_compiler = choose_compiler()


def by_reference(named_tuple: _Class) -> _Class:
    """Kernels can then read its fields by name and pass it on, but must not build or unpack one."""
    return cast(_Class, _compiler.by_reference(named_tuple))


def kernel(function: _Function) -> _Function:
    """Compile a function that only other kernels call."""
    return cast(_Function, _compiler.jit(function, **_INNER))


def inlined(function: _Function) -> _Function:
    """A kernel so small and hot that passing the search to it would cost more than its work."""
    return cast(_Function, _compiler.jit(function, forceinline=True, **_INNER))


def entry_point(function: _Function) -> _Function:
    """Compile a function that Python calls. It is cached on disk, and runs without the interpreter lock."""
    config: Any = numba.config
    usual, config.CACHE_LOCATOR_CLASSES = config.CACHE_LOCATOR_CLASSES, f"{__name__}.{_Locator.__name__}"
    try:
        compiled = _compiler.jit(function, nogil=True, **_OPTIONS)
        compiled._cache = _Cache(function)
        return cast(_Function, compiled)
    finally:
        config.CACHE_LOCATOR_CLASSES = usual


class _Cache(FunctionCache):
    """Code that cannot be read is compiled anew, and code that cannot be written stays in memory."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception as error:
            _log.warning("Compiled code in %s is damaged (%r). It is compiled anew, once.", self.cache_path, error)
            kernel_cache.discard(Path(self.cache_path))
            return None

    def save_overload(self, signature: Any, code: Any) -> None:
        try:
            super().save_overload(signature, code)
        except Exception:  # the disk is full, or a damaged index could not be deleted
            kernel_cache.unsaved.add(Path(self.cache_path))


class _Locator(InTreeCacheLocator):
    def get_cache_path(self) -> str:
        return str(kernel_cache.folder_for(Path(self._py_file)))

    def get_source_stamp(self) -> int:
        return 0  # the folder's name says it all

    def ensure_cache_path(self) -> None:
        """Unlike Numba's, this accepts a folder that cannot be written to."""
        with suppress(OSError):
            Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)
