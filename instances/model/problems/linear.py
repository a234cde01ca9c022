"""Choose items, or 0/1 variables, under linear rules.

A reader gives either a model, or in the content's data the columns that the rules name:
`column/NAME`, with `variance/NAME` for `at` and `group/NAME` for `per`, and `percent/NAME` if it is
in percent. The rules of the options `require` and `k`, and the rows of a cover, join the model's.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import counted
from ...base.spelling import setting
from ..rules import COUNT, Rule, parsed_rule
from .declaration import Content, Fit, Instance, LoadOptions, ProblemKind
from .linear_data import (
    OFFSET,
    OtherVariables,
    Rules,
    Uncertainty,
    as_fraction,
    block_of,
    columns_of,
    constant_values,
    joined,
    plain_block,
    typed_rules,
    typed_texts,
)
from .set_cover import CoverData, is_sparse

_MOST_RULES_IN_A_TITLE = 3
_COVER = "cover "


def rules_of(labels: Sequence[str], matrix: Any, lower: Any, upper: Any) -> Rules:
    """The rules of anything that scipy takes for a sparse matrix, with a row for each rule."""
    from scipy import sparse

    rows: Any = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    indices = rows.indptr.astype(np.int64), rows.indices.astype(np.int32)
    bounds = (np.asarray(bound, np.float64) + 0.0 for bound in (lower, upper))
    return Rules(np.array(labels, np.str_), *indices, rows.data, *bounds)


class LinearKind(ProblemKind):
    example = "portfolio-9"
    has_negative_means = True
    options = ("k", "require", "maximise")

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        return Fit.ONLY if options.require or Rules.within(content.data) else Fit.NONE

    def prepared(self, content: Content, options: LoadOptions) -> Content:
        if content.edges is not None:
            raise content.error("rules are for items or a model, and this is a graph")
        wanted = {name for text in options.require for name in columns_of(parsed_rule(text))}
        wanted |= {*Rules._fields, *OtherVariables._fields, *CoverData._fields, OFFSET}
        return replace(
            content, data={name: a for name, a in content.data.items() if name in wanted}
        )

    def lacks(self, content: Content, options: LoadOptions) -> tuple[str, Any] | None:
        return None if options.require or options.k or content.data else ("require", None)

    def fields(self, content: Content, options: LoadOptions) -> dict[str, Any]:
        if self.lacks(content, options):
            example = setting("require", "'load <= 995'")
            raise content.error(f"linear needs a rule, such as {example}")
        asked = [
            *map(parsed_rule, options.require),
            *[Rule(COUNT, ">=", float(options.k or 0))] * bool(options.k),
        ]
        own = filter(None, [Rules.within(content.data), _of_cover(content)])
        data = joined([*map(plain_block, own), *(block_of(rule, content) for rule in asked)])
        for name, array in content.data.items():
            if name in (*OtherVariables._fields, OFFSET) or name.startswith("group/"):
                data[name] = array
        betas = [rule.beta for rule in asked if rule.at is not None]
        if betas and _has_certain_objective(content, options):
            # All levels would have the same answer.
            return {"data": data, "betas": (betas[0],)}
        return {"data": data}

    def check(self, instance: Instance) -> None:
        rules, others = Rules.within(instance.data), OtherVariables.within(instance.data)
        variables = instance.size + (len(others.other_costs) if others else 0)
        if (
            rules is None
            or not is_sparse(rules.starts, rules.variables, len(rules.rule_labels), variables)
            or rules.coefficients.shape != rules.variables.shape
            or not rules.lower.shape == rules.upper.shape == rules.rule_labels.shape
        ):
            raise instance.error("the rules are missing or malformed")
        if not np.isfinite(rules.coefficients).all() or np.isnan([rules.lower, rules.upper]).any():
            raise instance.error("the numbers of a rule must be finite")
        if uncertainty := Uncertainty.within(instance.data):
            _check_uncertainty(instance, rules, uncertainty)

    def fixed_cost(self, instance: Instance) -> float:
        offset = instance.data[OFFSET].item() if OFFSET in instance.data else 0
        if (values := constant_values(instance.data, instance.size)) is None:
            return offset
        terms = zip(instance.data["other_costs"].tolist(), values.tolist(), strict=True)
        return float(as_fraction(offset) + sum(as_fraction(c) * as_fraction(x) for c, x in terms))

    def has_other_costs(self, instance: Instance) -> bool:
        has_others = OtherVariables.within(instance.data) is not None
        return has_others and constant_values(instance.data, instance.size) is None

    def as_columns(self, instance: Instance) -> tuple[dict[str, Any], dict[str, Any]] | None:
        data, typed = instance.data, typed_rules(instance.data)
        rules, uncertainty = Rules.within(data), Uncertainty.within(data)
        if rules is None or not typed or OFFSET in data or OtherVariables.within(data):
            return None
        columns, row_of = {}, np.repeat(np.arange(len(rules.lower)), np.diff(rules.starts))
        untyped = np.setdiff1d(np.arange(len(rules.lower)), np.concatenate([*typed.values()]))
        if len(untyped):
            # An MPS file holds a cover with plain rules, but not with uncertain ones.
            if not uncertainty or not np.char.startswith(rules.rule_labels[untyped], _COVER).all():
                return None
            columns["covers"] = _covers_column(rules, untyped.tolist(), instance.size)
        for rule, rows in typed.items():
            entries, (column, variances) = np.isin(row_of, rows), np.zeros((2, instance.size))
            column[rules.variables[entries]] = rules.coefficients[entries]
            is_known = rule.column.lower() == COUNT and (column == 1).all()
            if not is_known and not (rule.column == "mean" and (column == instance.means).all()):
                columns[rule.column] = column.tolist()
            if uncertainty and rule.at is not None:
                variances[rules.variables[entries]] = uncertainty.entry_variances[entries]
                columns[f"{rule.column} variance"] = variances.tolist()
            if rule.per is not None:
                columns[rule.per] = data[f"group/{rule.per}"].tolist()
        return columns, {"require": _repeated_as_typed(instance, typed)}

    def title(self, instance: Instance) -> str:
        count = counted(len(instance.data["rule_labels"]), "rule")
        return f"{instance.problem}, {', '.join(_few_texts(instance)) or count}"

    def task(self, instance: Instance) -> str:
        if texts := _few_texts(instance):
            return f"{self.noun}s with {' and '.join(texts)}"
        return f"{self.noun}s that keep {counted(len(instance.data['rule_labels']), 'rule')}"


def _few_texts(instance: Instance) -> list[str]:
    """The rules as they were typed; none, if they are a model's or too many for a heading."""
    texts = list(dict.fromkeys(typed_texts(instance.data)))
    are_few = len(texts) <= _MOST_RULES_IN_A_TITLE and all("=" in text for text in texts)
    return texts if are_few else []


