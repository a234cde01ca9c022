"""Carrying a run out to its end or its goal: progress, saving, signals and the answer."""

import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

from ...engine import answers, runs
from ...instances.base.errors import counted
from ...instances.base.options import check_seconds
from .. import reports
from ..interruption import Interruption
from ..output.console import say, say_json, warn
from ..output.progress import compile_notice, progress_bar
from ..reports.results import infeasible_notice, say_run, search_line, warn_of
from .delivery import LEAST_BASELINE_SECONDS, delivering, solve_with_progress
from .flags import Elements, Json, Sheet, flag
from .own_code import prints_aside

if TYPE_CHECKING:
    from ...engine import Optimum, Run
    from ...engine.answers import Findings
    from ...engine.runs import Autosave, Until


@dataclass(frozen=True)
class OutputOptions:
    gap: Annotated[bool, flag("--gap", None, "Solve exactly too, and show the gap.")] = False
    solve_seconds: Annotated[
        float, flag("--solve-seconds", "S", "The exact solver's time limit. Default: 60.")
    ] = 60.0
    out: Sheet = None
    elements: Elements = False
    json: Json = False


class Goal(NamedTuple):
    """What ends a run before its budget does."""

    snapshots: "Until"
    json_field: str
    met: str
    missed: str

    def outcome(self, evaluations: int) -> str:
        if (found_at := self.snapshots.found_at) is None:
            return f"{self.missed} within {counted(evaluations, 'evaluation')}."
        return f"{self.met} at evaluation {found_at:,}."


def optimum_for(run: "Run", output: OutputOptions, stop: Interruption, *, hull: bool) -> "Optimum":
    return solve_with_progress(
        run.instance,
        run.settings.betas,
        output.solve_seconds,
        stop,
        hull=hull,
        risk=run.settings.risk,
    )


def carry_out(run: "Run", save: Path | None, output: OutputOptions, goal: Goal | None) -> None:
    check_seconds(output.solve_seconds)
    warn_of(answers.Findings(run.instance))
    # A generator compiles as it starts, where Ctrl-C can abandon it.
    if run.settings.declared.has_checkpoints:
        with compile_notice():
            run.compile()
    with Interruption(run.abandon) as interruption, prints_aside():
        unsaved = _search(run, save, goal, interruption)
        optimum = goal.snapshots.optimum if goal else None
        if output.gap and not optimum and not interruption.happened():
            optimum = optimum_for(run, output, interruption, hull=False)
        snapshot = run.snapshot
        remarks = [search_line(snapshot), *["Interrupted."] * interruption.happened()]
        remarks += [goal.outcome(snapshot.evaluations)] if goal else []
        findings = answers.Findings(run.instance, snapshot.solutions, optimum, remarks=remarks)
        if findings.is_correlated:
            findings = answers.with_independence(
                findings, LEAST_BASELINE_SECONDS, interruption.happened
            )
    try:
        with delivering(findings, output.out):
            _report(run, findings, output, goal, interruption.happened())
        if interruption.happened() and save and not unsaved:
            _say_how_to_resume(run, save)
    except OSError:
        # After a hang-up there is no terminal to write to.
        if not interruption.happened():
            raise
    if unsaved:
        raise unsaved
    interruption.exit_if_happened()


def _say_how_to_resume(run: "Run", save: Path) -> None:
    own = ["--algorithm", run.code.reference] if run.code else []
    warn(f"To go on: {shlex.join(['fractile', 'resume', str(save), *own])}")
    if not run.settings.declared.has_checkpoints:
        done = counted(run.evaluations, "evaluation")
        warn(f"A Python algorithm has no checkpoints, so resuming first repeats its {done}.")


def _search(
    run: "Run", save: Path | None, goal: Goal | None, interruption: Interruption
) -> OSError | None:
    """Use up the budget. A failed save loses no result: it is returned, to be raised later."""
    autosave = runs.Autosave(run, save) if save else None
    failure: OSError | None = None

    def keep(autosave: "Autosave") -> OSError | None:
        try:
            autosave.save()
        except OSError as error:
            return error
        return None

    if autosave:
        autosave.save()
    with progress_bar(run.settings.declared.title) as report:
        for snapshot in goal.snapshots if goal else run:
            share = run.settings.share_used(snapshot.evaluations, snapshot.seconds)
            members = counted(snapshot.population_size, "member")
            report(share, f"eval {snapshot.evaluations:,} · {members}")
            if interruption.happened():
                break
            if autosave and autosave.is_due:
                earlier, failure = failure, keep(autosave)
                if failure and not earlier:
                    warn(f"fractile: warning: {failure}; the run goes on")
    return keep(autosave) if autosave else None


def _report(
    run: "Run",
    findings: "Findings",
    output: OutputOptions,
    goal: Goal | None,
    interrupted: bool,
) -> None:
    snapshot = run.snapshot
    if interrupted and not run.finished:
        warn(f"Interrupted after {counted(snapshot.evaluations, 'evaluation')}.")
    if notice := infeasible_notice(snapshot):
        warn(notice)
    if output.json:
        extra = {goal.json_field: goal.snapshots.found_at} if goal else {}
        say_json(answers.run_document(findings, snapshot) | extra | {"interrupted": interrupted})
        return
    say_run(snapshot, findings, in_full=output.elements)
    if goal:
        say()
        say(goal.outcome(snapshot.evaluations))
    if output.elements:
        say()
        reports.say_elements(findings)
