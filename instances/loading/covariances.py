"""The data of correlated costs, from the option `correlation` or `covariance`."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, located, quoted
from ..base.reporter import Reporter
from ..base.spelling import setting
from ..model.content import CORRELATED, Costs, Floats
from ..model.load_options import LoadOptions
from ..model.rules import parsed_rule
from ..reading.formats.matrix_tables import SPECIFIC, LabelledMatrix, Pairs
from .effects import no_effect
from .matrix_sources import Elements, given_matrix, rows_in_order, square_of_grid, square_of_pairs

Variances = NDArray[Any]
_FLOAT_ERROR = 1e-9
# How far a correlation with two decimals, and a deviation with three digits, may be off.
_ROUNDING, _DEVIATION_ROUNDING = 0.005, 0.01


def with_matrix(
    costs: Costs, elements: Elements, options: LoadOptions, reporter: Reporter
) -> Costs:
    """The costs, correlated as the options' matrix says. A covariance can supply variances."""
    correlation, covariance = options.correlation, options.covariance
    if correlation is not None and covariance is not None:
        raise InputError(f"give {setting('correlation')} or {setting('covariance')}, not both")
    source = covariance if correlation is None else correlation
    assert source is not None
    checks = _Checks(str(source), elements)
    if correlation is not None and costs.variances is None:
        advice = f"add a column of them, or give {setting('cv', 0.3)} or {setting('covariance')}"
        raise checks.error(f"correlations need the costs' standard deviations; {advice}")
    given = given_matrix(source, elements, options, reporter)
    if isinstance(given, LabelledMatrix) and given.has_loadings:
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
    if costs.variances is None and len(variances) > 1 and (variances == 1).all():
        advice = f"if it is one, give deviations in the table, and it as {setting('correlation')}"
        reporter.warn(f"{source}: every variance is 1, as in a correlation matrix; {advice}")
    uncertain = [text for text in options.require if parsed_rule(text).at is not None]
    if uncertain:
        cause = f"the correlations do not reach the rule {quoted(uncertain[0])}, whose chance "
        cause += "assumes independent amounts, and is lower if they move together"
        if not variances.any():
            raise checks.error(f"{cause}. The objective is certain, so leave out the matrix")
        reporter.warn(f"{source}: {cause}")
    elif not variances.any():
        name = "covariance" if correlation is None else "correlation"
        reporter.warn(no_effect(source, name, "the costs are certain"))
    if checks.mended:
        reporter.warn(f"{source}: mended as mere rounding: {'; '.join(checks.mended)}")
    return costs._replace(variances=variances, cost_model=CORRELATED, cost_data=data)


