"""Named tuples that the kernel's functions pass as one pointer.

numba passes a tuple of arrays field by field, which for a plan is some 200 words in every call.
That makes both the compiler and the kernel several times slower. A reference reads like the tuple
that it points to, and lives as long as the function that made it.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_getattr_generic, models, register_model

from .machine import instruction
from .variants import VARIANTS


class _Reference(types.Type):
    def __init__(self, target: Any, variant: int) -> None:
        self.target, self.variant = target, variant
        self.constants = VARIANTS[variant] if variant >= 0 else {}
        super().__init__(f"reference({target}, {variant})")

    @property
    def mangling_args(self) -> tuple[str, tuple]:
        return f"reference_{self.target.instance_class.__name__}_{self.variant + 1}", ()

    def field(self, name: str) -> tuple[int, Any]:
        """A field's position and type. A tuple within the tuple is a reference too."""
        position = self.target.fields.index(name)
        kind = self.target[position]
        is_nested = isinstance(kind, types.BaseNamedTuple)
        return position, _Reference(kind, self.variant) if is_nested else kind


@register_model(_Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return kind.field(name)[1] if name in kind.target.fields else None


@lower_getattr_generic(_Reference)
def _read_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    position, field_kind = kind.field(name)
    if name in kind.constants:
        return context.get_constant(field_kind, kind.constants[name])
    address = cgutils.gep_inbounds(builder, pointer, 0, position)
    return address if isinstance(field_kind, _Reference) else builder.load(address)


@instruction
def by_reference(typing_context: Any, value: Any, variant: Any) -> Any:
    """A reference to a copy of the named tuple `value`, with the constants of a variant, or -1."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return cgutils.alloca_once_value(builder, args[0])

    return _Reference(value, variant.literal_value)(value, variant), emit
