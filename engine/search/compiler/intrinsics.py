"""The few machine operations that numba has no spelling for. `lowering.py` has their code."""

from typing import Any

from .steps import Intrinsic


@Intrinsic
def product_exceeds(a: int, b: int, c: int, d: int) -> Any:
    """a·b > c·d, exactly, in 128 bits."""


@Intrinsic
def share_of(fraction: int, whole: int) -> Any:
    """⌊fraction / 2⁶⁴ · whole⌋."""


@Intrinsic
def lowest_bit(word: int) -> Any:
    """The place of the lowest set bit of a word that is not zero."""


@Intrinsic
def either(condition: bool, if_true: int, if_false: int) -> Any:
    """A choice that is never compiled to a branch, for a condition that cannot be predicted."""


@Intrinsic
def move_items(array: Any, target: int, source: int, count: int) -> Any:
    """Move `count` items within a contiguous array; the two ranges may overlap."""


@Intrinsic
def call_address(address: int, argument: int) -> Any:
    """Call the C function `double (void *)` that lies at this address."""


@Intrinsic
def words_at(address: int, count: int) -> Any:
    """The array of `count` 64-bit integers that lies at this address."""


@Intrinsic
def bind(step: Any, argument: Any, buffer: Any) -> Any:
    """Store a step and its one argument, a NamedTuple, in an array of int64; False if too small.

    `call_bound` can then call the step from code that was compiled without knowing either. The
    arrays within the argument are not copied, so Python must keep them alive.
    """


@Intrinsic
def call_bound(address: int) -> Any:
    """Call the step that `bind` stored in the array at this address."""


@Intrinsic
def reference_to(value: Any) -> Any:
    """A NamedTuple's address, which lasts as long as the calling function does.

    numba passes a tuple field by field, and a search's state is over a hundred words. Behind a
    pointer it is one, which shortens the compile and makes the calls that are not inlined cheap.
    """
