"""Means and variances from the chosen columns: estimates with their units, or observations."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import quoted
from ...base.spelling import setting
from ...model.content import Costs
from ...model.load_options import HISTORY, ROWS
from .cells import Cells, Refusal, cost_column, finite
from .columns import Columns, asked_columns, listed
from .titles import SPREADS, THREE_POINTS, Title, columns_called, key_of
from .units import IN_PERCENT, PERCENT, Unit, conversion, is_known

# A deviation of more than thrice the mean is rarer than a percentage without its sign.
_LARGEST_LIKELY_SHARE = 3
_SUMMARIES = {"total", "sum", "all", "mean", "avg", "average", "std", "sd", "stdev", "variance"}


@dataclass(frozen=True)
class Estimates:
    """The cells of the cost columns, as plain numbers."""

    columns: Columns
    roles: dict[str, int]
    cells: dict[int, Cells]
    refuse: Refusal
    signed: bool = False
    """Whether a mean may be negative."""
    is_objective: bool = True
    """The option `columns` settles doubts about the objective, but not about a rule's column."""

    def costs(self, means: NDArray[Any] | None = None) -> Costs:
        """`means` stand in where there is no such column."""
        if "likely" in self.roles:
            return self._by_pert()
        if means is None:
            means = cost_column(self._cells("mean"), "mean", self.refuse, signed=self.signed)
        spreads = [self._variances(role, means) for role in SPREADS if role in self.roles]
        if len(spreads) > 1:
            exact, rounded = np.sqrt(spreads[0][0]), np.sqrt(spreads[1][0])
            if len(apart := np.flatnonzero(abs(exact - rounded) > 0.05 * exact)):
                raise self.refuse(
                    int(apart[0]),
                    "the variance is not the square of the std; choose one with "
                    f"{setting('columns', 'variance=NAME')} or {setting('columns', 'std=NAME')}",
                )
        variances, note = spreads[0] if spreads else (None, "")
        return Costs(means, variances, note=note)

    def _cells(self, role: str) -> Cells:
        return self.cells[self.roles[role]]

    def _title(self, role: str) -> Title:
        return self.columns.titles[self.roles[role]]

    def _name(self, role: str) -> str:
        return quoted(self.columns.names[self.roles[role]] or f"column {self.roles[role] + 1}")

    def _unit(self, role: str) -> Unit | None:
        return self.columns.unit(self.roles[role]) if role in self.roles else None

    def _is_percent(self, role: str) -> bool:
        return (unit := self._unit(role)) is not None and unit.measure == PERCENT

    def _was_asked(self, role: str) -> bool:
        return self.is_objective and role in asked_columns(self.columns.options.columns)

    def _by_pert(self) -> Costs:
        if len({self._is_percent(role) for role in THREE_POINTS}) > 1:
            raise self.columns.error(
                "only some of the three estimates are in percent; convert them"
            )
        low, likely, high = (
            finite(self._cells(role), role, self.refuse, signed=self.signed)
            * float(self._factor(role, "likely"))
            for role in THREE_POINTS
        )
        # Of gains, the optimistic estimate is the higher one.
        is_outside = (likely < np.minimum(low, high)) | (likely > np.maximum(low, high))
        if is_outside.any():
            between = f"{self._name('min')} and {self._name('max')}"
            cause = f"{self._name('likely')} is not between {between}"
            raise self.refuse(int(is_outside.argmax()), cause)
        with np.errstate(over="ignore", invalid="ignore"):
            means, variances = (low + high + 4 * likely) / 6, (high - low) ** 2 / 36
        return Costs(_without_noise(means), _without_noise(variances), note="PERT estimates")

    def _variances(self, role: str, means: NDArray[Any]) -> tuple[NDArray[Any], str]:
        cells, is_percent = self._cells(role), self._is_percent(role)
        is_own_unit = role in ("variance", "std") and is_percent == self._is_percent("mean")
        mean_has_signs = self.roles.get("mean") in self.columns.with_percent_signs
        is_plain = not is_percent and (role == "variance" or (role == "std" and not mean_has_signs))
        if is_own_unit or is_plain:
            variances = cost_column(cells, role, self.refuse)
            if self._is_percent("mean") and not self._unit(role) and not self._was_asked(role):
                self._warn_of_shares(role, variances, means, is_sure=mean_has_signs)
            if (factor := self._factor(role, "mean")) == 1:
                return variances, ""
            with np.errstate(over="ignore"):
                return _without_noise(variances * float(factor**2)), f"{self._name(role)} converted"
        # Only a percentage is commonly one of the mean; basis points are an amount.
        if role == "variance" or (role == "std" and self._unit(role) != IN_PERCENT):
            cause = f"{self._name(role)} and the mean have different units, as one is in percent"
            cause += " or basis points" * (IN_PERCENT not in map(self._unit, self.roles))
            raise self.columns.error(f"{cause}; convert one")
        values = finite(cells, role, self.refuse, signed=False)
        whole = self._whole(role, values)
        if role == "std" and self._title(role).role != "cv":
            remark = f"read {self._name(role)} as a percentage of the mean"
            self.columns.warn(f"{remark}; if the mean is in percent too, put % in its title")
        with np.errstate(over="ignore", invalid="ignore"):
            variances = _without_noise((means * values / whole) ** 2)
        return variances, f"deviations {'in percent' if whole == 100 else 'as shares'} of the mean"

    def _warn_of_shares(
        self, role: str, variances: NDArray[Any], means: NDArray[Any], *, is_sure: bool
    ) -> None:
        """A spreadsheet that shows a mean as 6% holds 0.06, and works out the spread from that."""
        largest = float(variances.max(initial=0)) ** 0.5
        if 0 < largest < (1 if is_sure else min(1, np.abs(means).max() / 20)):
            self.columns.warn(
                f"{self._name(role)} has no unit, so it is read in that of {self._name('mean')}, "
                f"and the largest deviation is {largest:.3g} in that unit; if it is "
                f"{largest:.1%}, write the means as shares too, such as 0.06 for 6%, and if not, "
                f"give {self.columns.naming(self.roles)}"
            )

    def _whole(self, role: str, values: NDArray[np.float64]) -> int:
        """The number that stands for a deviation as large as the mean: 1 or 100."""
        at, largest = self.roles[role], values.max(initial=0)
        if at in self.columns.with_percent_signs or role == "percent":
            return 100
        if role == "cv" and self._was_asked(role):
            return 1
        # A spreadsheet keeps 20 % as 0.2, and may export it so.
        is_percent = self._title(role).is_percent
        if (0 < largest <= 1) if is_percent else largest > _LARGEST_LIKELY_SHARE:
            if not self.is_objective:
                cause = f"{largest:g} in {self._name(role)} may be a share or a percentage"
                raise self.columns.error(f"{cause}; write the cells with a % sign, as in 20%")
            mean = {"mean": self.roles["mean"]} if "mean" in self.roles else {}
            raise self.columns.error(
                f"{largest:g} in {self._name(role)} is {largest:g} % of the mean with "
                f"{self.columns.naming(mean | {'percent': at})}, and {100 * largest:g} % with "
                f"{self.columns.naming(mean | {'cv': at})}; say which"
            )
        return 100 if is_percent else 1

    def _factor(self, role: str, reference: str) -> Fraction:
        if reference not in self.roles:
            return Fraction(1)
        units = self._unit(role), self._unit(reference)
        # A word of two letters that stands where the other title has its unit, as in `sd_us`.
        odd = self._title(role).quantity ^ self._title(reference).quantity
        if units.count(None) == 1 and any(len(word) == 2 and word.isalpha() for word in odd):
            bare = self._title(reference if units[0] else role).quantity
            if odd <= bare and len(odd) == 1 and not self._was_asked(role):
                both = f"{self._name(reference)} and {self._name(role)}"
                self.columns.warn(f"{both} are read in one unit; if they differ, convert one")
        if (factor := conversion(*units)) is not None:
            return factor
        if self._was_asked(role):
            return Fraction(1)
        cause = f"{self._name(reference)} and {self._name(role)} have different units; convert one"
        if self.is_objective and not all(map(is_known, units)):
            cause += f", or if they are the same, give {self.columns.naming(self.roles)}"
        raise self.columns.error(cause)


