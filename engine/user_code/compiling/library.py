"""The compiled functions that all users' algorithms share. Each is cached on disk by itself."""

import functools
import hashlib
from pathlib import Path
from typing import Any

import numba
from numba import types

from ...search.compiler.building import compiler_ready, dispatcher_of
from ...search.compiler.keys import Reach, syntax_digest
from ...search.core.hull import is_corner
from .. import mutating, recording, task
from ..flipping import new_request
from . import evaluating, yielding
from .members import MEMBER
from .state import ROW

_INTEGERS = types.int64[::1]
_SIGNATURES = {
    evaluating.mutated: (MEMBER, types.float64),
    evaluating.flipped: (MEMBER, _INTEGERS),
    evaluating.evaluated: (types.boolean[::1],),
    evaluating.chosen_of: (MEMBER,),
    yielding.noted_yield: (types.int64, types.boolean),
    yielding.find_births: (_INTEGERS, _INTEGERS),
    yielding.describe: (_INTEGERS, numba.from_dtype(ROW)[::1], types.int64[:, ::1]),
    yielding.release_all: (),
}


@functools.cache
def shared(function: Any) -> Any:
    key = f"{function.__name__}-{library_key()}"
    with compiler_ready():
        return dispatcher_of(function, _SIGNATURES[function], key, error_model="numpy")


@functools.cache
def library_key() -> str:
    """A digest of all that goes into compiled algorithms besides the user's own code."""
    files = [*sorted(Path(__file__).parent.glob("*.py")), Path(mutating.__file__)]
    constants = (
        *(task.MOST_REMEMBERED, task.SIGNATURE_FACTOR, task.SIGNATURE_MODULUS),
        *(recording.IDLE, recording.MOST_IDLE_YIELDS, new_request().dtype),
        Reach(is_corner, ()).key,
    )
    content = repr([*map(syntax_digest, files), constants]).encode()
    return hashlib.sha256(content).hexdigest()[:32]
