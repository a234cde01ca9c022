"""Which columns name the items, or the two ends of each edge."""

from dataclasses import dataclass
from functools import cached_property

from ....base.errors import quoted
from ....base.spelling import setting
from ....model.load_options import ROWS
from ....model.rules import parsed_rule
from ...costs.columns import Columns, listed
from ...costs.titles import LABEL_NAMES, REMARKS, SPREADS, key_of, words_of
from ...findings import Conclusion, first_conclusion
from .header_rules import end_columns, paired_columns
from .occasions import is_occasion

Labels = Conclusion[list[int]]
"""Two columns for edges, one for nodes or items, or none."""

_COUNTS = {"count", "n", "size", "samples", "observations", "25", "50", "75", "median"}
"""What a summary of observations has beside their mean and deviation."""


@dataclass(frozen=True)
class _Titles:
    """What the titles say, before the costs are chosen."""

    columns: Columns
    asked: dict[str, int]
    free: list[int]
    is_weights: bool

    @cached_property
    def texts(self) -> list[int]:
        return [at for at in self.free if at not in self.columns.numeric]

    @cached_property
    def label(self) -> int | None:
        keys = {at: key_of(self.columns.names[at]) for at in self.free}
        named = [at for name in LABEL_NAMES for at in self.free if keys[at] == name]
        is_counter = named and keys[named[0]] == "id" and named[0] not in self.texts
        if self.columns.options.samples == ROWS and self.texts and is_counter:
            named = named[1:]  # That column numbers the observations.
        return self.asked.get("label", named[0] if named else None)

    @cached_property
    def ends(self) -> tuple[int, int] | None:
        if "u" in self.asked:
            return self.asked["u"], self.asked["v"]
        if "label" in self.asked:
            return None
        titles = self.columns.titles
        names = [name if at in self.free else "" for at, name in enumerate(self.columns.names)]
        plain = ["" if title.role else name for name, title in zip(names, titles, strict=True)]
        return end_columns(names) or (paired_columns(plain) if self.label is None else None)


def _titled_items(titles: _Titles) -> Labels | None:
    if titles.label is None or (titles.ends and not titles.columns.options.wants_items):
        return None
    reason = "it was asked for" if "label" in titles.asked else "its title says so"
    return Conclusion([titles.label], reason)


def _items_beside_ends(titles: _Titles) -> Labels | None:
    columns = titles.columns
    if not titles.ends or not columns.options.says_items or titles.is_weights:
        return None
    if others := [at for at in titles.texts if at not in titles.ends and columns.names[at]]:
        return Conclusion(
            others[:1], "items were asked for, and it is the first column of other text"
        )
    raise columns.error(
        f"items were asked for, but none of {listed(columns.names)} names them; add a column "
        f"called item, or choose one with {setting('columns', 'item=NAME')}"
    )


def _titled_ends(titles: _Titles) -> Labels | None:
    if not titles.ends:
        return None
    columns, options, label = titles.columns, titles.columns.options, titles.label
    could_be_items = label is not None and key_of(columns.names[label]).startswith("item")
    has_costs = any(title.role in ("mean", *SPREADS, "likely") for title in columns.titles)
    if could_be_items and has_costs and options.problem is None and not options.wants_edges:
        either = f"{setting('k')}, or {setting('problem', 'spanning-tree')}"
        raise columns.error(f"these rows could be items or edges; give {either}")
    reason = "they were asked for" if "u" in titles.asked else "their titles say so"
    return Conclusion(list(titles.ends), reason)


def _none(_: object) -> Labels:
    return Conclusion([], "no column has names")


def titled_labels(
    columns: Columns, asked: dict[str, int], free: list[int], *, is_weights: bool
) -> Labels:
    if ("u" in asked) != ("v" in asked):
        raise columns.error(f"{setting('columns')} must name both u and v, or neither")
    rules = (_titled_items, _items_beside_ends, _titled_ends, _none)
    return first_conclusion(rules, _Titles(columns, asked, free, is_weights))


