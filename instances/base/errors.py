"""The one error that a user's input can cause, and pieces of its messages."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show as it is.

    >>> from fractile.instances import load
    >>> load("items-5", k=9)
    Traceback (most recent call last):
    fractile.instances.base.errors.InputError: items-5: k is 9, but must be from 1 to the 5 items
    """


def located(file: str, cause: str, *, line: int | None = None) -> InputError:
    """An error in a file, at a line where there is one."""
    return InputError(f"{file}: {cause}" if line is None else f"{file}, line {line}: {cause}")


def quoted(text: str) -> str:
    """A piece of the user's input, short enough for a message."""
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def counted(count: int, noun: str) -> str:
    """`1 member`, `1,204 members`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def one_of(names: Iterable[str]) -> str:
    """`a, b or c`."""
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last