def _without_noise(values: NDArray[Any]) -> NDArray[np.float64]:
    """The values rounded to 14 digits, so that 7 % of 12.3 is the same however it was spelt."""
    with np.errstate(all="ignore"):
        places = 13 - np.floor(np.log10(np.abs(values)))
        scale = 10.0 ** np.clip(places, 0, 22)
        return np.where((places >= 0) & (places <= 22), np.rint(values * scale) / scale, values)


def is_summary(title: str) -> bool:
    return key_of(title) in _SUMMARIES


def names_columns(samples: str | None) -> bool:
    """Whether this value of the option `samples` is a range of columns."""
    return samples not in (None, ROWS, HISTORY)


def named_samples(text: str, names: list[str], *, by_number: bool = True) -> list[int] | None:
    """The columns of `FIRST:LAST`, or of several such between commas. A title may have a colon."""

    def place(name: str) -> int | None:
        if found := columns_called(name := name.strip(), names):
            return found[0] if len(found) == 1 else None
        is_number = by_number and name.isdecimal() and len(name) < 7
        return int(name) - 1 if is_number and 1 <= int(name) <= len(names) else None

    def span(part: str) -> range | None:
        for cut in (at for at, mark in enumerate(part) if mark == ":"):
            first, last = place(part[:cut]), place(part[cut + 1 :])
            if first is not None and last is not None:
                return range(min(first, last), max(first, last) + 1)
        return None if (only := place(part)) is None else range(only, only + 1)

    spans = [whole] if (whole := span(text)) else list(map(span, text.split(",")))
    return sorted({at for each in spans for at in each or ()}) if all(spans) else None


