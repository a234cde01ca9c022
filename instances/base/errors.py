"""The one error that a user's input can cause."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show as it is."""


def located(file: str, line: int | None, cause: str) -> InputError:
    """An error in a file, at a line where there is one."""
    return InputError(f"{file}: {cause}" if line is None else f"{file}, line {line}: {cause}")


def quoted(text: str) -> str:
    """A piece of the user's input, short enough for a message."""
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def one_of(names: Iterable[str]) -> str:
    """`a, b or c`."""
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last
