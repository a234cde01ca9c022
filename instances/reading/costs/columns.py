"""Titled columns, and the option with which a user names them."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import Generic, NamedTuple, TypeVar

from ...base.errors import InputError, one_of, quoted
from ...base.spelling import setting
from ...model.load_options import LoadOptions
from .titles import (
    COST_ROLES,
    SPREADS,
    Title,
    columns_called,
    outer_tokens,
    spread_named_after,
    title_of,
)
from .units import IN_PERCENT, Unit

_FLAG_ROLES = {"item": "label", "node": "label"} | {
    role: role for role in ("u", "v", *COST_ROLES, "covers", "occasion")
}


Value = TypeVar("Value")


class Conclusion(NamedTuple, Generic[Value]):
    """A decision about a table, with a clause that can follow "since"."""

    value: Value
    reason: str


def asked_columns(flag: str | None) -> dict[str, str]:
    """The value of the option `columns`: a name or a number for each role."""
    asked = {}
    for entry in re.split(r",(?=\s*\w+\s*=)", flag) if flag else ():
        role, _, column = (part.strip() for part in entry.partition("="))
        is_valid = column and not (column.isdecimal() and (len(column) > 6 or int(column) < 1))
        if role.lower() not in _FLAG_ROLES or not is_valid:
            raise InputError(
                f"{setting('columns')} takes ROLE=NAME or ROLE=NUMBER, where ROLE is "
                f"{one_of(_FLAG_ROLES)}, not {quoted(entry)}"
            )
        asked[_FLAG_ROLES[role.lower()]] = column
    return asked


def listed(names: list[str]) -> str:
    named = [quoted(name) for name in names if name]
    return ", ".join(named[:12]) + ", ..." * (len(named) > 12)


@dataclass(frozen=True)
class Columns:
    """The columns of a table, or the attributes of a graph's nodes or edges."""

    names: list[str]
    numeric: Collection[int]
    options: LoadOptions
    error: Callable[[str], InputError]
    warn: Callable[[str], None]
    has_order: bool = True
    """Whether a user can name them by number."""
    first_rows: Sequence[Sequence[str]] = ()
    with_percent_signs: Collection[int] = ()
    """The columns whose cells end in %, once they have been read."""

    @cached_property
    def titles(self) -> list[Title]:
        """What each name says. With no maximum beside it, `time_min` is in minutes."""
        titles = list(map(title_of, self.names))
        if any(title.role == "max" for title in titles):
            return titles
        return [
            title_of(re.sub(r"(?i)min(?=\W*$)", " minutes", name))
            if (title.role, title.sense) == ("min", "amount")
            else title
            for name, title in zip(self.names, titles, strict=True)
        ]

    def first_cell(self, at: int) -> str:
        return "".join(self.first_rows[0][at : at + 1]) if self.first_rows else ""

    def sample(self, at: int) -> list[str]:
        """The column's cells in the first rows."""
        return [row[at] for row in self.first_rows if at < len(row)]

    def unit(self, at: int) -> Unit | None:
        """The unit of the column's numbers: that of its cells, or else that of its title."""
        return IN_PERCENT if at in self.with_percent_signs else self.titles[at].unit

    def spreads_named_after(self, at: int) -> dict[int, str]:
        """The role of each column such as `spend_sd` or `spend variance`, given `spend`."""
        return self._named_spreads[at]

    def is_spread_of(self, spread: int, mean: int) -> bool:
        return bool(self.spreads_of(mean, {spread}))

    def spreads_of(self, mean: int, among: Collection[int]) -> list[int]:
        """The spread columns whose titles agree with the mean's, as `hours_sd` with `hours`."""
        loose = (at for at in self._loose_spreads if self.titles[at].agrees(self.titles[mean]))
        return sorted({at for at in (*self._named_spreads[mean], *loose) if at in among})

    @cached_property
    def _named_spreads(self) -> list[dict[int, str]]:
        """Only titles that share a quantity, or the rarest word, are compared."""
        words = list(map(outer_tokens, self.names))
        sharing: dict[object, list[int]] = defaultdict(list)
        for at, title in enumerate(map(title_of, self.names)):
            for key in {*words[at], *[title.quantity] * (title.role in SPREADS)}:
                sharing[key].append(at)

        def named_after(at: int, name: str) -> dict[int, str]:
            rarest = min((sharing[word] for word in words[at]), key=len, default=[])
            others = sorted({*rarest, *sharing[title_of(name).quantity]} - {at})
            return {n: role for n in others if (role := spread_named_after(self.names[n], name))}

        return list(starmap(named_after, enumerate(self.names)))

    @cached_property
    def _loose_spreads(self) -> list[int]:
        """The spreads that are not named after a column of numbers, and may belong to any."""
        titles = self.titles
        taken = {
            spread
            for at in self.numeric
            for spread in self._named_spreads[at]
            if titles[spread].quantity
            or (titles[at].unit and titles[spread].unit and not titles[spread].is_percent)
        }
        return [at for at, title in enumerate(titles) if title.role in SPREADS and at not in taken]

    def naming(self, places: dict[str, int]) -> str:
        """The setting that gives these roles to the columns at these indices."""
        parts = (f"{r}={at + 1 if self.has_order else self.names[at]}" for r, at in places.items())
        return setting("columns", ",".join(parts))

    def ambiguity(self, role: str, one: int, other: int) -> InputError:
        both = f"{quoted(self.names[one])} and {quoted(self.names[other])}"
        choices = one_of(self.naming({role: at}) for at in (one, other))
        return self.error(f"{both} could both be the {role}; choose with {choices}")

    def asked(self) -> dict[str, int]:
        """The column of each role that the user named."""
        places: dict[str, int] = {}
        for role, column in asked_columns(self.options.columns).items():
            if column.isdecimal():
                found = [int(column) - 1] if int(column) <= len(self.names) else []
            else:
                found = columns_called(column, self.names)
            if len(found) != 1 or found[0] in places.values():
                cause = f"{quoted(column)} in {setting('columns')} is not a column of its own"
                raise self.error(cause)
            places[role] = found[0]
        return places


def columns_advice() -> str:
    """How to name the columns. It gives no example that would load, since a guess may be wrong."""
    return (
        f"name the columns with {setting('columns', 'mean=NAME,std=NAME')} (or variance, or min, "
        f"likely and max), or observations with {setting('samples', 'FIRST:LAST')} "
        "(or rows, or history)"
    )
