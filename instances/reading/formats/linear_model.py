"""A model while it is being read, and the step from there to the content of an instance."""

import difflib
import math
from array import array
from decimal import Context, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import quoted
from ...model.content import Content, Costs, Floats
from ...model.problems.linear import rules_of
from ...model.problems.linear_data import OFFSET, OtherVariables
from ..files.document import Document

QUADRATIC = "the model is quadratic, and only linear ones can be solved"
SEMI_CONTINUOUS = "semi-continuous variables are not supported; model each with a 0/1 variable"
SEVERAL_OBJECTIVES = "the model has several objectives; keep one"
# Solvers write infinity as a number from here on.
_STANDS_FOR_INFINITY = 1e20
_LARGEST_USUAL_VALUE = 1e9
_EXACT = Context(prec=1000)


def exact_sum(*numbers: float | Decimal) -> float:
    """The sum of the decimals that the floats stand for, so that 0.1 + 0.2 is 0.3."""
    if not all(map(math.isfinite, numbers)):
        return sum(map(float, numbers))
    total = Decimal(0)
    for number in numbers:
        total = _EXACT.add(total, Decimal(str(number)))
    return float(total)


class LinearModel:
    """Variables are numbered in the order in which the file first names them."""

    def __init__(self, document: Document, format: str) -> None:
        self._document, self._format = document, format
        self.maximise, self.offset = False, 0.0
        self.variables: dict[str, int] = {}
        self.costs: dict[int, float] = {}
        self.lower: dict[int, float] = {}
        """The bounds that the file gives. The others are 0 and infinity."""
        self.upper: dict[int, float] = {}
        self.whole: set[int] = set()
        self.binary: set[int] = set()
        self.row_names: list[str] = []
        self.row_lower: list[float] = []
        self.row_upper: list[float] = []
        self.entry_rows, self.entry_variables = array("i"), array("i")
        self.coefficients = array("d")

    def variable(self, name: str) -> int:
        return self.variables.setdefault(name, len(self.variables))

    def add_row(self, name: str, lower: float, upper: float) -> int:
        self.row_names.append(name or f"row {len(self.row_names) + 1}")
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        return len(self.row_names) - 1

    def misspelling(self, used: int) -> str | None:
        """The variables from `used` on are only declared. Is one like a variable that is not?"""
        names = list(self.variables)
        declared = {*self.lower, *self.upper, *self.binary}
        undeclared = [name for at, name in enumerate(names[:used]) if at not in declared][:2000]
        for name in names[used : used + 5]:
            for meant in difflib.get_close_matches(name, undeclared, n=1, cutoff=0.75):
                return f"{quoted(name)} is declared and never used; was {quoted(meant)} meant?"
        return None

    def content(self) -> Content:
        names = np.array(list(self.variables), np.str_)
        costs = self._column(self.costs, 0)
        if len(found := names[~np.isfinite(costs)]) or not math.isfinite(self.offset):
            what = f"cost of {quoted(str(found[0]))}" if len(found) else "objective's constant"
            raise self._document.error(None, f"the {what} is not a finite number")
        lower, upper = self._bounds(names)
        is_whole = self._column(dict.fromkeys(self.whole | self.binary, 1), 0) > 0
        is_binary = is_whole & (lower > -1) & (upper < 2)
        if not is_binary.any():
            cause = "the model has no 0/1 variable, and only those can have uncertain costs"
            raise self._document.error(None, cause)
        data = self._rules(names, is_binary, lower, upper)
        if not is_binary.all():
            parts: list[Any] = [each[~is_binary] for each in (names, costs, lower, upper, is_whole)]
            data |= OtherVariables(*parts)._asdict()
        if self.offset:
            data[OFFSET] = np.array(self.offset)
        return Content(
            name=self._document.name,
            format=self._format,
            labels=tuple(names[is_binary].tolist()),
            node_costs=Costs(costs[is_binary], None),
            data=data,
            defaults={"maximise": True} if self.maximise else {},
        )

    def _column(self, given: dict[int, float], default: float) -> Floats:
        column = np.full(len(self.variables), default, np.float64)
        column[list(given)] = list(given.values())
        return column

    def _bounds(self, names: NDArray[np.str_]) -> tuple[Floats, Floats]:
        """A binary keeps within 0 and 1 whatever its bounds, and within its bounds too."""
        lower, upper = self._column(self.lower, 0), self._column(self.upper, math.inf)
        lower[lower <= -_STANDS_FOR_INFINITY] = -math.inf
        upper[upper >= _STANDS_FOR_INFINITY] = math.inf
        binary = list(self.binary)
        lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
        for at in np.flatnonzero((lower > upper) | np.isposinf(lower) | np.isneginf(upper)):
            cause = f"{quoted(str(names[at]))} must be from {lower[at]:g} to {upper[at]:g}"
            advice = "; give its lower bound, which is 0 otherwise" * (at not in self.lower)
            raise self._document.error(None, f"{cause}, which no number is{advice}")
        return lower, upper

    def _rules(
        self, names: NDArray[np.str_], is_binary: NDArray[np.bool_], lower: Floats, upper: Floats
    ) -> dict[str, NDArray[Any]]:
        """The model's rows, and one more for each 0/1 variable that its bounds fix."""
        from scipy import sparse

        rows, variables = np.array(self.entry_rows), np.array(self.entry_variables)
        coefficients = np.array(self.coefficients)
        row_lower, row_upper = np.array(self.row_lower), np.array(self.row_upper)
        is_bad = np.isposinf(row_lower) | np.isneginf(row_upper)
        is_bad |= np.isnan(row_lower) | np.isnan(row_upper)
        is_bad[rows[~np.isfinite(coefficients)]] = True
        for row in np.flatnonzero(is_bad):
            cause = f"the rule {quoted(self.row_names[row])} has a number that is not finite"
            raise self._document.error(None, cause)
        # A huge right-hand side means "no limit", unless the row's coefficients are huge too.
        extent = np.minimum(np.maximum(-lower, upper), _LARGEST_USUAL_VALUE)
        with np.errstate(over="ignore"):
            reach = np.bincount(rows, np.abs(coefficients) * extent[variables], len(row_lower))
        row_lower[-row_lower >= np.maximum(reach, _STANDS_FOR_INFINITY)] = -math.inf
        row_upper[row_upper >= np.maximum(reach, _STANDS_FOR_INFINITY)] = math.inf
        fixed = np.flatnonzero(is_binary & ((lower > 0) | (upper < 1)))
        place = np.argsort(np.argsort(~is_binary, kind="stable"))
        cells = np.r_[rows, len(row_lower) + np.arange(len(fixed))], place[np.r_[variables, fixed]]
        shape = len(row_lower) + len(fixed), len(names)
        return rules_of(
            [*self.row_names, *(f"bounds of {name}" for name in names[fixed])],
            sparse.coo_array((np.r_[coefficients, np.ones(len(fixed))], cells), shape=shape),
            np.r_[row_lower, lower[fixed]],
            np.r_[row_upper, upper[fixed]],
        )._asdict()