def _repeated_as_typed(instance: Instance, typed: dict[Rule, list[int]]) -> tuple[str, ...]:
    """The rules' texts in their order. A rule that was typed twice stays twice."""
    labels = instance.data["rule_labels"]
    firsts = {
        row: str(rule)
        for rule, rows in typed.items()
        for row in rows
        if labels[row] == labels[rows[0]]
    }
    return tuple(firsts[row] for row in sorted(firsts))


def _has_certain_objective(content: Content, options: LoadOptions) -> bool:
    variances = content.node_costs and content.node_costs.variances
    return options.weights is None and variances is not None and not np.any(variances)


def _check_uncertainty(instance: Instance, rules: Rules, uncertainty: Uncertainty) -> None:
    variances, betas = uncertainty
    if variances.shape != rules.variables.shape or betas.shape != rules.lower.shape:
        raise instance.error("the rules are missing or malformed")
    is_uncertain = betas != 0
    if (
        not ((betas >= 0) & (betas <= 0.5)).all()
        or (np.isinf(rules.lower) == np.isinf(rules.upper))[is_uncertain].any()
        or (rules.variables[np.repeat(is_uncertain, np.diff(rules.starts))] >= instance.size).any()
    ):
        raise instance.error("the uncertain rules are malformed")
    with np.errstate(over="ignore"):
        if (variances < 0).any() or not np.isfinite(2 * variances.sum()):
            raise instance.error("the variances of a rule must be finite and not negative")


def _of_cover(content: Content) -> Rules | None:
    if (cover := CoverData.within(content.data)) is None:
        return None
    labels = np.array([f"{_COVER}{label}" for label in cover.row_labels.tolist()], np.str_)
    bounds = np.ones(len(labels)), np.full(len(labels), np.inf)
    return Rules(labels, cover.row_starts, cover.row_items, np.ones(len(cover.row_items)), *bounds)


def _covers_column(rules: Rules, rows: list[int], size: int) -> list[str]:
    covered: list[list[str]] = [[] for _ in range(size)]
    for row in rows:
        for item in rules.variables[rules.starts[row] : rules.starts[row + 1]].tolist():
            covered[item].append(rules.rule_labels[row].removeprefix(_COVER))
    return [";".join(labels) for labels in covered]


DECLARATION = LinearKind()
