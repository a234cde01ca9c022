"""Which column of a table holds what."""

from dataclasses import dataclass
from functools import partial

from ...base.errors import quoted
from ...base.spelling import setting
from ...model.rules import COUNT, parsed_rule
from ..costs.choice import cost_roles
from ..costs.columns import Columns, columns_advice, listed
from ..costs.samples import ROWS, sample_columns
from ..costs.titles import LABEL_NAMES, SPREADS, columns_called, key_of, words_of
from ..files.document import Document
from ..intent import says_items, wants_edges, wants_items
from .ends import end_columns, paired_columns
from .header import Header, number_columns

# What tells one observation from the next.
_OCCASIONS = {
    *("date", "day", "week", "month", "quarter", "year", "hour", "timestamp", "period"),
    *("id", "run", "trial", "sample", "observation", "scenario", "datum"),
}


@dataclass(frozen=True)
class Layout:
    header: Header
    columns: Columns
    labels: list[int]
    """Two columns for edges, one for nodes or items, none where the rows have no names."""
    costs: dict[str, int]
    """By role."""
    samples: list[int]
    ruled: dict[str, int]
    """By the name that a rule has for it."""
    covers: int | None

    @property
    def numbers(self) -> list[int]:
        """The columns to read as numbers, the means first."""
        first = [self.costs[role] for role in ("mean", "likely") if role in self.costs]
        return list(
            dict.fromkeys([*first, *self.costs.values(), *self.samples, *self.ruled.values()])
        )

    @property
    def unused(self) -> list[str]:
        """The titles of the other columns of numbers."""
        used, names = {*self.labels, *self.numbers, self.covers}, self.header.names
        return [
            names[at] or str(at + 1)
            for at in sorted(self.columns.numeric)
            if at not in used and not _is_index(names, at)
        ]


def layout_of(document: Document, header: Header, *, is_weights: bool = False) -> Layout:
    """As the user asks, or else by the titles. A table of weights may lack the means."""
    line, options = header.line or None, document.options
    columns = Columns(
        header.names,
        number_columns(document, header),
        options,
        partial(document.error, line),
        partial(document.warn, line),
    )
    asked, samples = columns.asked(), sample_columns(columns)
    ruled = {} if is_weights else _ruled(columns)
    covers = None if is_weights else asked.get("covers", _covers(columns))
    free = [at for at in range(len(header.names)) if at not in (*asked.values(), *samples, covers)]
    labels = _named_labels(columns, asked, free, is_weights)
    # Without a title that says so, the names are in the first column, even if they are numbers.
    free = [at for at in free if at not in labels and not _is_index(header.names, at)]
    names = [] if labels else [at for at in free[:1] if not columns.titles[at].role]
    candidates = [at for at in free if at in ruled.values() or at not in names]
    costs = (
        {}
        if samples
        else cost_roles(
            columns,
            asked,
            candidates,
            ruled=ruled.values(),
            of_graph=len(labels) == 2 and not is_weights,
        )
    )
    if not labels:
        used = {*asked.values(), *samples, covers, *costs.values(), *ruled.values()}
        labels = _other_labels(columns, [at for at in range(len(header.names)) if at not in used])
    layout = Layout(header, columns, labels, costs, samples, ruled, covers)
    if not samples:
        _check_complete(layout, is_weights)
    return layout


def _is_index(names: list[str], at: int) -> bool:
    """Whether the column numbers or names the rows, as the nameless one that pandas writes."""
    key = key_of(names[at])
    return key in (*LABEL_NAMES, "index", "unnamed0") or (at == 0 and not key and any(names))


def _ruled(columns: Columns) -> dict[str, int]:
    ruled = {}
    for rule in map(parsed_rule, columns.options.require):
        found = columns_called(rule.column, columns.names)
        if rule.column.lower() == COUNT:
            if found:
                columns.warn(f"in a rule, {COUNT} is the number of items chosen, not this column")
        elif len(found) == 1:
            ruled[rule.column] = found[0]
        else:
            fault = "more than one column is" if found else "there is no column"
            raise columns.error(
                f"{fault} {quoted(rule.column)} for the rule {quoted(str(rule))}; the columns are "
                f"{listed(columns.names)}, and {COUNT} is the number of items chosen"
            )
    return ruled


def _covers(columns: Columns) -> int | None:
    found = [at for at, name in enumerate(columns.names) if words_of(name)[:1] == ["covers"]]
    if len(found) > 1:
        choice = setting("columns", "covers=NAME")
        raise columns.error(f"several columns say what is covered; choose with {choice}")
    return found[0] if found else None


