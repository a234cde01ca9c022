"""Occasions kept out of the fit, and covariances from the occasions that remain."""

import numpy as np

from ..base.errors import InputError, counted, located, quoted
from ..base.spelling import setting
from ..model.content import CORRELATED, INDEPENDENT, Costs
from ..model.load_options import HISTORY, LoadOptions
from ..model.reading import Reading
from ..model.rules import parsed_rule
from ..reading.costs.estimates import from_rows


def check_options(options: LoadOptions) -> None:
    """Refuse options on dependence that contradict each other, before anything is read."""
    matrix = next((name for name in ("correlation", "covariance") if getattr(options, name)), None)
    if matrix and options.correlated is False:
        raise InputError(f"give {setting(matrix)} or {setting('correlated', False)}, not both")
    if matrix and options.correlated and options.samples:
        raise InputError(f"give {setting(matrix)} or {setting('correlated', True)}, not both")
    if options.hold_out is not None and not options.samples:
        example = setting("samples", HISTORY)
        raise InputError(f"{setting('hold_out')} needs observations, such as those of {example}")
    uncertain = [text for text in options.require if parsed_rule(text).at is not None]
    if uncertain and options.wants_correlation and options.weights is None:
        raise InputError(
            f"the rule {quoted(uncertain[0])} takes the items to be independent, and the samples "
            f"are correlated; give {setting('correlated', False)}, or leave out the 'at'"
        )


def with_dependence(costs: Costs, options: LoadOptions, name: str) -> Costs:
    """The costs as the options `hold_out` and `correlated` ask."""
    if options.hold_out is not None:
        costs = _with_held_out(costs, options.hold_out, name)
    if options.wants_correlation:
        return _with_covariances(costs)
    if options.correlated is False:
        return costs._replace(cost_model=INDEPENDENT, cost_data={})
    has_matrix = options.correlation or options.covariance
    if options.correlated and costs.cost_model == INDEPENDENT and not has_matrix:
        advice = f"give {setting('samples')}, or a matrix with {setting('correlation')}"
        raise located(name, f"{setting('correlated', True)} needs observations; {advice}")
    return costs


def _with_held_out(costs: Costs, share: float, name: str) -> Costs:
    assert costs.samples is not None
    elements, occasions = costs.samples.shape
    held = int(share * occasions + 0.5)
    if held < 1 or (fitted := occasions - held) < 2:
        raise located(
            name,
            f"{setting('hold_out')} would keep {held:,} of {counted(occasions, 'occasion')} out; "
            "it needs at least one, and two more for the fit",
        )
    samples, held_out = (part.copy() for part in np.hsplit(costs.samples, [fitted]))
    fit = from_rows(samples.ravel(), np.repeat(np.arange(elements), fitted))
    labels: list[str] = list(costs.occasions) or [f"occasion {at + 1:,}" for at in range(occasions)]
    last = " to ".join(labels[at] for at in map(int, sorted({fitted, occasions - 1})))
    remark = f"fitted on {labels[0]} to {labels[fitted - 1]}, holding out {last}"
    return costs._replace(
        reading=costs.reading.joined(Reading(remarks=(remark,))),
        means=fit.means,
        variances=fit.variances,
        samples=samples,
        held_out=held_out,
        note=f"{fit.note}, {held:,} more held out",
    )


def _with_covariances(costs: Costs) -> Costs:
    """Σ is F·Fᵀ for the centred samples F. Whichever of Σ and F is smaller is kept."""
    assert costs.samples is not None and costs.variances is not None
    elements, occasions = costs.samples.shape
    with np.errstate(over="ignore", invalid="ignore"):  # `Instance` refuses such variances.
        factors = (costs.samples - costs.means[:, None]) / np.sqrt(occasions - 1)
        if occasions < elements:
            data = {"factors": factors + 0.0}
        else:
            products = factors @ factors.T
            np.fill_diagonal(products, costs.variances)
            data = {"covariance": products + 0.0}
    return costs._replace(cost_model=CORRELATED, cost_data=data, note=f"{costs.note}, correlated")