@dataclass(frozen=True)
class _Rest:
    """The columns that are left once the costs are chosen, where no title says "names"."""

    columns: Columns
    places: list[int]

    @cached_property
    def titled(self) -> list[int]:
        """The titled columns, without those of numbers such as profits, which name nothing."""
        columns, names = self.columns, self.columns.names
        named = [
            at
            for at in self.places
            if names[at]
            and not (
                at in columns.numeric and (columns.titles[at].role or key_of(names[at]) in _COUNTS)
            )
        ]
        if columns.options.samples == ROWS:
            return [at for at in named if not _tells_rows_apart(columns, at)] or named
        return named


def _tells_rows_apart(columns: Columns, at: int) -> bool:
    is_counter = "id" in words_of(columns.names[at])
    return is_counter or is_occasion(columns, at)


def _nameless_text(rest: _Rest) -> Labels | None:
    """Names are likelier to be text without a title than numbers with one."""
    columns = rest.columns
    is_text = 0 in rest.places and not columns.names[0] and 0 not in columns.numeric
    is_name = is_text and columns.first_cell(0) and not is_occasion(columns, 0)
    if is_name and all(at in columns.numeric for at in rest.titled):
        return Conclusion([0], "it is the only column of text")
    return None


def _first_two_as_ends(rest: _Rest) -> Labels | None:
    columns, named = rest.columns, rest.titled
    if len(named) < 2 or not columns.options.wants_edges:
        return None
    if len(named) > 2:
        ends = " and ".join(quoted(columns.names[at]) for at in named[:2])
        columns.warn(f"took {ends} for the ends; {setting('columns', 'u=NAME,v=NAME')} chooses")
    return Conclusion(named[:2], "edges were asked for, and they are the first other columns")


def _has_repeats(columns: Columns, at: int) -> bool:
    """Whether cells repeat, as those of a region or a category do, which cannot name items."""
    cells = [row[at] for row in columns.first_rows if at < len(row)]
    return len(set(cells)) < len(cells)


def _first_titled(rest: _Rest) -> Labels | None:
    if not rest.titled:
        return None
    columns, (first, *others) = rest.columns, rest.titled
    if columns.options.says_items and columns.options.samples != ROWS:
        others = [at for at in others if not _has_repeats(columns, at)]
        texts = [at for at in others if at not in columns.numeric and not is_occasion(columns, at)]
        texts = [at for at in texts if key_of(columns.names[at]) not in REMARKS]
        is_grouped = any(parsed_rule(text).per for text in columns.options.require)
        if texts and not is_grouped and _has_repeats(columns, first):
            cause = f"took the names from {quoted(columns.names[texts[0]])}"
            columns.warn(f"{cause}, since those under {quoted(columns.names[first])} repeat")
            return Conclusion(texts[:1], "it is the first column of text that does not repeat")
    if rivals := [at for at in others if at not in columns.numeric or first in columns.numeric]:
        if columns.options.samples == ROWS:
            cause = (
                f"any of {listed([columns.names[at] for at in rest.titled])} could name the items"
            )
            raise columns.error(f"{cause}; choose with {setting('columns', 'item=NAME')}")
        rival = rivals[0]
        advice = f"for {quoted(columns.names[rival])}, give {columns.naming({'item': rival})}"
        if not columns.options.says_items:
            advice += f", or for edges {columns.naming({'u': first, 'v': rival})}"
        columns.warn(f"took the names from {quoted(columns.names[first])}; {advice}")
    return Conclusion([first], "it is the first column that holds no cost")


def _nameless_index(rest: _Rest) -> Labels | None:
    if 0 in rest.places and not rest.columns.names[0]:
        return Conclusion([0], "it comes first and has no title, as pandas writes an index")
    return None


def other_labels(columns: Columns, places: list[int]) -> Labels:
    """The columns of names under a title that we do not know, such as `Project`, or under none."""
    rules = (_first_two_as_ends, _nameless_text, _first_titled, _nameless_index, _none)
    return first_conclusion(rules, _Rest(columns, places))