def sample_columns(columns: Columns) -> list[int]:
    """The columns that the option `samples` names."""
    text = columns.options.samples
    if not text or not names_columns(text):
        return []
    asked = setting("samples", text)
    if (places := named_samples(text, columns.names)) is None:
        raise columns.error(f"{asked} names no columns; they are {listed(columns.names)}")
    if len(places) < 2:
        raise columns.error(
            f"{asked} is one column, and a variance needs two; if each row is an observation, "
            f"give {setting('samples', ROWS)}"
        )
    unit = next(filter(None, (columns.titles[at].unit for at in places)), None)
    for at in places:
        name, own = columns.names[at], columns.titles[at].unit
        if is_summary(name):
            raise columns.error(f"{asked} takes in {quoted(name)}, which is no observation")
        if conversion(own, unit) not in (1, None) and len(key_of(name)) > 2:
            raise columns.error(f"{quoted(name)} has another unit than the other observations")
    return places


def from_rows(values: NDArray[np.float64], elements: NDArray[Any]) -> Costs:
    """The mean and the sample variance of each element, which has at least two of the values."""
    counts = np.bincount(elements)
    # Measured from one of its own values, an element that never varies has no variance at all.
    origins = np.empty(len(counts))
    origins[elements] = values
    with np.errstate(over="ignore", invalid="ignore"):
        offsets = values - origins[elements]
        shifts = np.bincount(elements, offsets) / counts
        variances = np.bincount(elements, (offsets - shifts[elements]) ** 2) / (counts - 1)
        means = np.where(variances == 0, origins, np.bincount(elements, values) / counts)
    least, most = int(counts.min()), int(counts.max())
    note = f"{least:,}" + f" to {most:,}" * (most > least)
    return Costs(means, variances, note=f"{note} samples")
