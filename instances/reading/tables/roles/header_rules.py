"""How strongly one row suggests that it is the header."""

import enum
import re
from dataclasses import dataclass
from functools import cached_property

from ....model.load_options import LoadOptions
from ...costs.cells import readings
from ...costs.columns import asked_columns
from ...costs.estimates import named_samples, names_columns
from ...costs.titles import (
    LABEL_NAMES,
    MEANS,
    SPREADS,
    THREE_POINTS,
    columns_called,
    key_of,
    title_of,
    words_of,
)
from ...findings import Conclusion
from ..dates import is_date
from .occasions import names_an_occasion

_ENDS = (
    *(("u", "v"), ("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest")),
    *(("source", "destination"), ("origin", "destination"), ("source", "dest"), ("src", "tgt")),
    *(("tail", "head"), ("start", "end"), ("i", "j"), ("source", "sink"), ("origin", "dest")),
    ("von", "nach"),
)
_NODE_WORDS = re.compile(r"node|vertex|endpoint|id")
_ORDINALS = (("1", "2"), ("a", "b"))


def end_columns(names: list[str]) -> tuple[int, int] | None:
    """The two columns that name an edge's ends, such as `from` and `to`, or `node1` and `node2`."""
    keys = [key_of(name) for name in names]
    bare = [_NODE_WORDS.sub("", key) for key in keys]
    for first, second in _ENDS:
        if first in bare and second in bare:
            return bare.index(first), bare.index(second)
    suffixes = [suffix if suffix != key else "" for suffix, key in zip(bare, keys, strict=True)]
    for first, second in _ORDINALS:
        if first in suffixes and second in suffixes:
            return suffixes.index(first), suffixes.index(second)
    return None


def paired_columns(names: list[str]) -> tuple[int, int] | None:
    """Two names that differ as an edge's ends do: `City A` and `City B`, `From site`, `To site`."""
    words = [re.findall(r"[0-9]+|[^0-9 ]+", " ".join(words_of(name))) for name in names]
    for first, second in (*_ENDS, *_ORDINALS):
        for at, own in enumerate(words):
            partner = [second if word == first else word for word in own]
            if partner != own and partner in words and own != ["1"]:
                return at, words.index(partner)
    return None


class HeaderStrength(enum.IntEnum):
    NONE = 0
    TITLES = 1
    ENDS = 2
    COSTS = 3
    COSTS_AND_ENDS = 4


Judgement = Conclusion[HeaderStrength]


@dataclass(frozen=True)
class HeaderCandidate:
    """A row that may be the header."""

    names: list[str]
    below: list[str]
    """The first row of data under it."""
    options: LoadOptions
    is_table: bool
    """Whether the document is known to be a table, and not perhaps a list of edges."""

    @cached_property
    def asked(self) -> dict[str, str]:
        return asked_columns(self.options.columns)

    @cached_property
    def sure_roles(self) -> set[str | None]:
        titles = map(title_of, self.names)
        return {title.role for title in titles if title.is_exact} | set(self.asked)

    @cached_property
    def is_aligned(self) -> bool:
        return not any(self.below[len(self.names) :]) and 2 * len(self.below) > len(self.names)

    @cached_property
    def above_numbers(self) -> list[int]:
        return [at for at, cell in enumerate(self.below) if self.is_aligned and readings(cell)]

    @cached_property
    def suggested_roles(self) -> set[str | None]:
        """Prose has such words too, so a title that is not exact must stand above a number."""
        return {title_of(self.names[at]).role for at in self.above_numbers}

    @property
    def titles_every_number(self) -> bool:
        """The first column may be nameless, as pandas writes its index."""
        return bool(self.above_numbers) and all(self.names[at] for at in self.above_numbers if at)

    @cached_property
    def has_ends(self) -> bool:
        return end_columns(self.names) is not None or {"u", "v"} <= self.sure_roles

    @property
    def has_label(self) -> bool:
        return "label" in self.sure_roles or any(key_of(n) in LABEL_NAMES for n in self.names)

    @property
    def is_of_items(self) -> bool:
        return self.is_table or self.has_label or self.options.wants_items or len(self.names) == 2

    def names_costs(self, reason: str) -> Judgement:
        return Conclusion(
            HeaderStrength.COSTS_AND_ENDS if self.has_ends else HeaderStrength.COSTS, reason
        )


