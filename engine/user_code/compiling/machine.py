"""The state of one execution, a record at a fixed address that compiled code and Python share.

Also the few operations that need LLVM: finding this thread's state, and following addresses.
"""

import ctypes
import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba import extending, types
from numba.core import cgutils

from ...search.compiler.lowering import with_signature
from ...search.core.arrays import Record, record
from ..flipping import new_request
from ..task import LONGEST_NAME, MOST_RECORDED

MOST_LEVELS = 64
"""How many of the confidence levels that `member.cost` is asked for are remembered."""

QUESTIONS = (
    *("report", "grow", "find_k", "evaluate"),
    *("check_constraint", "make_journal_room", "take_births", "record"),
)
"""What compiled code may ask of Python, by number. Each is a method of `Execution`."""
REPORT, GROW, FIND_K, EVALUATE, CHECK_CONSTRAINT, MAKE_JOURNAL_ROOM, TAKE_BIRTHS, RECORD = range(8)

_INTEGERS = (
    # The task.
    *("size", "words", "genome_words", "budget", "evaluations", "signature", "beta_count"),
    *("mean_times", "mean_over", "variance_times", "variance_over", "most_differences"),
    # Addresses of Python's functions and arrays.
    *("next_double", "next_uint32", "next_uint64"),
    *("ask", "generator", "flipper", "request", "means", "variances", "betas"),
    *("flips", "pending", "marks", "shown", "incoming", "latest"),
    *("corners", "births", "journal", "entry"),
    # The latest yield. `shown` has the address of each member, and room for `room` of them.
    *("yields", "yielded_at", "yield_signature", "members", "room", "wanted_room"),
    *("peak", "changes", "digest"),
    *("idle_yields", "longest_gap", "reported_yields"),
    # From which evaluations on Python wants the yields, and the members evaluated between them.
    *("report_from", "keep_from", "kept"),
    *("corner_count", "birth_words", "birth_room", "levels"),
    # The names that `task.record` has had: now, and by the latest yield.
    *("names", "yield_names", "name_length"),
    "last_evaluated",
    "place",
)
_FLOATS = ("mean_power", "variance_power", "alpha", "beta", "k", "value")
_FLAGS = (
    # The code returns at its next yield, or raises in its next loop. The first leaks no memory.
    *("is_ending", "must_abort"),
    *("is_armed", "traces_ancestry", "has_read_budget"),
)
STATE = np.dtype(
    [(name, np.int64) for name in _INTEGERS]
    + [(name, np.float64) for name in _FLOATS]
    + [(name, np.float64, (2,)) for name in ("window", "yield_window")]
    + [(name, np.float64, (MOST_RECORDED,)) for name in ("values", "yield_values")]
    + [("name_hashes", np.int64, (MOST_RECORDED,)), ("name_letters", np.int64, (LONGEST_NAME + 1,))]
    + [("last_rate", np.float64, (3,))]
    + [(name, np.float64, (MOST_LEVELS,)) for name in ("level_alphas", "level_betas", "level_ks")]
    + [(name, np.bool_) for name in _FLAGS],
    align=True,
)

ROW = np.dtype(
    [(name, np.int64) for name in ("mean", "variance", "size", "key")]
    + [("violation", np.float64), ("parent_key", np.int64)]
)
"""A member as Python is given it: its sums, and its parent's key or −1."""

BIRTH_FIELDS = 6
"""The words after a member's flips in the log of births: its evaluation, its parent's, its mean,
its variance, the bits of its violation, and the number of flips. A removed element is inverted."""


UNWRAPPED: Any = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
"""The options for functions that only compiled code calls."""
jit: Any = numba.njit(error_model="numpy", forceinline=False, **UNWRAPPED)
inline: Any = numba.njit(error_model="numpy", forceinline=True, **UNWRAPPED)
"""`jit` for the hot path: within one function, numba leaves out much counting of references."""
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


class Aborted(Exception):
    """Ends compiled code that does not come to a yield."""


def new_entry() -> Record:
    """An entry for the journal: a new number of `members`, or if that is 0, a feasible member."""
    fields = ("evaluation", "members", "mean", "variance", "genome", "words")
    return record(**dict.fromkeys(fields, np.int64), is_full=np.bool_)


def by_types(choose: Callable[..., Any]) -> Any:
    """Let compiled code call `choose`, which gets the arguments' types and returns what to run."""
    overload(choose)(choose)
    return choose


def set_state(address: int) -> None:
    """Set the address of the state that `this_run` gives in this thread."""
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
@with_signature(_STATE())
def this_run(context: Any, builder: Any) -> Any:
    return builder.bitcast(_state(builder), context.get_value_type(_STATE))


@intrinsic
@with_signature(types.none(types.int64))
def set_place(_context: Any, builder: Any, place: Any) -> None:
    """Note which of the user's lines is running."""
    builder.store(place, _field(builder, "place", WORD))


@intrinsic
@with_signature(types.boolean())
def must_abort(_context: Any, builder: Any) -> Any:
    """The state's flag of this name. Another thread sets it, so it is read anew each time."""
    flag = _field(builder, "must_abort", ir.IntType(8))
    return cgutils.as_bool_bit(builder, builder.load_atomic(flag, "monotonic", 1))


def _caller(result: Any) -> Callable[..., Any]:
    @intrinsic
    @with_signature(result(types.int64, types.int64))
    def call(context: Any, builder: Any, function: Any, argument: Any) -> Any:
        kind = ir.FunctionType(context.get_value_type(result), [WORD])
        return builder.call(builder.inttoptr(function, kind.as_pointer()), [argument])

    return call


def _cast_to(kind: Any) -> Callable[..., Any]:
    @intrinsic
    @with_signature(kind(types.int64))
    def cast(context: Any, builder: Any, address: Any) -> Any:
        return builder.inttoptr(address, context.get_value_type(kind))

    return cast


call_for_integer, call_for_float = _caller(types.int64), _caller(types.float64)
call_for_uint32 = _caller(types.uint32)
"""Call the C function at an address with one 64-bit argument."""
request_at = _cast_to(numba.typeof(new_request()))
entry_at = _cast_to(numba.typeof(new_entry()))
integers_at, floats_at = (_cast_to(types.CPointer(kind)) for kind in (types.int64, types.float64))
