"""`@compiled`. It only marks a function; `compiling/` does the work when a run starts."""

import functools
import inspect
import linecache
from collections.abc import Callable
from types import FunctionType
from typing import Any, NamedTuple, TypeVar

from ...instances import InputError

Function = TypeVar("Function", bound=Callable[..., Any])
_MARK = "fractile_compiled"


class Marked(NamedTuple):
    function: Any
    lines: list[str]
    """The function's file, as it was when the function was defined."""
    keywords: dict[str, Any]


def compiled(search: Function) -> Function:
    """Have runs compile this algorithm or objective, with the plain functions that it calls.

    The run is the same as without the decorator, and many times as fast. The function
    itself is returned, so Python can still call it.

    >>> from fractile.engine import Run
    >>> from fractile.instances import load
    >>> @compiled
    ... def search(task, rng):
    ...     best = task.evaluate(rng.random(task.size) < 0.5)
    ...     while True:
    ...         yield [best]
    ...         child = task.mutate(best)
    ...         if (child.violation, child.mean) <= (best.violation, best.mean):
    ...             best = child
    >>> Run(load("karate"), algorithm=search, seed=1, evaluations=10_000).finish().violations
    array([0.])
    """
    if not hasattr(search, "__globals__"):
        raise InputError(f"@compiled stands above `def search(task, rng):`; it got {search!r}")
    vars(search)[_MARK] = search.__code__, lines_of(search)
    return search


def arguments_of(marked: Marked, after: int = 2) -> dict[str, Any]:
    """The values of the function's parameters after `task` and `rng`, or after the bits."""
    arguments = inspect.signature(marked.function).bind(*[None] * after, **marked.keywords)
    arguments.apply_defaults()
    return dict(list(arguments.arguments.items())[after:])


def lines_of(function: Any) -> list[str]:
    """The lines of the function's file, which is read again if it has been edited."""
    linecache.checkcache(file := function.__code__.co_filename)
    return linecache.getlines(file, function.__globals__)


def marked(search: Any) -> Marked | None:
    """The function to compile, with the keywords of any `functools.partial` around it."""
    keywords: dict[str, Any] = {}
    if isinstance(search, functools.partial) and not search.args:
        search, keywords = search.func, search.keywords
    if not isinstance(search, FunctionType):
        return None
    code, lines = vars(search).get(_MARK, (None, []))
    # `functools.wraps` copies the mark to a wrapper, which is other code.
    return Marked(search, lines, keywords) if code == search.__code__ else None
