"""An integer program as plain arrays. Each change gives a new one."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False, kw_only=True)
class Program:
    """The elements are its first variables, and the instance's rules its first rows."""

    starts: NDArray[np.int64]
    variables: NDArray[np.int32]
    coefficients: Floats
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    is_whole: Flags

    @property
    def size(self) -> int:
        return len(self.lower)

    @property
    def is_free(self) -> Flags:
        return self.lower < self.upper

    @cached_property
    def rows(self) -> NDArray[np.int64]:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.starts))

    def with_row(self, variables: Any, coefficients: Any, lower: float, upper: float) -> "Program":
        return replace(
            self,
            starts=np.append(self.starts, self.starts[-1] + len(variables)),
            variables=np.append(self.variables, variables).astype(np.int32),
            coefficients=np.append(self.coefficients, coefficients),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
        )

    def with_whole_variable(self, reach: float) -> "Program":
        return replace(
            self,
            lower=np.append(self.lower, -reach),
            upper=np.append(self.upper, reach),
            is_whole=np.append(self.is_whole, True),
        )

    def with_fixed(self, variables: NDArray[np.int64], values: NDArray[Any]) -> "Program":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[variables] = upper[variables] = values[variables]
        return replace(self, lower=lower, upper=upper)

    def differing_from(self, chosen: Flags, elements: NDArray[np.int64]) -> "Program":
        """Only the solutions that differ from this choice in one of these elements."""
        present = chosen[elements]
        return self.with_row(elements, 1.0 - 2 * present, 1 - int(present.sum()), math.inf)
