"""Which column of a table holds what."""

from dataclasses import dataclass, field

from ...base.errors import InputError, quoted
from ...base.spelling import setting
from ...model.load_options import HISTORY, ROWS
from ...model.rules import COUNT, Rule, parsed_rule
from ..costs.choice import cost_roles
from ..costs.columns import Columns, Conclusion, columns_advice, listed
from ..costs.estimates import sample_columns
from ..costs.titles import LABEL_NAMES, SPREADS, columns_called, key_of
from ..files.document import Document
from .header import Header, titled_columns
from .roles.directions import direction_column
from .roles.header_rules import (
    check_is_no_history,
    check_is_not_turned,
    covers_columns,
    history_hint,
)
from .roles.label_rules import Labels, other_labels, titled_labels
from .roles.occasions import is_occasion

NAME_JOINT = " / "


@dataclass(frozen=True)
class RuleColumns:
    """The columns that the rules of the option `require` name, each by the rule's name for it."""

    totals: dict[str, int] = field(default_factory=dict)
    """The columns whose total is limited."""
    spreads: dict[str, tuple[str, int]] = field(default_factory=dict)
    """The role and the column of the spread that is named after one of those."""
    groups: dict[str, int] = field(default_factory=dict)
    """The columns after `per`."""
    uncertain: dict[str, Rule] = field(default_factory=dict)
    """A rule with `at`, for each column that has one."""
    bare_limits: set[str] = field(default_factory=set)
    """The columns that have a limit without a % sign."""

    @property
    def numbers(self) -> list[int]:
        return [*self.totals.values(), *(at for _, at in self.spreads.values())]


@dataclass(frozen=True)
class Layout:
    header: Header
    columns: Columns
    labels: list[int]
    """Two columns for edges, one for nodes or items, none where the rows have no names."""
    costs: dict[str, int]
    """The column of each role, such as `mean`."""
    samples: list[int]
    rules: RuleColumns = field(default_factory=RuleColumns)
    covers: int | None = None
    occasions: list[int] = field(default_factory=list)
    """The columns that say which observations belong together."""
    direction: int | None = None
    """The column that says which edges are one-way."""
    name_parts: list[int] = field(default_factory=list)
    """The columns that name an item together, as a worker and a task do in an assignment."""
    reasons: dict[str, str] = field(default_factory=dict)
    """The reasons for the choice of the `header`, the `names` and the `costs`."""

    def title(self, at: int) -> str:
        return self.header.names[at] or f"column {at + 1}"

    @property
    def numbers(self) -> list[int]:
        """The columns to read as numbers, the means first."""
        first = [self.costs[role] for role in ("mean", "likely") if role in self.costs]
        rest = [*self.costs.values(), *self.samples, *self.rules.numbers]
        return list(dict.fromkeys([*first, *rest]))

    @property
    def of_each_element(self) -> list[int]:
        """The columns in use that hold neither names, nor costs, nor occasions."""
        places = {*self.rules.numbers, *self.rules.groups.values(), self.covers, self.direction}
        return sorted(at for at in places if at is not None)

    @property
    def unused(self) -> list[str]:
        """The titles of the other columns of numbers."""
        used = {*self.labels, *self.numbers, *self.of_each_element, *self.occasions}
        names = self.header.names
        return [
            names[at] or str(at + 1)
            for at in sorted(self.columns.numeric)
            if at not in used and not is_index(names, at)
        ]

    @property
    def has_certain_objective(self) -> bool:
        """Whether the objective goes without a spread, as it may beside an uncertain rule."""
        options = self.columns.options
        is_bare = self.costs.keys() == {"mean"} and not options.wants_one_cost
        return is_bare and bool(self.rules.uncertain) and options.weights is None


