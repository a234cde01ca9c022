"""Small mixed integer programs in fractions, where no tolerance decides anything.

This is the primal simplex method with bounded variables and Bland's rule, under depth-first branch
and bound. It is far slower than HiGHS, so it gives up after a set amount of work.
"""

import copy
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from .....instances.model.content import Floats
from .....instances.model.problems.linear_data import as_fraction
from ...highs import ModelStatus

Number = Any
"""A fraction or an integer; a missing bound is an infinite float."""


class RationalProgram(NamedTuple):
    matrix: list[list[Number]]
    """The dense matrix, row by row."""
    row_lower: list[Number]
    row_upper: list[Number]
    lower: list[Number]
    upper: list[Number]
    is_whole: list[bool]

    def moved(self, lower_by: list[Number], upper_by: list[Number]) -> "RationalProgram":
        """The program with these amounts added to the rows' bounds."""
        lower, upper = plus(self.row_lower, lower_by), plus(self.row_upper, upper_by)
        return self._replace(row_lower=lower, row_upper=upper)


class RationalResult(NamedTuple):
    status: ModelStatus
    """`STOPPED` if the work ran out. `UNBOUNDED` is said only of a feasible program."""
    values: list[Number] | None = None
    """The best solution found."""


def first_feasible(
    programs: Iterable[RationalProgram], costs: list[Number], most_work: int
) -> RationalResult:
    """The result for the first of these programs that is not infeasible."""
    results = (rational_minimum(program, costs, most_work) for program in programs)
    feasible = (result for result in results if result.status is not ModelStatus.INFEASIBLE)
    return next(feasible, RationalResult(ModelStatus.INFEASIBLE))


def rational_minimum(
    program: RationalProgram, costs: list[Number], most_work: int
) -> RationalResult:
    """`most_work` limits the number of products."""
    size, best, least = len(costs), None, math.inf
    if any(low > high for low, high in zip(program.lower, program.upper, strict=True)):
        return RationalResult(ModelStatus.INFEASIBLE)
    nodes = [_Tableau(program, costs)]
    while nodes:
        node = nodes.pop()
        status, most_work = node.optimise(most_work)
        if status is ModelStatus.UNBOUNDED:
            status = rational_minimum(program, [0] * size, most_work).status
            return RationalResult(
                ModelStatus.UNBOUNDED if status is ModelStatus.OPTIMAL else status
            )
        if status is ModelStatus.STOPPED:
            return RationalResult(status, best)
        values = node.values[:size]
        cost = sum(cost * value for cost, value in zip(costs, values, strict=True))
        if status is ModelStatus.INFEASIBLE or cost >= least:
            continue
        fractional = (j for j in range(size) if program.is_whole[j] and values[j] % 1)
        if (variable := next(fractional, None)) is None:
            best, least = values, cost
        else:
            nodes += node.branches(variable)
    return RationalResult(ModelStatus.INFEASIBLE if best is None else ModelStatus.OPTIMAL, best)


def fractions_of(numbers: Floats) -> list[Number]:
    return [number if math.isinf(number) else as_fraction(number) for number in numbers.tolist()]


def plus(bounds: list[Number], amounts: list[Number]) -> list[Number]:
    pairs = zip(bounds, amounts, strict=True)
    return [bound if isinstance(bound, float) else bound + amount for bound, amount in pairs]


