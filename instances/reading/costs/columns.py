"""Titled columns, and the option with which a user names them."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...base.errors import InputError, one_of, quoted
from ...base.spelling import setting
from ...model.load_options import LoadOptions
from .titles import COST_ROLES, Title, columns_called, spread_named_after, title_of

_FLAG_ROLES = {"item": "label", "node": "label"} | {
    role: role for role in ("u", "v", *COST_ROLES, "covers", "occasion")
}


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

    def spreads_named_after(self, at: int) -> dict[int, str]:
        """The role of each column such as `spend_sd` or `spend variance`, given `spend`."""
        roles = (spread_named_after(name, self.names[at]) for name in self.names)
        return {spread: role for spread, role in enumerate(roles) if role and spread != at}

    def is_spread_of(self, spread: int, mean: int) -> bool:
        """Whether the titles agree. `hours_sd` belongs to `hours`, if there is such a column."""
        if spread_named_after(self.names[spread], self.names[mean]):
            return True
        title, own = self.titles[spread], self.titles[mean]
        is_bare = not title.quantity and (title.unit is None or title.is_percent)
        is_taken = not is_bare and any(
            spread_named_after(self.names[spread], self.names[at])
            for at in self.numeric
            if title.quantity or self.titles[at].unit
        )
        return title.agrees(own) and not is_taken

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
