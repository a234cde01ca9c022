"""What a row of titles says: how strongly it suggests a header, and of what shape of table."""

import enum
import re

from ....base.errors import quoted
from ....base.spelling import setting
from ....model.load_options import HISTORY, ROWS, LoadOptions
from ...costs.cells import readings
from ...costs.columns import Columns, Conclusion, asked_columns, listed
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
from ..dates import is_date
from .occasions import is_occasion, names_an_occasion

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


def covers_columns(names: list[str]) -> list[int]:
    return [at for at, name in enumerate(names) if words_of(name)[:1] == ["covers"]]


class HeaderStrength(enum.IntEnum):
    NONE = 0
    TITLES = 1
    ENDS = 2
    COSTS = 3
    COSTS_AND_ENDS = 4


def header_strength(
    names: list[str], below: list[str], options: LoadOptions, is_table: bool
) -> Conclusion[HeaderStrength]:
    """The judgement of the first rule that applies. `below` is the first row of data.

    `is_table` says that the document is known to be one, and not perhaps a list of edges.
    """
    asked, samples = asked_columns(options.columns), options.samples
    if not all(name.isdecimal() or columns_called(name, names) for name in asked.values()):
        return Conclusion(HeaderStrength.NONE, "it lacks a column that was asked for")
    sure = {title.role for title in map(title_of, names) if title.is_exact} | set(asked)
    has_ends = end_columns(names) is not None or {"u", "v"} <= sure
    costs = HeaderStrength.COSTS_AND_ENDS if has_ends else HeaderStrength.COSTS
    if samples and names_columns(samples) and named_samples(samples, names, by_number=False):
        return Conclusion(costs, "it has the titles of the observations")
    if _has_pair(sure):
        return Conclusion(costs, "it names a mean and a spread")
    if any(map(readings, names)):
        return Conclusion(HeaderStrength.NONE, "it has a number")

    is_aligned = not any(below[len(names) :]) and 2 * len(below) > len(names)
    above_numbers = [at for at, cell in enumerate(below) if is_aligned and readings(cell)]
    # Prose has such words too, so a title that is not exact must stand above a number.
    suggested = {title_of(names[at]).role for at in above_numbers}
    if _has_pair(sure | suggested):
        return Conclusion(costs, "its titles above numbers suggest a mean and a spread")
    if is_aligned and ("covers" in asked or covers_columns(names)):
        return Conclusion(costs, "it names what is covered")

    # The first column may be nameless, as pandas writes its index.
    titles_numbers = bool(above_numbers) and all(names[at] for at in above_numbers if at)
    has_label = "label" in sure or any(key_of(name) in LABEL_NAMES for name in names)
    is_of_items = is_table or has_label or options.wants_items or len(names) == 2
    has_cost = suggested & set(MEANS) and titles_numbers
    if has_cost and (has_ends or is_of_items or paired_columns(names)):
        return Conclusion(costs, "a title above numbers suggests a cost")
    if has_ends:
        return Conclusion(HeaderStrength.ENDS, "it names the ends of edges")
    if sure & {"mean", *SPREADS} or (has_label and sure & {"cost", "gain"}):
        return Conclusion(HeaderStrength.TITLES, "it names a cost or a spread")
    if titles_numbers and (is_table or (options.wants_one_cost and is_of_items)):
        return Conclusion(HeaderStrength.TITLES, "it is text above numbers")
    is_dated = names_an_occasion(names[0]) or is_date("".join(below[:1]))
    is_full = len(names) > 2 and {*range(1, len(names))} <= {*above_numbers}
    if is_dated and is_full and titles_numbers and options.header is None:
        return Conclusion(HeaderStrength.TITLES, "it is text above occasions and numbers")
    return Conclusion(HeaderStrength.NONE, "it names no column that we know")


def _has_pair(roles: set[str | None]) -> bool:
    return bool(roles & set(MEANS) and roles & set(SPREADS)) or roles >= set(THREE_POINTS)


def history_hint() -> str:
    advice = setting("samples", HISTORY)
    return f"if each row is an occasion and each column an element, give {advice}"


def check_is_no_history(columns: Columns) -> None:
    """Refuse dates beside numbers whose titles give no costs. `COST` and `MU` are stocks too."""
    options, others = columns.options, range(1, len(columns.names))
    if options.samples or options.weights or options.wants_one_cost or len(others) < 2:
        return
    labels = [at for at in others if key_of(columns.names[at]) in LABEL_NAMES]
    labels += end_columns(columns.names) or paired_columns(columns.names) or ()
    # Stocks called S1 and S2 look like the ends of edges, but nodes are not fractions.
    has_names = any(at not in columns.numeric or columns.first_cell(at).isdigit() for at in labels)
    if has_names or not is_occasion(columns, 0) or 2 * len(columns.numeric) <= len(others):
        return
    roles = [role for at in others if (role := columns.titles[at].role)]
    has_covers = covers_columns(columns.names)
    if 2 * len(roles) <= len(others) and not {*roles} & {*SPREADS, "likely"} and not has_covers:
        cause = f"there are no columns of means and spreads among {listed(columns.names)}"
        advice = f"or name the columns with {setting('columns', 'mean=NAME,std=NAME')}"
        raise columns.error(f"{cause}; {history_hint()}, {advice}")


def check_is_not_turned(columns: Columns) -> None:
    """pandas' `describe()` has a row for each statistic, and a column for each element."""
    titles = [title_of(row[0]) for row in columns.first_rows[:3]]
    roles = {title.role for title in titles if title.is_exact}
    has_spread = any(title.role in SPREADS for title in columns.titles)
    if "mean" in roles and roles & set(SPREADS) and not has_spread:
        cause = "the means and spreads are in rows, and each element must have a row"
        raise columns.error(f"{cause}; transpose the table, as .T does in pandas")


def quote_fields(titles: list[str]) -> list[str]:
    """The fields of a stock's quote that the titles name. `LOW` and `OPEN` are stocks too."""
    words = {word for title in titles for word in words_of(title)}
    fields = [word for word in ("close", "open", "high", "low", "volume") if word in words]
    return [word.title() for word in fields if "close" in fields]


def check_is_not_long(
    columns: Columns, elements: list[int], texts: list[int], occasions: dict[int, list[str]]
) -> None:
    """Refuse repeated occasions beside a column of names: a history has one row for each.

    `texts` are the columns that are neither elements nor `occasions`.
    """
    has_costs = len(elements) == 1 or any(columns.titles[at].role for at in elements)
    has_costs |= len(quote_fields([columns.names[at] for at in elements])) > 1
    firsts = [at for at in occasions if has_costs and at not in columns.numeric]
    for at in (at for at in (*texts, *firsts) if not is_occasion(columns, at)):
        others = [cells for other, cells in occasions.items() if other != at]
        rows = list(zip(*(others or occasions.values()), strict=True))
        if len(set(rows)) < len(rows) and all(any(row[at : at + 1]) for row in columns.first_rows):
            raise columns.error(
                f"the occasions repeat, so {quoted(columns.names[at])} seems to name the elements; "
                f"give {setting('samples', ROWS)} and {setting('correlated', True)}"
            )
