"""The code of each `Intrinsic`, under the name of its declaration."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, make_intrinsic_template
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

_WORD, _WIDE = ir.IntType(64), ir.IntType(128)
_WORDS = types.Array(types.int64, 1, "C")
TYPES: dict[str, Any] = {}


def with_signature(signature: Any) -> Callable[..., Any]:
    """Turn `generate(context, builder, *values)` into numba's definition of an intrinsic."""

    def define(generate: Callable[..., Any]) -> Callable[..., Any]:
        def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            return generate(context, builder, *values)

        definition: Any = functools.wraps(generate)(lambda *_: (signature, lower))
        # numba expects one parameter before those of the intrinsic, and `generate` has two.
        _, *parameters = inspect.signature(generate).parameters.values()
        definition.__signature__ = inspect.Signature(parameters)
        return definition

    return define


def typed_intrinsic(definition: Callable[..., Any]) -> None:
    name = definition.__name__
    template = make_intrinsic_template(definition, definition, name, kwargs={"target": "generic"})
    TYPES[name] = types.Function(template)


@typed_intrinsic
@with_signature(types.boolean(*[types.int64] * 4))
def product_exceeds(_context: Any, builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    a, b, c, d = (builder.sext(value, _WIDE) for value in (a, b, c, d))
    return builder.icmp_signed(">", builder.mul(a, b), builder.mul(c, d))


@typed_intrinsic
@with_signature(types.int64(types.uint64, types.int64))
def share_of(_context: Any, builder: Any, fraction: Any, whole: Any) -> Any:
    product = builder.mul(builder.zext(fraction, _WIDE), builder.zext(whole, _WIDE))
    return builder.trunc(builder.lshr(product, _WIDE(64)), _WORD)


@typed_intrinsic
@with_signature(types.int64(types.int64))
def lowest_bit(_context: Any, builder: Any, word: Any) -> Any:
    return builder.cttz(word, cgutils.true_bit)


@typed_intrinsic
@with_signature(types.int64(types.boolean, types.int64, types.int64))
def either(_context: Any, builder: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    choice = builder.select(condition, if_true, if_false)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


@typed_intrinsic
def move_items(_context: Any, array: Any, target: Any, source: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        view = context.make_array(array)(context, builder, values[0])
        to, start = (builder.gep(view.data, [offset]) for offset in values[1:3])
        cgutils.raw_memmove(builder, to, start, values[3], view.itemsize)

    return types.none(array, types.int64, types.int64, types.int64), generate


@typed_intrinsic
@with_signature(types.float64(types.int64, types.int64))
def call_address(_context: Any, builder: Any, address: Any, argument: Any) -> Any:
    pointer = ir.FunctionType(ir.DoubleType(), [_WORD]).as_pointer()
    return builder.call(builder.inttoptr(address, pointer), [argument])


@typed_intrinsic
@with_signature(_WORDS(types.int64, types.int64))
def words_at(context: Any, builder: Any, address: Any, count: Any) -> Any:
    array = context.make_array(_WORDS)(context, builder)
    data = builder.inttoptr(address, _WORD.as_pointer())
    layout = {"shape": [count], "strides": [_WORD(8)], "itemsize": _WORD(8)}
    context.populate_array(array, data=data, meminfo=None, **layout)
    return array._getvalue()


@typed_intrinsic
def bind(typing_context: Any, step: Any, argument: Any, buffer: Any) -> Any:
    """The buffer's first word is the address of a function, and the argument follows it."""
    call = typing_context.resolve_function_type(step, (Reference(argument),), {})

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        name = builder.module.get_unique_name(f"{builder.function.name}.bound")
        function = ir.Function(builder.module, _bound_function_type(context), name)
        function.linkage = "internal"
        body = ir.IRBuilder(function.append_basic_block())
        (address,) = context.call_conv.get_arguments(function)
        pointer = values[1].type.as_pointer()
        context.get_function(step, call)(body, [body.inttoptr(address, pointer)])
        context.call_conv.return_native_none(body)

        words = context.make_array(buffer)(context, builder, values[2])
        needed = _WORD(1 + (context.get_abi_sizeof(values[1].type) + 7) // 8)
        fits = builder.icmp_signed(">=", words.nitems, needed)
        with builder.if_then(fits):
            builder.store(builder.ptrtoint(function, _WORD), words.data)
            builder.store(values[1], builder.bitcast(builder.gep(words.data, [_WORD(1)]), pointer))
        return fits

    return types.boolean(step, argument, buffer), generate


@typed_intrinsic
@with_signature(types.none(types.int64))
def call_bound(context: Any, builder: Any, address: Any) -> None:
    first_word = builder.load(builder.inttoptr(address, _WORD.as_pointer()))
    function = builder.inttoptr(first_word, _bound_function_type(context).as_pointer())
    result = cgutils.alloca_once(builder, function.type.pointee.args[0].pointee)
    error = cgutils.alloca_once(builder, function.type.pointee.args[1].pointee)
    builder.call(function, [result, error, builder.add(address, _WORD(8))])


def _bound_function_type(context: Any) -> Any:
    return context.call_conv.get_function_type(types.none, [types.int64])


@typed_intrinsic
def reference_to(_context: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(builder, values[0])

    return Reference(value)(value), generate


class Reference(types.Type):
    """A pointer that reads like the NamedTuple behind it. A tuple inside is a reference too."""

    def __init__(self, target: Any) -> None:
        self.target = target
        self.instance_class = target.instance_class
        super().__init__(name=f"reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "reference", (self.target,)


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _ReferenceAttributes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        if name not in reference.target.fields:
            return None
        field = reference.target[reference.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def _read_field(_context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    is_tuple = isinstance(reference.target[index], types.BaseNamedTuple)
    return address if is_tuple else builder.load(address)
