"""`fractile solve`: what to choose, and the budget that holds."""

import contextlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from ...engine import answers, model
from ...instances import InputError
from ...instances.base.errors import quoted
from .. import reports
from ..interruption import Interruption
from ..output.console import say_json, warn
from . import flags
from .delivery import LEAST_BASELINE_SECONDS, delivering, solve_with_progress


@dataclass(frozen=True)
class Questions:
    budget: Annotated[
        str | None,
        flags.flag("--budget", "B", "Also find the choice most likely to stay within B."),
    ] = None
    compare: Annotated[
        Path | None, flags.flag("--compare", "FILE", "Score your present choice, a list of labels.")
    ] = None
    hull: Annotated[
        bool,
        flags.flag("--hull", None, "Also list every choice on the way from cheapest to safest."),
    ] = False


def solve(
    source: flags.Source,
    instance_options: flags.InstanceOptions,
    levels: flags.LevelOptions,
    questions: Questions,
    out: flags.Sheet = None,
    seconds: Annotated[
        float,
        flags.flag(
            "--seconds", "S", "After this time, give the best found and a bound. Default: 60."
        ),
    ] = 60.0,
    elements: Annotated[
        bool, flags.flag("--elements", None, "List the whole choice for each alpha, however long.")
    ] = False,
    json: flags.Json = False,
) -> None:
    """Find the best choice for each alpha, with a proof or a gap."""
    budget, risk, hull = _amount(questions.budget), levels.risk, questions.hull
    flags.check_sheet_target(out, source, questions.compare, *vars(instance_options).values())
    instance = flags.load_instance(source, instance_options)
    instance.require_sums("solve", "fractile run searches it")
    betas, present = model.chosen_betas(instance, levels.beta, levels.alpha), None
    if questions.compare:
        present = answers.assess(instance, questions.compare, betas=betas, risk=risk)
    reports.warn_of(answers.Findings(instance))
    with Interruption() as stop:
        optimum = solve_with_progress(
            instance, betas, seconds, stop, hull=hull, risk=risk, budget=budget
        )
        remarks = _why_unproven(optimum, hull, seconds, stop)
        findings = answers.Findings(instance, optimum.solutions, optimum, present, remarks=remarks)
        extra_seconds = max(LEAST_BASELINE_SECONDS, optimum.seconds / 2)
        findings = answers.with_independence(findings, extra_seconds, stop.happened)
        if out or not json:
            left = min(extra_seconds, seconds - optimum.seconds)
            findings = answers.with_best_mean(findings, left, stop.happened)
    with delivering(findings, out):
        for remark in remarks:
            warn(remark)
        if json:
            say_json(answers.solve_document(findings, hull=hull))
            if optimum.budget and optimum.budget.solution is None:
                warn(answers.chance_sentence(findings.sense, optimum.budget))
        else:
            reports.say_optimum(findings, in_full=elements)
            if hull:
                reports.say_hull(instance, optimum)
    stop.exit_if_happened()


def _amount(text: str | None) -> float | None:
    if text is None:
        return None
    has_separators = re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text)
    with contextlib.suppress(ValueError):
        return float(text.replace(",", "") if has_separators else text)
    raise InputError(f"--budget takes a number such as 3000 or 2.5e6, not {quoted(text)}")


def _why_unproven(
    optimum: "model.Optimum", hull: bool, seconds: float, stop: Interruption
) -> list[str]:
    is_proven = optimum.proven and (optimum.hull_proven or not hull)
    if stop.happened():
        return ["Interrupted: these are the best solutions so far."]
    if optimum.obstacle and not is_proven:
        return [f"Not all was proven: {optimum.obstacle}."]
    if not is_proven or (optimum.budget and not optimum.budget.proven):
        return [f"Not all was proven in {seconds:g} s; --seconds gives the solver longer."]
    return []
