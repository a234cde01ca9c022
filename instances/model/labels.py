"""The user's names for nodes and items, and the one order in which nodes are kept."""

import difflib
import itertools
import re
import unicodedata
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ..base.errors import located, quoted

PLAIN_NUMBER = r"(?:0|[1-9][0-9]{0,17})"
_BETWEEN_ENDS = re.compile(r"->|[,;:–→>-]|\s")
_is_plain_number = re.compile(PLAIN_NUMBER).fullmatch
_is_written_as_float = re.compile(r"[0-9]{1,18}\.0+|[0-9](\.[0-9]+)?[eE]\+[01][0-9]").fullmatch


class NumberLabels(Sequence[str]):
    """Labels that are whole numbers, at eight bytes each instead of a string each."""

    def __init__(self, numbers: NDArray[np.int64]) -> None:
        self.numbers = numbers

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> "NumberLabels": ...
    def __getitem__(self, index: int | slice) -> "str | NumberLabels":
        found: Any = self.numbers[index]
        return NumberLabels(found) if isinstance(index, slice) else str(found)

    def __iter__(self) -> Iterator[str]:
        return map(str, self.numbers.tolist())


def numbered(count: int, *, first: int = 1) -> NumberLabels:
    """The labels `first`, `first + 1` and so on."""
    return NumberLabels(np.arange(first, first + count, dtype=np.int64))


def labels_at(labels: Sequence[str], indices: NDArray[Any]) -> Sequence[str]:
    if isinstance(labels, NumberLabels):
        return NumberLabels(labels.numbers[indices])
    return tuple(labels[int(index)] for index in indices.tolist())


def place_of(text: str, labels: Sequence[str], name: str, noun: str) -> int:
    """The index of a label that the user typed. An error offers the nearest one."""
    if isinstance(labels, NumberLabels):
        is_number = _is_plain_number(text.strip())
        for place in np.flatnonzero(labels.numbers == int(text)) if is_number else ():
            return int(place)
    elif found := [label for label in (text, tidy(text)) if label in labels]:
        return labels.index(found[0])
    spellings = {label.casefold(): label for label in itertools.islice(labels, 20_000)}
    close = [] if text.isdigit() else difflib.get_close_matches(text.casefold(), spellings, n=1)
    advice = f"; did you mean {quoted(spellings[close[0]])}?" if close else ""
    raise located(name, f"there is no {noun} {quoted(text)}{advice}")


def possible_ends(text: str) -> list[tuple[str, str]]:
    """Each way to split the name of an edge, such as `A,B` or `A-B`, into two labels."""
    return [(text[: mark.start()], text[mark.end() :]) for mark in _BETWEEN_ENDS.finditer(text)]


def tidy(label: str) -> str:
    """One spelling for labels that look the same, so that two files agree on them."""
    if not label.isascii():
        label = unicodedata.normalize("NFC", label.replace("\xa0", " ").replace("\ufeff", ""))
    return label.replace("\r", "\n").strip()


def without_points(labels: list[str]) -> list[str]:
    """`7.0` as `7` where every label is a whole number: numpy and pandas write ids so."""
    if not all(_is_plain_number(label) or _is_written_as_float(label) for label in labels):
        return labels
    numbers = [int(label) if label.isdigit() else Decimal(label) for label in labels]
    if any(number != int(number) for number in numbers):
        return labels
    return [str(int(number)) for number in numbers]


def in_order(labels: Sequence[str]) -> tuple[tuple[str, ...], NDArray[np.int32]]:
    """The distinct labels, numbers by value and then text, and each label's place among them.

    With this order, the same graph is the same instance however its file is arranged.
    """
    distinct = dict.fromkeys(labels)
    numbers = sorted(filter(_is_plain_number, distinct), key=int)
    ordered = (*numbers, *sorted(label for label in distinct if not _is_plain_number(label)))
    places = {label: place for place, label in enumerate(ordered)}
    return ordered, np.fromiter(map(places.__getitem__, labels), np.int32, len(labels))
