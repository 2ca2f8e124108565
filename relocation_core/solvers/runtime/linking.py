"""Optimise an entry point and its kernels once, together, as a C compiler does with one file.

Numba optimises each function and emits its machine code with all its callees linked in, so the innermost kernels
would go through LLVM once for every function above them.
"""

from types import SimpleNamespace
from typing import Any, cast

from llvmlite import binding as llvm
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

_MANY_FUNCTIONS = 60  # code such as the search is all branches: optimising it harder takes longer and gains nothing


class _Part(JITCodeLibrary):
    """A kernel's code as Numba wrote it. It gets no machine code of its own."""

    codegen: Any = SimpleNamespace(set_env=lambda *_: None)  # kernels use no Python objects

    def add_llvm_module(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Whole(JITCodeLibrary):
    """An entry point's code, with one copy of each function that it reaches."""

    def finalize(self) -> None:
        module, reached = self._final_module, list(dict.fromkeys(self._linking_libraries))
        exported = {function.name for function in module.functions if not function.is_declaration}
        for library in reached:
            if isinstance(library, _Part):
                module.link_in(library._final_module, preserve=True)
                reached += (callee for callee in library._linking_libraries if callee not in reached)
        for library in reached:  # Numba's own, such as `min`. The linker takes only what is called by then.
            if not isinstance(library, _Part):
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in exported:
                function.linkage = llvm.Linkage.internal
        passes, builder = self._codegen._module_pass_manager(opt=1 if len(reached) > _MANY_FUNCTIONS else 3)
        passes.run(module, builder)
        self._finalize_final_module()


class _Compiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        kind = _Part if self.state.flags.no_cpython_wrapper else _Whole
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class Compiled(CPUDispatcher):
    """What `numba.njit` returns, but linked as above."""

    def __init__(self, function: Any, **options: Any) -> None:
        super().__init__(function, {}, {"nopython": True, **options}, _Compiler)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile a kernel anew for each constant that it is called with."""
        return super().get_call_template(tuple(map(_general, args)), kws)


def _general(kind: Any) -> Any:
    if isinstance(kind, types.BaseAnonymousTuple):
        return types.BaseTuple.from_types([_general(each) for each in cast(Any, kind)])
    return types.unliteral(kind)
