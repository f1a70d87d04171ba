"""16 small integers that a kernel handles in one instruction, one for each of 16 wavelengths.

Numba vectorises only long loops whose arrays it can tell apart. These are LLVM's own vector
operations, which it lowers to whatever the processor has.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic as untyped_intrinsic
from numba.extending import models, register_model

LANES = 16
intrinsic: Callable[[Any], Callable[..., Any]] = untyped_intrinsic
MOST = 2**15 - 1
_SHORT = ir.IntType(16)
_VECTOR = ir.VectorType(_SHORT, LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, layout: Any) -> None:
        super().__init__(name=name)
        self.layout = layout


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.layout)


_lanes = _Vector("maxrwa.lanes", _VECTOR)
_flags = _Vector("maxrwa.flags", _FLAGS)


def aligned(rows: int, width: int, value: int) -> Any:
    """An int16 array whose blocks of lanes lie on cache lines. `width` is a multiple of LANES."""
    room = np.full(rows * width + 32, value, np.int16)
    start = -room.ctypes.data % 64 // 2
    return room[start : start + rows * width].reshape(rows, width)


def _operation(signature: Any, emit: Callable[..., Any]) -> tuple[Any, Any]:
    return signature, lambda _context, builder, _signature, values: emit(builder, *values)


def _call(builder: Any, operation: str, result: Any, values: Any) -> Any:
    name = f"llvm.{operation}.v{LANES}i16"
    shape = ir.FunctionType(result, [_VECTOR] * len(values))
    function = builder.module.globals.get(name) or ir.Function(builder.module, shape, name)
    return builder.call(function, values)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    return builder.bitcast(builder.gep(array.data, [values[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """From a contiguous int16 array, at an offset into its flat form."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=2)

    return _lanes(array, types.int64), emit


@intrinsic
def store(_: Any, array: Any, offset: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values), align=2)
        return context.get_dummy_value()

    return types.none(array, types.int64, _lanes), emit


@intrinsic
def repeat(_: Any, value: Any) -> Any:
    def emit(builder: Any, number: Any) -> Any:
        empty = ir.Constant(_VECTOR, None)
        index = ir.IntType(32)
        first = builder.insert_element(empty, builder.trunc(number, _SHORT), index(0))
        return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(index, LANES), None))

    return _operation(_lanes(types.int64), emit)


@intrinsic
def add(_: Any, first: Any, second: Any) -> Any:
    """A sum that stops at MOST rather than overflowing."""
    return _operation(
        _lanes(_lanes, _lanes), lambda builder, *v: _call(builder, "sadd.sat", _VECTOR, v)
    )


@intrinsic
def less(_: Any, first: Any, second: Any) -> Any:
    return _operation(_flags(_lanes, _lanes), lambda builder, a, b: builder.icmp_signed("<", a, b))


@intrinsic
def equal(_: Any, first: Any, second: Any) -> Any:
    return _operation(_flags(_lanes, _lanes), lambda builder, a, b: builder.icmp_signed("==", a, b))


@intrinsic
def where(_: Any, flags: Any, if_set: Any, otherwise: Any) -> Any:
    return _operation(_lanes(_flags, _lanes, _lanes), lambda builder, *v: builder.select(*v))


@intrinsic
def first_set(_: Any, flags: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        below = builder.cttz(builder.bitcast(value, ir.IntType(LANES)), ir.IntType(1)(0))
        return builder.zext(below, ir.IntType(64))

    return _operation(types.int64(_flags), emit)


@intrinsic
def least(_: Any, lanes: Any) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        smallest = _call(builder, "vector.reduce.smin", _SHORT, [value])
        return builder.sext(smallest, ir.IntType(64))

    return _operation(types.int64(_lanes), emit)