def _named_labels(
    columns: Columns, asked: dict[str, int], free: list[int], is_weights: bool
) -> list[int]:
    """The columns whose titles say that they name an item or an edge's ends."""
    options = columns.options
    if ("u" in asked) != ("v" in asked):
        raise columns.error(f"{setting('columns')} must name both u and v, or neither")
    names = [name if at in free else "" for at, name in enumerate(columns.names)]
    named = sorted(
        (LABEL_NAMES.index(k), at) for at in free if (k := key_of(names[at])) in LABEL_NAMES
    )
    texts = [at for at in free if at not in columns.numeric]
    if options.samples == ROWS and texts and named and key_of(names[named[0][1]]) == "id":
        named = named[1:] if named[0][1] not in texts else named  # it numbers the observations
    label = asked.get("label", named[0][1] if named else None)
    ends = (asked["u"], asked["v"]) if "u" in asked else None
    if "label" not in asked:
        plain = [
            "" if title.role else name for name, title in zip(names, columns.titles, strict=True)
        ]
        ends = ends or end_columns(names) or (paired_columns(plain) if label is None else None)
    if ends is None or (label is not None and wants_items(options)):
        return [] if label is None else [label]
    if says_items(options) and not is_weights:
        if others := [at for at in free if at not in (*ends, *columns.numeric) and names[at]]:
            return others[:1]
        raise columns.error(
            f"items were asked for, but none of {listed(columns.names)} names them; add a column "
            f"called item, or choose one with {setting('columns', 'item=NAME')}"
        )
    could_be_items = label is not None and key_of(columns.names[label]).startswith("item")
    has_costs = any(title.role in ("mean", *SPREADS, "likely") for title in columns.titles)
    if could_be_items and has_costs and options.problem is None and not wants_edges(options):
        either = f"{setting('k')}, or {setting('problem', 'spanning-tree')}"
        raise columns.error(f"these rows could be items or edges; give {either}")
    return list(ends)


def _other_labels(columns: Columns, others: list[int]) -> list[int]:
    """A title that we do not know, such as `Project`, or else pandas' nameless index."""
    options = columns.options
    # A column of profits is no column of names.
    named = [at for at in others if not (at in columns.numeric and columns.titles[at].role)]
    named = [at for at in named if columns.names[at]]
    if options.samples == ROWS:
        named = [at for at in named if not _OCCASIONS & set(words_of(columns.names[at]))] or named
    if len(named) > 1 and wants_edges(options):
        ends = " and ".join(quoted(columns.names[at]) for at in named[:2])
        if len(named) > 2:
            columns.warn(f"took {ends} for the ends; {setting('columns', 'u=NAME,v=NAME')} chooses")
        return named[:2]
    rivals = [at for at in named[1:] if at not in columns.numeric or named[0] in columns.numeric]
    if rivals:
        advice = (
            f"for {quoted(columns.names[rivals[0]])}, give {columns.naming({'item': rivals[0]})}"
        )
        if not says_items(options):
            advice += f", or for edges {columns.naming({'u': named[0], 'v': rivals[0]})}"
        if options.samples == ROWS:
            cause = f"any of {listed([columns.names[at] for at in named])} could name the items"
            raise columns.error(f"{cause}; choose with {setting('columns', 'item=NAME')}")
        columns.warn(f"took the names from {quoted(columns.names[named[0]])}; {advice}")
    return named[:1] or [at for at in others if at == 0 and not columns.names[0]]


def _check_complete(layout: Layout, is_weights: bool) -> None:
    columns, roles, options = layout.columns, layout.costs, layout.columns.options
    has_mean, has_spread = "mean" in roles, bool(roles.keys() & set(SPREADS))
    among = f"among {listed(columns.names)}"
    if "likely" in roles or (has_spread and (has_mean or is_weights)):
        return
    is_optional = not is_weights and (
        len(layout.labels) == 2 or layout.covers is not None or options.weights is not None
    )
    if not has_mean and (has_spread or not is_optional):
        missing = "mean" if has_spread else "mean and no variance"
        raise columns.error(f"there is no {missing} column {among}; {columns_advice()}")
    # With no other number in sight, it is enough to ask for the option `cv` later.
    is_settled = options.cv is not None or options.samples == ROWS
    if has_mean and layout.unused and not is_settled and (is_weights or options.weights is None):
        raise columns.error(
            f"there is no variance or std column {among}; {columns_advice()}. If none of them is "
            f"a spread, {setting('cv', 0.3)} makes each deviation 30 % of the mean"
        )
