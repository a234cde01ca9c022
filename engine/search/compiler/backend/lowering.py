"""The code of each `Intrinsic`, under the name of its declaration."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import make_intrinsic_template

from .reference_type import Reference

_WORD, _WIDE = ir.IntType(64), ir.IntType(128)
TYPES: dict[str, Any] = {}


def typed_intrinsic(definition: Callable[..., Any]) -> None:
    name = definition.__name__
    template = make_intrinsic_template(definition, definition, name, kwargs={"target": "generic"})
    TYPES[name] = types.Function(template)


@typed_intrinsic
def product_exceeds(_context: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        a, b, c, d = (builder.sext(value, _WIDE) for value in values)
        return builder.icmp_signed(">", builder.mul(a, b), builder.mul(c, d))

    return types.boolean(*[types.int64] * 4), generate


@typed_intrinsic
def share_of(_context: Any, fraction: Any, whole: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        product = builder.mul(*(builder.zext(value, _WIDE) for value in values))
        return builder.trunc(builder.lshr(product, _WIDE(64)), _WORD)

    return types.int64(types.uint64, types.int64), generate


@typed_intrinsic
def lowest_bit(_context: Any, word: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.true_bit)

    return types.int64(types.int64), generate


@typed_intrinsic
def either(_context: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        choice = builder.select(*values)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), generate


@typed_intrinsic
def move_items(_context: Any, array: Any, target: Any, source: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        view = context.make_array(array)(context, builder, values[0])
        to, start = (builder.gep(view.data, [offset]) for offset in values[1:3])
        cgutils.raw_memmove(builder, to, start, values[3], view.itemsize)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int64, types.int64), generate


@typed_intrinsic
def call_address(_context: Any, address: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        pointer = ir.FunctionType(ir.DoubleType(), []).as_pointer()
        return builder.call(builder.inttoptr(values[0], pointer), [])

    return types.float64(types.int64), generate


@typed_intrinsic
def flags_at(_context: Any, address: Any) -> Any:
    pointer = types.CPointer(types.boolean)

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(pointer))

    return pointer(types.int64), generate


@typed_intrinsic
def reference_to(_context: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(builder, values[0])

    return Reference(value)(value), generate
