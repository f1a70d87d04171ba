"""Named tuples that kernels pass by their address.

Numba would copy every field of every array at each call. Inlining removes the copies again, but
they are slow to compile.
"""

import hashlib
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

_Tuple = TypeVar("_Tuple", bound=type)
_WORD = ir.IntType(64)
_ARRAY_WORDS = 5  # and then a size and a stride for each dimension


def record(named_tuple: _Tuple) -> _Tuple:
    """Kernels can read its fields by name. They can neither make one nor unpack it."""

    @typeof_impl.register(named_tuple)  # type: ignore[untyped-decorator]
    def type_of(value: Any, context: Any) -> _Record:
        fields = {name: typeof_impl(field, context) for name, field in value._asdict().items()}
        return _Record(named_tuple.__name__, fields)

    return named_tuple


class _Record(types.Type):  # type: ignore[misc]
    """Its fields lie one after the other, in whole words. So do those of a record within it."""

    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        layout = hashlib.sha256(str(fields).encode()).hexdigest()[:16]
        super().__init__(f"{name}_{layout}")
        self.fields = fields
        self.offsets: dict[str, int] = {}
        self.words = 0
        for field, kind in fields.items():
            self.offsets[field] = self.words
            self.words += _words_of(kind)

    def address_of(self, field: str, builder: Any, start: Any) -> Any:
        return builder.gep(start, [_WORD(self.offsets[field])], inbounds=True)


def _words_of(kind: Any) -> int:
    if isinstance(kind, _Record):
        return kind.words
    if isinstance(kind, types.Array):
        return int(_ARRAY_WORDS + 2 * kind.ndim)
    if isinstance(kind, types.Integer | types.Float | types.Boolean):
        return 1
    raise TypeError(f"a record cannot hold {kind}")


@register_model(_Record)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Record) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())

    def from_argument(self, _: Any, address: Any) -> Any:
        """Nothing writes to a record, so LLVM may move its reads out of any loop."""
        address.add_attribute("noalias")
        address.attributes.dereferenceable = 8 * self.fe_type.words
        address.attributes.align = 8
        return address


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Record

    def generic_resolve(self, kind: _Record, field: str) -> Any:
        return kind.fields.get(field)


@lower_getattr_generic(_Record)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, kind: _Record, start: Any, field: str) -> Any:
    address = kind.address_of(field, builder, start)
    if isinstance(kind.fields[field], _Record):
        return address
    layout = context.get_value_type(kind.fields[field])
    return builder.load(builder.bitcast(address, layout.as_pointer()))


@unbox(_Record)  # type: ignore[untyped-decorator]
def _from_python(kind: _Record, value: Any, unboxing: Any) -> Any:
    """It lies on the stack of the call from Python, which also keeps the arrays alive."""
    start = cgutils.alloca_once(unboxing.builder, _WORD, size=kind.words)
    _write(kind, value, start, unboxing)
    return NativeValue(start)


def _write(kind: Any, value: Any, address: Any, unboxing: Any) -> None:
    """Nothing can fail here, as the types were taken from these very values."""
    builder = unboxing.builder
    python = unboxing.pyapi
    if isinstance(kind, _Record):
        for number, (field, own_kind) in enumerate(kind.fields.items()):
            own_value = python.tuple_getitem(value, number)
            _write(own_kind, own_value, kind.address_of(field, builder, address), unboxing)
    elif isinstance(kind, types.Array):
        python.numba_array_adaptor(value, builder.bitcast(address, python.voidptr))
    else:
        number = unboxing.unbox(kind, value).value
        builder.store(number, builder.bitcast(address, number.type.as_pointer()))
