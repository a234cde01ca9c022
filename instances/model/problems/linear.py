"""Choose items, or 0/1 variables, under linear rules.

A reader gives either a model, or for each column that a rule names `column/NAME` in the content's
data. The rules of the options `require` and `k`, and the rows of a cover, join the model's own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError, counted, located, quoted
from ...base.spelling import setting
from ..content import Content
from ..instance import Instance
from ..load_options import LoadOptions
from ..rules import COUNT, Rule, parsed_rule
from .declaration import Fit, ProblemKind
from .set_cover import CoverData, is_sparse

Floats = NDArray[np.float64]


class Rules(NamedTuple):
    """`lower[i] ≤ Σ coefficients · variables ≤ upper[i]`, over the entries from `starts[i]` on.

    The `repr` of each float is exactly the user's number.
    """

    rule_labels: NDArray[np.str_]
    starts: NDArray[np.int64]
    variables: NDArray[np.int32]
    """The instance's elements come first, and then the `Others`."""
    coefficients: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def within(cls, data: Mapping[str, NDArray[Any]]) -> "Rules | None":
        return cls(*(data[name] for name in cls._fields)) if "coefficients" in data else None


class Others(NamedTuple):
    """A model's variables that are not 0/1. Their costs are certain, and have the user's sign."""

    other_labels: NDArray[np.str_]
    other_costs: Floats
    other_lower: Floats
    other_upper: Floats
    other_is_whole: NDArray[np.bool_]

    @classmethod
    def within(cls, data: Mapping[str, NDArray[Any]]) -> "Others | None":
        return cls(*(data[name] for name in cls._fields)) if "other_costs" in data else None


OFFSET = "offset"
"""Where a model's objective has a constant: an array of that one number."""


def rules_of(labels: Sequence[str], matrix: Any, lower: Any, upper: Any) -> Rules:
    """From anything that scipy takes for a sparse matrix, with a row for each rule."""
    from scipy.sparse import csr_array

    rows: Any = csr_array(matrix, dtype=np.float64, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    indices = rows.indptr.astype(np.int64), rows.indices.astype(np.int32)
    sides = (np.asarray(side, np.float64) + 0.0 for side in (lower, upper))
    return Rules(np.array(labels, np.str_), *indices, rows.data, *sides)


class Linear(ProblemKind):
    example = "portfolio-9"
    has_negative_means = True
    options = ("k", "require", "maximise")

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        return Fit.ONLY if options.require or Rules.within(content.data) else Fit.NONE

    def prepared(self, content: Content, options: LoadOptions) -> Content:
        if content.edges is not None:
            raise located(content.name, None, "rules are for items or a model, and this is a graph")
        wanted = {f"column/{parsed_rule(text).column}" for text in options.require}
        wanted |= {*Rules._fields, *Others._fields, *CoverData._fields, OFFSET}
        return replace(
            content, data={name: a for name, a in content.data.items() if name in wanted}
        )

    def lacks(self, content: Content, options: LoadOptions) -> tuple[str, Any] | None:
        return None if options.require or options.k or content.data else ("require", None)

    def fields(self, content: Content, options: LoadOptions) -> dict[str, Any]:
        if self.lacks(content, options):
            example = setting("require", "'load <= 995'")
            raise located(content.name, None, f"linear needs a rule, such as {example}")
        asked = [
            *map(parsed_rule, options.require),
            *[Rule(COUNT, ">=", float(options.k or 0))] * bool(options.k),
        ]
        parts = [
            Rules.within(content.data),
            _of_cover(content),
            *(_of_rule(r, content) for r in asked),
        ]
        kept = {name: a for name, a in content.data.items() if name in (*Others._fields, OFFSET)}
        return {"data": _joined([part for part in parts if part])._asdict() | kept}

    def check(self, instance: Instance) -> None:
        rules, others = Rules.within(instance.data), Others.within(instance.data)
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

    def fixed_cost(self, instance: Instance) -> float:
        return instance.data[OFFSET].item() if OFFSET in instance.data else 0

    def has_other_costs(self, instance: Instance) -> bool:
        return Others.within(instance.data) is not None

    def as_columns(self, instance: Instance) -> tuple[dict[str, Any], dict[str, Any]] | None:
        rules = Rules.within(instance.data)
        if rules is None or len(instance.data) > len(rules) or not len(rules.lower):
            return None
        try:
            asked = [parsed_rule(label) for label in rules.rule_labels.tolist()]
        except InputError:
            return None
        columns = {}
        for rule, start, stop in zip(asked, rules.starts, rules.starts[1:], strict=False):
            column = np.zeros(instance.size)
            column[rules.variables[start:stop]] = rules.coefficients[start:stop]
            is_known = rule.column.lower() == COUNT and (column == 1).all()
            if not is_known and not (rule.column == "mean" and (column == instance.means).all()):
                columns[rule.column] = column.tolist()
        return columns, {"require": tuple(map(str, asked))}

    def title(self, instance: Instance) -> str:
        labels = instance.data["rule_labels"]
        are_spelt_out = len(labels) <= 3 and all("=" in label for label in labels)
        rules = ", ".join(labels) if are_spelt_out and len(labels) else counted(len(labels), "rule")
        return f"{instance.problem}, {rules}"


def _of_rule(rule: Rule, content: Content) -> Rules:
    column = content.data.get(f"column/{rule.column}")
    if column is None and rule.column.lower() == COUNT:
        column = np.ones(len(content.labels))
    if column is None:
        cause = f"there is no column {quoted(rule.column)} for the rule {quoted(str(rule))}"
        raise located(content.name, None, f"{cause}; {COUNT} is the number of items chosen")
    used = np.flatnonzero(column)
    return Rules(
        rule_labels=np.array([str(rule)]),
        starts=np.array([0, len(used)], np.int64),
        variables=used.astype(np.int32),
        coefficients=column[used].astype(np.float64),
        lower=np.array([-np.inf if rule.relation == "<=" else rule.bound]),
        upper=np.array([np.inf if rule.relation == ">=" else rule.bound]),
    )


def _of_cover(content: Content) -> Rules | None:
    if (cover := CoverData.within(content.data)) is None:
        return None
    labels = np.array([f"cover {label}" for label in cover.row_labels.tolist()], np.str_)
    sides = np.ones(len(labels)), np.full(len(labels), np.inf)
    return Rules(labels, cover.row_starts, cover.row_items, np.ones(len(cover.row_items)), *sides)


def _joined(parts: list[Rules]) -> Rules:
    joined = Rules(*map(np.concatenate, zip(*parts, strict=True)))
    lengths = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
    return joined._replace(starts=np.cumsum(lengths, dtype=np.int64))


DECLARATION = Linear()
