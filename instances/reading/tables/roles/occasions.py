"""The column that says when an observation was made: a date, a day, an hour or a scenario."""

from collections.abc import Sequence

from ....base.errors import quoted
from ...costs.columns import Columns
from ...costs.titles import words_of
from ..dates import is_date, time_order

_OCCASIONS = {
    *("date", "day", "week", "month", "quarter", "year", "hour", "timestamp", "period"),
    *("run", "trial", "sample", "observation", "scenario", "datum", "occasion", "weekday"),
    *("datetime", "replicate", "replication", "tag", "woche", "monat", "jahr", "jour", "fecha"),
}
_NUMBERING = {"no", "nr", "number", "id", "index", "of", "the"}


def names_an_occasion(title: str) -> bool:
    """Whether the title says nothing else, unlike `cost per day`."""
    words = set(words_of(title))
    return bool(words & _OCCASIONS) and words <= _OCCASIONS | _NUMBERING


def is_occasion(columns: Columns, at: int) -> bool:
    if at in columns.numeric:
        return names_an_occasion(columns.names[at])
    words = set(words_of(columns.names[at]))
    return bool(words & _OCCASIONS or words == {"time"} or is_date(columns.first_cell(at)))


def in_time_order(
    columns: Columns, titles: Sequence[str], cells: Sequence[Sequence[str]]
) -> list[int]:
    """The indices of the occasions that are to be split in time, with a warning if in doubt."""
    order = time_order(titles, cells)
    if order.is_doubtful:
        first, last = (" ".join(each[order.places[at]] for each in cells) for at in (0, -1))
        columns.warn(
            f"the order of the occasions in time cannot be told, so they are taken in the order "
            f"of the rows, from {quoted(first)} to {quoted(last)}; if the last is not the latest, "
            "sort them, or write dates as 2024-02-29"
        )
    return order.places
