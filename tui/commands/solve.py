"""`fractile solve`: what to choose, and the budget that holds."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from ...instances.base.errors import counted
from ..interruption import Interruption
from ..output.console import say, say_json, warn
from ..output.numbers import alpha_text, gap_text, number_text
from ..output.progress import progress_bar
from ..reports.results import COLUMNS, instance_heading, say_elements, say_table, solution_row
from .flags.groups import flag
from .flags.instance import InstanceOptions, Source, load_instance
from .flags.run import Json, LevelOptions

if TYPE_CHECKING:
    from ...engine import Answer, Corner, Optimum
    from ...instances import Instance

_MOST_LISTED_UNASKED = 200


def solve(
    source: Source,
    instance_options: InstanceOptions,
    levels: LevelOptions,
    hull: Annotated[
        bool, flag("--hull", None, "Also find every corner, with the alphas it is best for.")
    ] = False,
    seconds: Annotated[
        float, flag("--seconds", "S", "Then give the best found, with a bound. Default: 60.")
    ] = 60.0,
    elements: Annotated[
        bool, flag("--elements", None, "List the chosen elements, however many they are.")
    ] = False,
    json: Json = False,
) -> None:
    """Find the best choice for each alpha, with a proof or a gap."""
    from ...engine.model.confidence import chosen_betas
    from ...engine.runs.documents import solve_document

    instance = load_instance(source, instance_options)
    betas = chosen_betas(instance, levels.beta, levels.alpha)
    warn_if_coarse(instance)
    with Interruption() as interruption:
        optimum = solve_with_progress(instance, betas, hull, seconds, interruption)
    if interruption.happened():
        warn("Interrupted: these are the best solutions so far.")
    elif optimum.seconds >= seconds and not (optimum.hull_proven if hull else optimum.proven):
        warn(f"Not all was proven in {seconds:g} s; --seconds gives the solver longer.")
    if json:
        say_json(solve_document(instance, optimum, hull=hull))
    else:
        _say_optimum(instance, optimum, elements)
        if hull:
            _say_hull(optimum)
    interruption.exit_if_happened()


def solve_with_progress(
    instance: "Instance", betas: Sequence[float], hull: bool, seconds: float, stop: Interruption
) -> "Optimum":
    from ...engine.exact.solver import solving

    results = solving(instance, betas, hull=hull, seconds=seconds, cancelled=stop.happened)
    with progress_bar("Solving") as report:
        optimum = next(results)
        for optimum in results:
            proven = sum(answer.proven for answer in optimum.solutions)
            corners = f" · {counted(len(optimum.hull), 'corner')}" if hull else ""
            report(optimum.seconds / seconds, f"{proven} of {len(betas)} proven{corners}")
    return optimum


def warn_if_coarse(instance: "Instance") -> None:
    from ...engine.model.weights import weights_of

    weights = weights_of(instance)
    for name, column in (("means", weights.means), ("variances", weights.variances)):
        if column.is_coarse:
            warn(
                f"fractile: warning: the {name} span too wide a range for 64 bits, so the search "
                f"sees them rounded to {column.float_unit:.2g}; costs are from your own numbers"
            )


def _say_optimum(instance: "Instance", optimum: "Optimum", all_elements: bool) -> None:
    answers = optimum.solutions
    say(instance_heading(instance))
    proven = sum(answer.proven for answer in answers)
    say(f"{proven} of {len(answers)} proven optimal in {optimum.seconds:.2f} s")
    if optimum.proven:
        say_table(COLUMNS, [solution_row(answer) for answer in answers])
    else:
        rows = [solution_row(answer) + _bound_cells(answer) for answer in answers]
        say_table([*COLUMNS, "lower bound", "gap"], rows)
    say()
    distinct = {answer.elements for answer in answers}
    if all_elements or sum(map(len, distinct)) <= _MOST_LISTED_UNASKED:
        say_elements(answers)
    else:
        say("--elements lists what to choose.")


def _bound_cells(answer: "Answer") -> list[str]:
    from ...engine.model.optimum import gap

    distance = f"at most {gap_text(gap(answer.cost, answer.lower_bound))}"
    return [number_text(answer.lower_bound), "proven" if answer.proven else distance]


def _say_hull(optimum: "Optimum") -> None:
    corners = counted(len(optimum.hull), "corner")
    say()
    say(f"The hull has {corners}." if optimum.hull_proven else f"{corners} so far, not proven.")
    rows = [
        [_alpha_range(corner), number_text(corner.mean), number_text(corner.variance)]
        for corner in optimum.hull
    ]
    say_table(["best for α", "mean", "variance"], rows)


def _alpha_range(corner: "Corner") -> str:
    if corner.beta_range is None or corner.k_range is None:
        return "no α"
    # Far out, β is too small for a float, and only K tells the corners apart.
    start, end = (
        alpha_text(beta) if beta > 1e-300 else "1" if k == float("inf") else f"K = {k:.6g}"
        for beta, k in zip(corner.beta_range, corner.k_range, strict=True)
    )
    return f"{start} to {end}"