@dataclass(frozen=True)
class _Checks:
    """Checks that a matrix can be that of real costs, and mends what rounding explains."""

    source: str
    elements: Elements
    mended: list[str] = field(default_factory=list)
    """A clause for each fault that rounding explains."""

    def error(self, cause: str) -> InputError:
        return located(self.source, cause)

    def from_correlation(self, matrix: Floats, variances: NDArray[Any]) -> Floats:
        """The covariance matrix of these correlations."""
        off = np.abs(matrix.diagonal() - 1)
        if off[at := int(off.argmax())] > _ROUNDING:
            cause = f"the correlation of {self.elements.name(at)} with itself is {matrix[at, at]:g}"
            raise self.error(f"{cause}, not 1; covariances go after {setting('covariance')}")
        return _scaled(self._valid(matrix, matrix), variances)

    def from_covariance(self, matrix: Floats, variances: NDArray[Any]) -> Floats:
        """The covariance matrix, with just these variances on its diagonal."""
        own = matrix.diagonal()
        self.compare(own, variances)
        deviations = np.sqrt(own)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            correlations = matrix / deviations / deviations[:, None]
        correlations[matrix == 0] = 0
        valid = self._valid(correlations, matrix)
        is_sound = not self.mended and (matrix == matrix.T).all() and (own == variances).all()
        return matrix if is_sound else _scaled(valid, variances)

    def compare(self, own: Floats, variances: NDArray[Any]) -> None:
        """Check the matrix's own variances against those of the costs, which are kept."""
        if own[at := int(own.argmin())] < 0:
            raise self.error(f"the variance of {self.elements.name(at)} is negative: {own[at]:g}")
        larger = np.maximum(own, variances)
        off = np.abs(np.sqrt(own) - np.sqrt(variances)) / np.sqrt(np.where(larger, larger, 1))
        if off[at := int(off.argmax())] > _DEVIATION_ROUNDING:
            hint = f"; correlations go after {setting('correlation')}" * bool((own == 1).all())
            raise self.error(
                f"the variance of {self.elements.name(at)} is {own[at]:g} here, which contradicts "
                f"the {variances[at]:g} in {self.elements.owner}{hint}"
            )
        if off[at] > _FLOAT_ERROR:
            self.mended.append(
                f"its standard deviations differ from those in {self.elements.owner} by up to "
                f"{100 * off[at]:.2g} %"
            )

    def _valid(self, correlations: Floats, given: Floats) -> Floats:
        correlations = correlations.copy()
        np.fill_diagonal(correlations, 1)
        self._check_range(correlations)
        self._check_symmetry(correlations, given)
        return self._semidefinite(np.clip((correlations + correlations.T) / 2, -1, 1))

    def _check_range(self, correlations: Floats) -> None:
        excess, one, other = _largest(np.abs(correlations) - 1)
        if excess > _ROUNDING:
            raise self.error(
                f"the correlation of {self._pair(one, other)} comes to "
                f"{correlations[one, other]:g}, which is beyond ±1"
            )
        if excess > _FLOAT_ERROR:
            self.mended.append(f"correlations are beyond ±1 by up to {excess:.2g}")

    def _check_symmetry(self, correlations: Floats, given: Floats) -> None:
        difference, one, other = _largest(np.abs(correlations - correlations.T))
        if difference > _ROUNDING:
            raise self.error(
                f"the matrix is not symmetric: {self._pair(one, other)} have "
                f"{given[one, other]:g} one way and {given[other, one]:g} the other"
            )
        if difference > _FLOAT_ERROR:
            self.mended.append(f"its two halves differ by up to {difference:.2g} in correlation")

    def _semidefinite(self, correlations: Floats) -> Floats:
        """Negative eigenvalues are raised to 0, if that changes no more than rounding could."""
        size = len(correlations)
        if _is_definite(correlations + _FLOAT_ERROR * np.eye(size)):
            return correlations
        eigenvalues, vectors = np.linalg.eigh(correlations)
        negative = vectors[:, eigenvalues < 0]
        lack = (negative * -eigenvalues[eigenvalues < 0]) @ negative.T
        # Rounding errors are as good as random, so they move an eigenvalue by about √size of them.
        is_rounding = -eigenvalues[0] <= _ROUNDING * min(size - 1, 2 * math.sqrt(size))
        if not is_rounding or np.abs(np.triu(lack, 1)).max() > 2 * _ROUNDING:
            worst = sorted(np.argsort(-np.abs(vectors[:, 0]))[:3])
            raise self.error(
                "the matrix is not positive semidefinite, so no real costs can have it (its "
                f"correlations have the eigenvalue {eigenvalues[0]:.3g}); look first at "
                f"{', '.join(map(self.elements.name, worst))}, and estimate all pairs from the "
                "same occasions"
            )
        scale = np.sqrt(1 + lack.diagonal())
        mended = (correlations + (lack + lack.T) / 2) / np.outer(scale, scale)
        change = np.abs(mended - correlations).max()
        self.mended.append(
            f"it is not quite positive semidefinite, so correlations moved by up to {change:.2g}"
        )
        return mended

    def _pair(self, one: int, other: int) -> str:
        return f"{self.elements.name(one)} and {self.elements.name(other)}"


def _are_means_in_percent(elements: Elements, costs: Costs) -> bool:
    reading = elements.reading.joined(costs.reading)
    title = reading.columns.get("mean", "")
    cells = reading.user_columns(range(min(len(elements), 20))) if title else {}
    return "%" in title or any(cell.endswith("%") for cell in cells.get(title, ()))


def _of_square(
    given: LabelledMatrix | Pairs | Floats,
    variances: Variances | None,
    checks: _Checks,
    is_correlation: bool,
) -> tuple[Variances, dict[str, Floats]]:
    if isinstance(given, LabelledMatrix):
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


def _refuse_gap(gaps: NDArray[np.bool_], has_no_row: NDArray[np.bool_], checks: _Checks) -> None:
    name = checks.elements.name
    if gaps.diagonal().any():
        raise checks.error(f"the variance of {name(int(gaps.diagonal().argmax()))} is missing")
    if has_no_row.any():
        cause = f"the matrix has no numbers for {name(int(has_no_row.argmax()))}"
        raise checks.error(f"{cause}; only rows of two labels and a value may leave pairs out")
    one, other = divmod(int(gaps.argmax()), len(gaps))
    raise checks.error(f"the value for {name(one)} and {name(other)} is missing")


def _of_loadings(
    grid: LabelledMatrix, variances: Variances | None, checks: _Checks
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


def _largest(matrix: Floats) -> tuple[float, int, int]:
    row, column = divmod(int(matrix.argmax()), len(matrix))
    return float(matrix[row, column]), row, column


def _is_definite(matrix: Floats) -> bool:
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        return False
    return True


def _scaled(correlations: Floats, variances: NDArray[Any]) -> Floats:
    deviations = np.sqrt(variances.astype(np.float64))
    covariances = correlations * np.outer(deviations, deviations) + 0.0  # no -0.0
    np.fill_diagonal(covariances, variances)
    return covariances
