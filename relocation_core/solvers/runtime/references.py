"""Let kernels pass a large named tuple as one pointer.

Numba passes a tuple as all its fields, and an array as seven numbers or more. For the search that is some 170
arguments in every call, and most of the code that there is to compile.
"""

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, register_model, typeof_impl, unbox

_Class = TypeVar("_Class", bound=type)


def by_reference(named_tuple: _Class) -> _Class:
    typeof_impl.register(named_tuple)(lambda value, context: _Reference(typeof_impl.dispatch(tuple)(value, context)))
    return named_tuple


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.target.instance_class.__name__, ()


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@unbox(_Reference)
def _put_on_stack(kind: _Reference, value: Any, unboxer: Any) -> Any:
    native = unboxer.unbox(kind.target, value)
    return NativeValue(cgutils.alloca_once_value(unboxer.builder, native.value), native.is_error, native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return kind.target[kind.target.fields.index(name)] if name in kind.target.fields else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return field
