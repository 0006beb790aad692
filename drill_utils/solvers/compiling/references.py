"""Passing named tuples to compiled code by reference.

numba passes a tuple as all its parts, which for a few dozen arrays is hundreds of
arguments to every function. A reference is one. Compiled code can read its fields by
name, and do nothing else with it.

This is the one module that imports from inside numba, and the reason why
pyproject.toml admits only the versions of numba that it has been tested with.
"""

import zlib
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    NativeValue,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)


class _Reference(types.Type):
    def __init__(self, whole: Any) -> None:
        self.whole = whole
        super().__init__(f"&{whole}")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return self.whole.instance_class.__name__, (zlib.crc32(self.name.encode()),)


def pass_by_reference(annotated: Any) -> None:
    """Register each named tuple among a function's arguments, and among their fields."""
    usual = typeof_impl.dispatch(tuple)
    for kind in annotated.__annotations__.values():
        if hasattr(kind, "_fields"):
            typeof_impl.register(
                kind, lambda value, context: _Reference(usual(value, context))
            )
            pass_by_reference(kind)


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(
            manager, kind, manager.lookup(kind.whole).get_value_type().as_pointer()
        )


@unbox(_Reference)
def _unbox(kind: _Reference, value: Any, call: Any) -> Any:
    native = call.unbox(kind.whole, value)
    return NativeValue(
        cgutils.alloca_once_value(call.builder, native.value),
        native.is_error,
        native.cleanup,
    )


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return dict(zip(kind.whole.fields, kind.whole.types, strict=True)).get(name)


@lower_getattr_generic(_Reference)
def _field(
    context: Any, builder: Any, kind: _Reference, pointer: Any, name: str
) -> Any:
    value = builder.load(
        cgutils.gep_inbounds(builder, pointer, 0, kind.whole.fields.index(name))
    )
    value.set_metadata(
        "invariant.load", builder.module.add_metadata([])
    )  # So that it may be moved out of a loop.
    return value
