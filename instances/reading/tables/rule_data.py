"""The numbers and groups that a table holds for its rules."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, quoted
from ...model.decimals import squared_shares
from ...model.labels import tidy, without_points
from ...model.rules import parsed_rule
from ..costs.numbers import finite
from ..label_checks import lookalike_remark
from .table import Table

Floats = NDArray[np.float64]


def rule_data(table: Table) -> tuple[dict[str, NDArray[Any]], dict[str, Floats]]:
    """The content's data, and by column the variances that plain rules take no notice of."""
    rules = table.layout.rules
    data: dict[str, NDArray[Any]] = {
        f"column/{name}": _values(table, at) for name, at in rules.totals.items()
    }
    for name, at in rules.groups.items():
        groups = without_points([tidy(cell) for cell in table.cells[at].split()])
        if remark := lookalike_remark(list(dict.fromkeys(groups))):
            table.document.warn(None, f"under {quoted(name)}, {remark}")
        data[f"group/{name}"] = np.array(groups, np.str_)
    for name, rule in rules.uncertain.items():
        if (variances := _variances(table, name)) is None:
            raise table.layout.columns.error(
                f"the rule {quoted(str(rule))} needs the deviation of {quoted(name)}; add a column "
                f"{quoted(f'{name}_sd')} or {quoted(f'{name} variance')}, or leave out the 'at'"
            )
        data[f"variance/{name}"] = variances
    return data, _ignored_variances(table)


def _values(table: Table, at: int) -> Floats:
    title, cells = quoted(table.layout.header.names[at]), table.cells[at]
    values = finite(cells, title, table.refuse, signed=True)
    for row in np.flatnonzero(np.abs(values) >= 2**53)[:100].tolist():
        if (cell := cells[row].lstrip("+-")).isdigit() and int(cell) != abs(float(cell)):
            raise table.refuse(row, f"{quoted(cell)} has more digits than a rule can hold exactly")
    if at in table.had_percent_signs:
        table.layout.columns.warn(f"in a rule on {title}, 20 % counts as 20")
    return values


def _variances(table: Table, name: str) -> Floats | None:
    """A rule on the objective's own column has the objective's variances."""
    layout, costs, options = table.layout, table.costs, table.document.options
    total, variances = layout.rules.totals[name], None
    if total == layout.costs.get("mean") and (options.correlation or options.covariance):
        if rule := layout.rules.uncertain.get(name):
            cause = f"the rule {quoted(str(rule))} takes the items to be independent"
            raise layout.columns.error(
                f"{cause}, and this column is correlated; leave out the 'at'"
            )
    elif name in layout.rules.spreads:
        role, at = layout.rules.spreads[name]
        is_objective = layout.costs.get(role) == at
        roles = {"mean": total, role: at}
        estimates = replace(table.estimates(), roles=roles, is_objective=is_objective)
        variances = estimates.costs().variances
    elif costs and total == layout.costs.get("mean") and not layout.has_certain_objective:
        variances = (
            costs.variances if options.cv is None else squared_shares(costs.means, options.cv)
        )
    return None if variances is None else variances.astype(np.float64)


def _ignored_variances(table: Table) -> dict[str, Floats]:
    layout, ignored = table.layout, {}
    for rule in map(parsed_rule, table.document.options.require):
        if rule.at is not None or rule.column not in layout.rules.totals:
            continue
        try:
            variances = _variances(table, rule.column)
        except InputError as error:  # The rule does not need these cells, so it goes on.
            cause = f"{quoted(str(rule))} limits only the mean, and how often it holds is unknown"
            table.document.reporter.warn(f"{error}. The rule {cause}")
            continue
        if variances is not None and variances.any():
            ignored[rule.column] = variances
    return ignored