class _Tableau:
    """Each row's total is a further variable. `rows` gives the basic variables from the others."""

    def __init__(self, program: RationalProgram, costs: list[Number]) -> None:
        size = len(costs)
        self.lower = [*program.lower, *program.row_lower]
        self.upper = [*program.upper, *program.row_upper]
        for j in range(size):
            if program.is_whole[j]:
                self.lower[j] = _rounded(math.ceil, self.lower[j])
                self.upper[j] = _rounded(math.floor, self.upper[j])
        self.rows = [list(map(Fraction, row)) for row in program.matrix]
        self.reduced_costs = list(costs)
        self.nonbasic, self.basic = list(range(size)), list(range(size, len(self.lower)))
        start = [min(max(0, self.lower[j]), self.upper[j]) for j in range(size)]
        totals = [sum(a * x for a, x in zip(row, start, strict=True) if x) for row in self.rows]
        self.values: list[Number] = start + totals

    def branches(self, variable: int) -> list["_Tableau"]:
        """The two children, with the nearer one last."""
        down, up, value = self._copy(), self._copy(), self.values[variable]
        down.upper[variable], up.lower[variable] = math.floor(value), math.ceil(value)
        return [up, down] if 2 * (value % 1) < 1 else [down, up]

    def _copy(self) -> "_Tableau":
        """Pivots replace rows and never change them, so children can share them."""
        twin = copy.copy(self)
        vars(twin).update({name: list(part) for name, part in vars(self).items()})
        return twin

    def optimise(self, work: int) -> tuple[ModelStatus, int]:
        """Run the simplex method. Returns how it ended, and how much of the work is left."""
        if any(low > high for low, high in zip(self.lower, self.upper, strict=True)):
            return ModelStatus.INFEASIBLE, work
        while (work := work - (len(self.rows) + 1) * len(self.nonbasic)) > 0:
            signs = [self._violation_sign(variable) for variable in self.basic]
            # While a basic variable is outside its bounds, the sum of such excesses is the cost.
            broken = [(sign, row) for sign, row in zip(signs, self.rows, strict=True) if sign]
            slopes = self.reduced_costs
            if broken:
                slopes = [sum(sign * row[j] for sign, row in broken) for j in range(len(slopes))]
            improving = [
                (variable, column)
                for column, (variable, slope) in enumerate(zip(self.nonbasic, slopes, strict=True))
                if slope and self.values[variable] != (self.lower, self.upper)[slope < 0][variable]
            ]
            if not improving:
                return ModelStatus.INFEASIBLE if broken else ModelStatus.OPTIMAL, work
            column = min(improving)[1]
            if not self._move(column, 1 if slopes[column] < 0 else -1, signs):
                return ModelStatus.UNBOUNDED, work
        return ModelStatus.STOPPED, work

    def _violation_sign(self, variable: int) -> int:
        value = self.values[variable]
        return (value > self.upper[variable]) - (value < self.lower[variable])

    def _move(self, column: int, direction: int, signs: list[int]) -> bool:
        """Move this nonbasic variable until some variable meets a bound. False if none does."""
        entering, stops = self.nonbasic[column], []
        moving = [(entering, direction, 0, -1)] + [
            (self.basic[place], direction * row[column], signs[place], place)
            for place, row in enumerate(self.rows)
            if row[column]
        ]
        for variable, rate, sign, place in moving:
            bound = (self.upper if (sign > 0 if sign else rate > 0) else self.lower)[variable]
            if sign * rate <= 0 and not isinstance(bound, float):
                stops.append((Fraction(bound - self.values[variable]) / rate, variable, place))
        if not stops:
            return False
        step, _, place = min(stops)
        for variable, rate, _, _ in moving:
            self.values[variable] += rate * step
        if place >= 0:
            self._pivot(place, column)
        return True

    def _pivot(self, place: int, column: int) -> None:
        pivot = self.rows[place][column]
        solved = [-entry / pivot for entry in self.rows[place]]
        solved[column] = 1 / pivot

        def substituted(row: list[Number]) -> list[Number]:
            if not (factor := row[column]):
                return row
            row = [*row[:column], 0, *row[column + 1 :]]
            pairs = zip(row, solved, strict=True)
            return [old + factor * new if new else old for old, new in pairs]

        self.rows = [solved if at == place else substituted(r) for at, r in enumerate(self.rows)]
        self.reduced_costs = substituted(self.reduced_costs)
        self.basic[place], self.nonbasic[column] = self.nonbasic[column], self.basic[place]


def _rounded(rounding: Any, bound: Number) -> Number:
    return bound if isinstance(bound, float) else rounding(bound)