def layout_of(document: Document, header: Header, *, is_weights: bool = False) -> Layout:
    """The layout that the user asks for, or else the titles'. Weights may lack the means."""
    columns, everything = titled_columns(document, header), range(len(header.names))
    check_is_not_turned(columns)
    asked, samples = columns.asked(), sample_columns(columns)
    rules = RuleColumns() if is_weights else _rule_columns(columns)
    if not asked and not rules.totals:
        check_is_no_history(columns)
    covers = None if is_weights else asked.get("covers", _covers(columns))
    # A column of groups repeats its cells, so it cannot name the items alone.
    groups = set(rules.groups.values())
    taken = {*asked.values(), *samples, covers, *groups}
    labels = titled_labels(
        columns, asked, [at for at in everything if at not in taken], is_weights=is_weights
    )
    free = [at for at in everything if at not in {*taken, *labels.value}]
    is_route = document.options.wants_direction and not is_weights
    direction = direction_column(columns, free) if is_route else None
    candidates = _cost_candidates(columns, [at for at in free if at != direction], labels, rules)
    costs = Conclusion({}, "they were asked for")
    if not samples:
        of_graph = len(labels.value) == 2 and not is_weights
        ruled = set(rules.totals.values())
        try:
            costs = cost_roles(columns, asked, candidates, ruled=ruled, of_graph=of_graph)
        except InputError:
            if is_weights or document.options.weights is None:
                raise
            costs = Conclusion({}, "they come from the weights")
    taken |= {*costs.value.values(), *rules.numbers, direction}
    if not labels.value:
        labels = other_labels(columns, [at for at in everything if at not in taken])
    layout = Layout(
        header,
        columns,
        labels.value,
        costs.value,
        samples,
        rules,
        covers,
        _occasions(columns, asked, [at for at in free if at not in {*taken, *labels.value}]),
        direction if len(labels.value) == 2 else None,
        reasons={"header": header.reason, "names": labels.reason, "costs": costs.reason},
    )
    if not samples:
        _check_complete(layout, is_weights)
    elif len(layout.labels) == 1 and is_occasion(columns, layout.labels[0]):
        columns.warn(f"each {layout.title(layout.labels[0])} is read as an item; {history_hint()}")
    return layout


def _rule_columns(columns: Columns) -> RuleColumns:
    found = RuleColumns()
    for rule in map(parsed_rule, columns.options.require):
        if rule.per is not None:
            found.groups[rule.per] = _column(columns, rule.per, rule)
        if rule.column.lower() == COUNT:
            if columns_called(rule.column, columns.names):
                columns.warn(f"in a rule, {COUNT} is the number of items chosen, not this column")
            continue
        found.totals[rule.column] = at = _column(columns, rule.column, rule)
        if not rule.in_percent:
            found.bare_limits.add(rule.column)
        if rule.at is not None:
            found.uncertain[rule.column] = rule
        if spread := _spread_of(columns, at, rule):
            found.spreads[rule.column] = spread
    return found


def _column(columns: Columns, name: str, rule: Rule) -> int:
    if len(found := columns_called(name, columns.names)) == 1:
        return found[0]
    fault = "more than one column is" if found else "there is no column"
    raise columns.error(
        f"{fault} {quoted(name)} for the rule {quoted(str(rule))}; the columns are "
        f"{listed(columns.names)}, and {COUNT} is the number of items chosen"
    )


def _spread_of(columns: Columns, total: int, rule: Rule) -> tuple[str, int] | None:
    """A variance comes before a deviation, which may be its rounded root."""
    named = columns.spreads_named_after(total)
    spreads = sorted(named.items(), key=lambda each: SPREADS.index(each[1]))
    if not spreads:
        return None
    (at, role), *others = spreads
    if rule.at is not None and others and others[0][1] == role:
        both = f"{quoted(columns.names[at])} and {quoted(columns.names[others[0][0]])}"
        raise columns.error(f"{both} could both be the spread in {quoted(str(rule))}; keep one")
    return role, at


def is_index(names: list[str], at: int) -> bool:
    """Whether the column numbers or names the rows, as the nameless one that pandas writes."""
    key = key_of(names[at])
    return key in (*LABEL_NAMES, "index", "unnamed0") or (at == 0 and not key and any(names))


def _cost_candidates(
    columns: Columns, free: list[int], labels: Labels, rules: RuleColumns
) -> list[int]:
    free = [at for at in free if not is_index(columns.names, at)]
    # Without a title that says so, the names are in the first column, even if they are numbers.
    if free and not labels.value and not columns.titles[free[0]].role:
        free = free if free[0] in rules.totals.values() else free[1:]
    if columns.options.samples == ROWS:
        others = [at for at in free if not is_occasion(columns, at)]
        return others if set(others) & set(columns.numeric) else free
    return free


def _occasions(columns: Columns, asked: dict[str, int], free: list[int]) -> list[int]:
    if columns.options.samples == ROWS:
        found = [at for at in free if is_occasion(columns, at)]
        return [asked["occasion"]] if "occasion" in asked else found
    if "occasion" in asked:
        either = f"{setting('samples', ROWS)} or {setting('samples', HISTORY)}"
        raise columns.error(f"an occasion belongs to observations; give {either}")
    return []


def _covers(columns: Columns) -> int | None:
    if len(found := covers_columns(columns.names)) > 1:
        choice = setting("columns", "covers=NAME")
        raise columns.error(f"several columns say what is covered; choose with {choice}")
    return found[0] if found else None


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
    is_settled = options.wants_one_cost or layout.has_certain_objective
    if has_mean and layout.unused and not is_settled and (is_weights or options.weights is None):
        raise columns.error(
            f"there is no variance or std column {among}; {columns_advice()}. If none of them is "
            f"a spread, {setting('cv', 0.3)} makes each deviation 30 % of the mean"
        )
