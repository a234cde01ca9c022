"""Whether observations are what they are taken for: not counters, repeats, codes or prices."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ...base.errors import counted, quoted
from ...model.content import Floats
from ...model.load_options import HISTORY, LoadOptions
from ..costs.columns import Columns
from ..costs.titles import key_of
from ..files.document import Document
from .dates import is_date

_is_counter_title = re.compile(r"index|unnamed[0-9]+|level[0-9]|t|time|step|no|nr|id|row").fullmatch
_is_whole = re.compile(r"[0-9]{1,18}(?:\.0)?").fullmatch
_NINES = (99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999)
_CODES = (*_NINES, *(-code for code in _NINES), -0.9999, -9.99, -99, -99.9, -888, -32768)
# The mean squared step over the variance is about 2 for returns, and far less for prices.
_LARGEST_STEPS_OF_PRICES = 1.0


def counts_rows(columns: Columns, at: int) -> bool:
    """Whether a history's column numbers its rows. `T` above returns is a stock."""
    rows = [row for row in columns.first_rows if at < len(row)]
    if not rows or not all(_is_whole(row[at]) for row in rows):
        return False
    steps, name = np.diff([float(row[at]) for row in rows]), columns.names[at]
    is_in_order = (steps > 0).all() or (steps < 0).all()
    if _is_counter_title(key_of(name)) and (at == 0 or is_in_order or not name.isupper()):
        return True
    if not is_in_order:
        return False
    numbers = (row[other] for row in rows for other in columns.numeric if other < len(row))
    has_fractions, is_even = not all(map(_is_whole, numbers)), (abs(steps) == 1).all()
    # Away from the left edge, it takes more rows to rule out chance.
    least = 3 if at == 0 else 4 if is_even and has_fractions else 6 if is_even else 20
    return len(rows) >= least and bool(is_even or has_fractions)


def check_repeats(
    document: Document, lines: NDArray[np.int64], occasions: Sequence[str], samples: Floats
) -> None:
    """Warn of a date that recurs. A weekday or an hour may, unless all its numbers do too."""
    firsts: dict[str, int] = {}
    repeats = [(row, firsts.setdefault(name, row)) for row, name in enumerate(occasions)]
    repeats = [(row, first) for row, first in repeats if row != first]
    if repeats and not any(map(is_date, (occasions[0], *occasions[0].split()))):
        copies = ((r, f) for r, f in repeats if np.array_equal(samples[:, r], samples[:, f]))
        repeats = [(row, first) for row, first in copies if (samples[:, row] % 1).any()]
    if repeats:
        row, first = repeats[0]
        document.warn(
            int(lines[row]),
            f"the occasion {quoted(occasions[row])} is also on line {lines[first]}, and "
            f"{counted(len(repeats), 'row')} in all would count twice; remove what is repeated",
        )


def check_observations(document: Document, samples: Floats, name_of: Callable[[int], str]) -> None:
    """Warn of codes and of prices. `samples` has a row for each element, and NaN for a gap."""
    options, is_code = document.options, np.isin(samples, _CODES)
    for element in np.flatnonzero(is_code.any(axis=1)).tolist():
        own = samples[element]
        others = own[~is_code[element] & ~np.isnan(own)]
        is_code[element] &= _stands_apart(own, others) if len(others) else own < 0
    is_whole = samples % 1 == 0
    fractions = np.where(is_whole | is_code, 0, np.nan_to_num(np.abs(samples)))
    # Whatever the code, a whole number far beyond a series of fractions is not one of them.
    has_fractions = (fractions > 0).sum(axis=1) > np.maximum(is_whole.sum(axis=1), 2)
    is_code |= has_fractions[:, None] & (np.abs(samples) / 50 > fractions.max(axis=1)[:, None])
    if options.samples == HISTORY and has_fractions.mean() > 0.5:
        is_large = np.nanmax(samples, axis=1) / 10 > fractions.max()
        is_count = (is_whole & (samples >= 0)).all(axis=1) & is_large
        if is_count.any() and (samples < 0).any():
            cause = f"{name_of(int(is_count.argmax()))} has whole numbers far above the others"
            document.warn(None, f"{cause}, and is read as an element; if it is none, remove it")
    if is_code.any():
        element, occasion = np.argwhere(is_code)[0].tolist()
        document.warn(
            None,
            f"{name_of(element)} has {samples[element, occasion]:.10g}, which is read as an "
            f"observation but looks like a code for a missing one; if so, empty such cells "
            f"({int(is_code.sum()):,} in all)",
        )
    if options.samples == HISTORY or options.wants_correlation:
        _warn_of_prices(document, np.where(is_code, np.nan, samples))


def _stands_apart(values: Floats, others: Floats) -> NDArray[np.bool_]:
    usual, low = np.percentile(np.abs(others), 75), others.min()
    is_far_below = (values < min(low, 0)) & ((values < -3 * usual) | (low > usual / 2))
    return is_far_below | (values > max(8 * usual, others.max()))


def _warn_of_prices(document: Document, samples: Floats) -> None:
    """Beside returns, only a series above them all is suspect, so no interest rate is."""
    is_rare = (samples == 0).mean(axis=1, keepdims=True) <= 0.25
    samples = np.where((samples == 0) & is_rare, np.nan, samples)  # A price of 0 is a gap.
    lows = np.fmin.reduce(samples, axis=1)
    is_suspect = lows > max(np.nanmax(samples[lows < 0], initial=0), 0)
    if _are_prices(samples[is_suspect], document.options):
        which = (
            "these look like prices, since all"
            if is_suspect.all()
            else "some series look like prices, since their numbers"
        )
        document.warn(
            None,
            f"{which} are positive and each is near the last; "
            "if you mean returns, divide each price by the one before it and subtract 1",
        )


def _are_prices(samples: Floats, options: LoadOptions) -> bool:
    highs = np.nanmax(samples, axis=1, keepdims=True)
    has_steps = ~np.isnan(np.diff(samples)).all(axis=1)
    moving = (samples / highs)[(samples < highs).any(axis=1) & has_steps]
    if samples.shape[1] < 3 or not len(moving):
        return False
    steps = np.diff(moving)
    ratio = np.nanmedian(np.nanmean(steps**2, axis=1) / np.nanvar(moving, axis=1, ddof=1))
    if not options.maximise:  # Costs such as hourly travel times drift too, though less.
        return bool(ratio < _LARGEST_STEPS_OF_PRICES / 10)
    # A few occasions show no drift, but steps that are small beside the level still tell.
    is_level = samples.shape[1] < 12 and np.nanmedian(np.abs(steps)) < 0.05
    return bool(ratio < _LARGEST_STEPS_OF_PRICES or is_level)
