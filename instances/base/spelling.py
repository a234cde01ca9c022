"""A message names a setting, and the front end in use decides how it is spelt."""

import contextlib
import json
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

Spelling = Callable[[str, Any], str]
_OPPOSITES = {"directed": "undirected", "correlated": "independent"}


def as_keyword(name: str, value: Any) -> str:
    return f"`{name}`" if value is None else f"{name}={value!r}"


def as_flag(name: str, value: Any) -> str:
    negation = _OPPOSITES.get(name, f"no-{dashed(name)}")
    flag = f"--{negation if value is False else dashed(name)}"
    return flag if value is None or isinstance(value, bool) else f"{flag} {value}"


def as_plan_key(name: str, value: Any) -> str:
    key = dashed(name)
    return key if value is None else f"{key} = {json.dumps(value, ensure_ascii=False)}"


def dashed(name: str) -> str:
    """`max-population` for `max_population`, and `from` for Python's `from_`."""
    return name.rstrip("_").replace("_", "-")


_of_process: Spelling = as_keyword
_of_context: ContextVar[Spelling | None] = ContextVar("spelling", default=None)


def setting(name: str, value: Any = None) -> str:
    """The setting, with or without a value, as the user would type it.

    >>> setting("format", "table")
    "format='table'"
    >>> with spelt(as_flag):
    ...     setting("format", "table"), setting("header", False), setting("instance_seed")
    ('--format table', '--no-header', '--instance-seed')
    """
    return (_of_context.get() or _of_process)(name, value)


def spell_always(spelling: Spelling) -> None:
    """Set the spelling for all threads, in a program that is one front end from start to end."""
    global _of_process
    _of_process = spelling


@contextlib.contextmanager
def spelt(spelling: Spelling) -> Iterator[None]:
    token = _of_context.set(spelling)
    try:
        yield
    finally:
        _of_context.reset(token)
