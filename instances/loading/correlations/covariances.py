"""The data of correlated costs, from the option `correlation` or `covariance`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.reporter import Reporter
from ...base.spelling import setting
from ...model.content import CORRELATED, Costs
from ...model.load_options import LoadOptions
from ...reading.formats.matrix_tables import SPECIFIC, Grid, Pairs
from .checks import Checks
from .elements import Elements
from .sources import Floats, given_matrix, rows_in_order, square_of_grid, square_of_pairs

Variances = NDArray[Any]


def with_matrix(
    costs: Costs,
    elements: Elements,
    options: LoadOptions,
    reporter: Reporter,
    *,
    correlation: str | None,
    covariance: str | None,
) -> Costs:
    """The costs, correlated as one of the two sources says. A covariance can supply variances."""
    if correlation is not None and covariance is not None:
        raise InputError(f"give {setting('correlation')} or {setting('covariance')}, not both")
    source = covariance if correlation is None else correlation
    if source is None:
        return costs
    checks = Checks(str(source), elements)
    if correlation is not None and costs.variances is None:
        advice = f"add a column of them, or give {setting('cv', 0.3)} or {setting('covariance')}"
        raise checks.error(f"correlations need the costs' standard deviations; {advice}")
    given = given_matrix(source, elements, options, reporter)
    if isinstance(given, Grid) and given.has_loadings:
        if correlation is not None:
            raise checks.error(f"these are factor loadings, which go after {setting('covariance')}")
        variances, data = _of_loadings(given, costs.variances, checks)
    else:
        variances, data = _of_square(given, costs.variances, checks, correlation is not None)
    if costs.variances is None and _are_means_in_percent(elements, costs):
        reporter.warn(
            f"{source}: the means are in percent, so this is read in percent squared, where a "
            "deviation of 20% is a variance of 400; if it has 0.04 for that, multiply by 10,000"
        )
    if checks.mended:
        reporter.warn(f"{source}: mended as mere rounding: {'; '.join(checks.mended)}")
    return costs._replace(variances=variances, cost_model=CORRELATED, cost_data=data)


def _are_means_in_percent(elements: Elements, costs: Costs) -> bool:
    reading = elements.reading.joined(costs.reading)
    title = reading.columns.get("mean", "")
    cells = reading.user_columns(range(min(len(elements), 20))) if title else {}
    return "%" in title or any(cell.endswith("%") for cell in cells.get(title, ()))


def _of_square(
    given: Grid | Pairs | Floats, variances: Variances | None, checks: Checks, is_correlation: bool
) -> tuple[Variances, dict[str, Floats]]:
    if isinstance(given, Grid):
        matrix = square_of_grid(given, checks.elements, checks.source)
    elif isinstance(given, Pairs):
        matrix = square_of_pairs(given, checks.elements, checks.source)
    else:
        matrix = given
    has_no_row = np.isnan(matrix).all(axis=1)
    diagonal = 1.0 if is_correlation else np.nan if variances is None else variances
    np.fill_diagonal(matrix, np.where(np.isnan(matrix.diagonal()), diagonal, matrix.diagonal()))
    variances = matrix.diagonal().copy() if variances is None else variances
    # A certain cost has no correlations, and pandas writes none.
    is_needed = np.outer(variances != 0, variances != 0)
    if (gaps := np.isnan(matrix) & is_needed).any():
        _refuse_gap(gaps, has_no_row & (variances != 0), checks)
    matrix = np.nan_to_num(matrix, copy=False)
    convert = checks.from_correlation if is_correlation else checks.from_covariance
    return variances, {"covariance": convert(matrix, variances)}


def _refuse_gap(gaps: NDArray[np.bool_], has_no_row: NDArray[np.bool_], checks: Checks) -> None:
    name = checks.elements.name
    if gaps.diagonal().any():
        raise checks.error(f"the variance of {name(int(gaps.diagonal().argmax()))} is missing")
    if has_no_row.any():
        cause = f"the matrix has no numbers for {name(int(has_no_row.argmax()))}"
        raise checks.error(f"{cause}; only rows of two labels and a value may leave pairs out")
    one, other = divmod(int(gaps.argmax()), len(gaps))
    raise checks.error(f"the value for {name(one)} and {name(other)} is missing")


def _of_loadings(
    grid: Grid, variances: Variances | None, checks: Checks
) -> tuple[Variances, dict[str, Floats]]:
    """Σ is F·Fᵀ, plus each element's specific variance on the diagonal."""
    titles = [title.lower() for title in grid.columns]
    if len(set(titles)) < len(titles) or titles == [SPECIFIC]:
        raise checks.error("expected the columns factor 1, factor 2 and so on, each once")
    values = rows_in_order(grid, checks.elements, checks.source)
    is_needed = True if variances is None else variances != 0
    if (gaps := np.isnan(values).any(axis=1) & is_needed).any():
        raise checks.error(f"a loading of {checks.elements.name(int(gaps.argmax()))} is missing")
    values, is_specific = np.nan_to_num(values), np.array(titles) == SPECIFIC
    factors, specific = values[:, ~is_specific], values[:, is_specific].sum(axis=1)
    if specific[at := int(specific.argmin())] < 0:
        raise checks.error(f"the specific variance of {checks.elements.name(at)} is negative")
    own: Floats = np.square(factors).sum(axis=1) + specific
    variances = own if variances is None else variances
    checks.compare(own, variances)
    if checks.mended:
        ratios = variances / np.where(own, own, 1)
        factors, specific = factors * np.sqrt(ratios)[:, None], specific * ratios
    return variances, {"factors": factors} | ({SPECIFIC: specific} if is_specific.any() else {})
