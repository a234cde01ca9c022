"""The few operations that need LLVM: finding this thread's state, and following addresses."""

import ctypes
import functools
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding, ir
from numba import extending, types
from numba.core import cgutils

from ..flipping import new_request
from .journal_step import new_entry
from .state import STATE

intrinsic: Any = extending.intrinsic
_INLINED: Any = {"strict": False, "jit_options": {"forceinline": True}}
overload: Any = functools.partial(extending.overload, **_INLINED)
overload_method: Any = functools.partial(extending.overload_method, **_INLINED)
overload_attribute: Any = functools.partial(extending.overload_attribute, **_INLINED)
WORD, BYTES = ir.IntType(64), ir.IntType(8).as_pointer()
_STATE: Any = numba.from_dtype(STATE)

# Any function of the user's may need the state, so it is found through the thread, in one of
# Python's thread-specific slots. Those can be read without the GIL.
_python = ctypes.PyDLL(None) if not hasattr(ctypes, "windll") else ctypes.pythonapi
_slot = (ctypes.c_int64 * 8)()
_python.PyThread_tss_create(_slot)
binding.add_symbol("fractile_slot", ctypes.addressof(_slot))
binding.add_symbol(
    "fractile_read_slot", ctypes.cast(_python.PyThread_tss_get, ctypes.c_void_p).value
)


def set_state(address: int) -> None:
    """What `this_run` gives in this thread."""
    _python.PyThread_tss_set(_slot, ctypes.c_void_p(address))


def _state(builder: Any) -> Any:
    module = builder.module
    slot = module.globals.get("fractile_slot") or ir.GlobalVariable(
        module, ir.IntType(8), "fractile_slot"
    )
    kind = ir.FunctionType(BYTES, [BYTES])
    read = cgutils.get_or_insert_function(module, kind, "fractile_read_slot")
    # The answer never changes within a thread, so LLVM may ask once for a whole loop.
    for attribute in ("readnone", "nounwind"):
        read.attributes.add(attribute)
    return builder.call(read, [slot])


def _field(builder: Any, name: str, kind: Any) -> Any:
    address = builder.gep(_state(builder), [WORD(_STATE.offset(name))])
    return builder.bitcast(address, kind.as_pointer())


@intrinsic
def this_run(_context: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        return builder.bitcast(_state(builder), context.get_value_type(_STATE))

    return _STATE(), generate


@intrinsic
def set_place(_context: Any, place: Any) -> Any:
    """Note which of the user's lines is running."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        builder.store(values[0], _field(builder, "place", WORD))
        return context.get_dummy_value()

    return types.none(types.int64), generate


@intrinsic
def must_abort(_context: Any) -> Any:
    """Another thread sets this, so it is read anew each time."""

    def generate(_context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        flag = _field(builder, "must_abort", ir.IntType(8))
        return cgutils.as_bool_bit(builder, builder.load_atomic(flag, "monotonic", 1))

    return types.boolean(), generate


def _caller(result: Any) -> Callable[..., Any]:
    @intrinsic
    def call(_context: Any, function: Any, argument: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            kind = ir.FunctionType(context.get_value_type(result), [WORD])
            return builder.call(builder.inttoptr(values[0], kind.as_pointer()), [values[1]])

        return result(types.int64, types.int64), generate

    return call


def _cast_to(kind: Any) -> Callable[..., Any]:
    @intrinsic
    def cast(_context: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            return builder.inttoptr(values[0], context.get_value_type(kind))

        return kind(types.int64), generate

    return cast


call_for_integer, call_for_float = _caller(types.int64), _caller(types.float64)
call_for_uint32 = _caller(types.uint32)
"""Call the C function at an address with one 64-bit argument."""
request_at = _cast_to(numba.typeof(new_request()))
entry_at = _cast_to(numba.typeof(new_entry()))
integers_at, floats_at = (_cast_to(types.CPointer(kind)) for kind in (types.int64, types.float64))
