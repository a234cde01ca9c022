"""Compiling through numba's own cache, with an entry for each of our keys.

numba takes an entry to be good while the function's own file is unchanged, and does not look at
what the function calls. So each key gets an empty file, and the function is said to come from it.
"""

import contextlib
import os
import shutil
import warnings
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core.errors import NumbaError

from . import cache

MOST_ENTRIES = 200
"""Beyond that, those that have gone unused for longest are deleted."""


def dispatcher_of(
    function: Any, signature: tuple[Any, ...], key: str | None, **options: Any
) -> Any:
    """The compiled function. Without a key, or if the cache fails, nothing is stored."""
    if key is not None and (folder := cache.cache_folder()) is not None:
        entry = folder.with_name("numba") / key
        try:
            with cache.compiling(f"numba-{key}"), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Cannot cache compiled function")
                return numba.njit([signature], cache=True, **options)(_filed(function, entry))
        except NumbaError:
            raise
        except Exception:
            shutil.rmtree(entry, ignore_errors=True)
    return numba.njit([signature], **options)(function)


def _filed(function: FunctionType, entry: Path) -> FunctionType:
    """A copy of the function whose source file is the one in this folder."""
    file = entry / "source.py"
    if not file.exists():
        entry.mkdir(parents=True, exist_ok=True)
        file.touch()
        with contextlib.suppress(OSError):
            by_age = sorted(entry.parent.iterdir(), key=lambda path: path.lstat().st_mtime)
            for unused in by_age[:-MOST_ENTRIES]:
                shutil.rmtree(unused, ignore_errors=True)
    os.utime(entry)
    code = function.__code__.replace(co_filename=str(file))
    copy = FunctionType(code, function.__globals__, None, None, function.__closure__)
    # Machine code from different processes is linked by name, so the name must tell keys apart.
    copy.__qualname__ = entry.name.replace("-", "_")
    return copy
