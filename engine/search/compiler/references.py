"""NamedTuples passed by address.

numba passes a tuple field by field, and a search's state is over a hundred words. Behind a pointer
it is one, which shortens the compile and makes the calls that are not inlined cheap.
"""

from typing import Any

from .steps import Intrinsic


@Intrinsic
def reference_to(value: Any) -> Any:
    """A reference that lasts as long as the calling function does."""