def _lacks_an_asked_column(row: HeaderCandidate) -> Judgement | None:
    if all(name.isdecimal() or columns_called(name, row.names) for name in row.asked.values()):
        return None
    return Conclusion(HeaderStrength.NONE, "it lacks a column that was asked for")


def _names_the_samples(row: HeaderCandidate) -> Judgement | None:
    asked = row.options.samples
    if asked and names_columns(asked) and named_samples(asked, row.names, by_number=False):
        return row.names_costs("it has the titles of the observations")
    return None


def _names_a_mean_and_a_spread(row: HeaderCandidate) -> Judgement | None:
    return row.names_costs("it names a mean and a spread") if _has_pair(row.sure_roles) else None


def _has_a_number(row: HeaderCandidate) -> Judgement | None:
    has_number = any(map(readings, row.names))
    return Conclusion(HeaderStrength.NONE, "it has a number") if has_number else None


def _suggests_a_mean_and_a_spread(row: HeaderCandidate) -> Judgement | None:
    if _has_pair(row.sure_roles | row.suggested_roles):
        return row.names_costs("its titles above numbers suggest a mean and a spread")
    return None


def _names_what_is_covered(row: HeaderCandidate) -> Judgement | None:
    has_covers = "covers" in row.asked or any(words_of(n)[:1] == ["covers"] for n in row.names)
    return row.names_costs("it names what is covered") if has_covers and row.is_aligned else None


def _suggests_one_cost(row: HeaderCandidate) -> Judgement | None:
    has_cost = row.suggested_roles & set(MEANS) and row.titles_every_number
    if has_cost and (row.has_ends or row.is_of_items or paired_columns(row.names)):
        return row.names_costs("a title above numbers suggests a cost")
    return None


def _names_the_ends(row: HeaderCandidate) -> Judgement | None:
    return Conclusion(HeaderStrength.ENDS, "it names the ends of edges") if row.has_ends else None


def _names_one_role(row: HeaderCandidate) -> Judgement | None:
    roles = row.sure_roles
    if roles & {"mean", *SPREADS} or (row.has_label and roles & {"cost", "gain"}):
        return Conclusion(HeaderStrength.TITLES, "it names a cost or a spread")
    return None


def _stands_above_numbers(row: HeaderCandidate) -> Judgement | None:
    is_table = row.is_table or (row.options.wants_one_cost and row.is_of_items)
    if is_table and row.titles_every_number:
        return Conclusion(HeaderStrength.TITLES, "it is text above numbers")
    return None


def _stands_above_a_history(row: HeaderCandidate) -> Judgement | None:
    is_dated = names_an_occasion(row.names[0]) or is_date("".join(row.below[:1]))
    is_full = len(row.names) > 2 and {*range(1, len(row.names))} <= {*row.above_numbers}
    if is_dated and is_full and row.titles_every_number and row.options.header is None:
        return Conclusion(HeaderStrength.TITLES, "it is text above occasions and numbers")
    return None


def _names_nothing(row: HeaderCandidate) -> Judgement:
    return Conclusion(HeaderStrength.NONE, "it names no column that we know")


HEADER_RULES = (
    _lacks_an_asked_column,
    _names_the_samples,
    _names_a_mean_and_a_spread,
    _has_a_number,
    _suggests_a_mean_and_a_spread,
    _names_what_is_covered,
    _suggests_one_cost,
    _names_the_ends,
    _names_one_role,
    _stands_above_numbers,
    _stands_above_a_history,
    _names_nothing,
)


def _has_pair(roles: set[str | None]) -> bool:
    return bool(roles & set(MEANS) and roles & set(SPREADS)) or roles >= set(THREE_POINTS)
