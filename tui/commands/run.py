"""`fractile run` and `fractile resume`: one run, headless, carried out to its end or its goal."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from ...engine import answers, model, runs
from ...engine.runs import CONDITION_HELP
from ...instances import InputError
from ...instances.base.errors import counted
from ...instances.base.options import check_seconds, parse_count
from .. import reports
from ..interruption import Interruption
from ..output.console import say, say_json, warn, warn_once
from ..output.progress import compile_notice, progress_bar
from ..reports.results import infeasible_notice, say_run, search_line, warn_of
from . import flags
from .delivery import LEAST_BASELINE_SECONDS, delivering, solve_with_progress
from .own_code import named_code, prints_aside, showing_mistakes

if TYPE_CHECKING:
    from ...engine import Optimum, Run
    from ...engine.answers import Findings
    from ...engine.runs import Autosave, Until

Verifier = Callable[[Callable[[int], bool]], bool | None]


@dataclass(frozen=True)
class OutputOptions:
    gap: Annotated[bool, flags.flag("--gap", None, "Solve exactly too, and show the gap.")] = False
    solve_seconds: Annotated[
        float, flags.flag("--solve-seconds", "S", "The exact solver's time limit. Default: 60.")
    ] = 60.0
    out: flags.Sheet = None
    elements: flags.Elements = False
    json: flags.Json = False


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


@dataclass(frozen=True)
class GoalOptions:
    until: Annotated[
        str | None,
        flags.flag(
            "--until", "CONDITION", f"Stop once this holds for every alpha: {CONDITION_HELP}."
        ),
    ] = None
    until_optimal: Annotated[
        bool, flags.flag("--until-optimal", None, "Stop once an optimum is held for every alpha.")
    ] = False
    hull: Annotated[
        bool, flags.flag("--hull", None, "With --until-optimal: once every corner is held.")
    ] = False

    def __post_init__(self) -> None:
        if self.hull and not self.until_optimal:
            raise InputError(
                "--hull goes with --until-optimal; for the hull itself, use solve --hull"
            )
        if self.until is not None and self.until_optimal:
            raise InputError("a run stops at one goal; give --until or --until-optimal")

    def goal_of(self, run: "Run", output: OutputOptions) -> Goal | None:
        """The goal that was asked for. If it is about the optimum, the instance is solved first."""
        if self.until_optimal:
            optimum = self._solved(run, output)
            words = "every corner of the hull" if self.hull else "an optimum for every α"
            if not run.objective.has_sums:
                words = "the whole front" if len(run.objective.axes) > 1 else "an optimum"
            return Goal(
                runs.until_optimal(run, optimum, hull=self.hull),
                "optimal_at",
                f"The population first held {words}",
                f"The population did not hold {words}",
            )
        if self.until is None:
            return None
        until = runs.Until(run, self.until)
        until.optimum = self._solved(run, output) if until.condition.needs_optimum else None
        subject = f"The condition '{until.condition}'"
        return Goal(until, "stopped_at", f"{subject} first held", f"{subject} did not hold")

    def _solved(self, run: "Run", output: OutputOptions) -> "Optimum":
        with Interruption() as interruption:
            optimum = optimum_for(run, output, interruption, hull=self.hull)
        interruption.exit_if_happened()
        return optimum


@showing_mistakes()
def run(
    source: flags.Source,
    instance_options: flags.InstanceOptions,
    *,
    algorithm: Annotated[
        str | None, flags.flag("--algorithm", "NAME", flags.algorithm_help())
    ] = None,
    search: flags.SearchOptions,
    levels: flags.LevelOptions,
    goal: GoalOptions,
    save: flags.Save = None,
    verify: Annotated[
        bool, flags.flag("--verify", None, "Repeat a @compiled run in Python, and compare the two.")
    ] = False,
    output: OutputOptions,
) -> None:
    """Run one algorithm, headless."""
    if save:
        flags.check_save_target(save)
    flags.check_sheet_target(output.out, source, save, *vars(instance_options).values())
    with prints_aside():
        started = search.start(flags.load_instance(source, instance_options), algorithm, levels)
        verifier = runs.verifier_of(started) if verify else None
    for warning in search.unused_by([started]):
        warn(warning)
    if search.seed is None:
        warn(f"Seed {started.settings.seed} was drawn; --seed repeats the run with it.")
    carry_out(started, save, output, goal.goal_of(started, output), verifier)


@showing_mistakes()
def resume(
    file: Annotated[Path, typer.Argument(metavar="RUN", help="A file written by --save.")],
    *,
    evaluations: Annotated[
        str | None, flags.flag("--evaluations", "N", "A new total budget, which extends the run.")
    ] = None,
    seconds: Annotated[
        float | None, flags.flag("--seconds", "S", "A new limit on the total time spent searching.")
    ] = None,
    save: Annotated[
        Path | None, flags.flag("--save", "FILE", "Save here, and leave RUN as it is.")
    ] = None,
    algorithm: flags.OwnCode = None,
    instance: flags.OwnInstance = None,
    output: OutputOptions,
) -> None:
    """Go on with a saved run, or extend a finished one."""
    if save:
        flags.check_save_target(save)
    total = None if evaluations is None else parse_count(evaluations)
    flags.check_sheet_target(output.out, file, save)
    with prints_aside():
        code = None if algorithm is None else named_code(algorithm)
        resumed = runs.open_run(
            file, evaluations=total, seconds=seconds, code=code, instance=instance
        )
    if not resumed.finished:
        resumed.require_code()
    if resumed.finished:
        warn("The run has used its budget; a larger --evaluations extends it.")
    carry_out(resumed, save or (None if resumed.finished else file), output, None)


def optimum_for(run: "Run", output: OutputOptions, stop: Interruption, *, hull: bool) -> "Optimum":
    return solve_with_progress(
        run.instance,
        run.settings.betas,
        output.solve_seconds,
        stop,
        hull=hull,
        risk=run.settings.risk,
    )


def carry_out(
    run: "Run",
    save: Path | None,
    output: OutputOptions,
    goal: Goal | None,
    verifier: Verifier | None = None,
) -> None:
    check_seconds(output.solve_seconds)
    if output.out:
        run.instance.require_sums("--out", "--json has the solutions")
    if output.gap and run.instance.function:
        model.stated_optimum(run.instance)  # refuses now, and not after the search
    warn_of(answers.Findings(run.instance))
    # A generator compiles as it starts, where Ctrl-C can abandon it.
    if run.settings.declared.has_checkpoints:
        with compile_notice():
            run.compile()
    with Interruption(run.abandon) as interruption, prints_aside():
        try:
            unsaved = _search(run, save, goal, interruption)
        finally:
            # A run that has failed is verified too, since Python might have gone on.
            verdict = {"verified": _verified(run, verifier, interruption)} if verifier else {}
        if save and verifier and run.warnings:
            unsaved = _keep(runs.Autosave(run, save))
        optimum = goal.snapshots.optimum if goal else None
        if output.gap and not optimum and not interruption.happened():
            optimum = optimum_for(run, output, interruption, hull=False)
        snapshot = run.snapshot
        remarks = [search_line(snapshot), *["Interrupted."] * interruption.happened()]
        remarks += [goal.outcome(snapshot.evaluations)] if goal else []
        findings = answers.findings_of(snapshot, optimum=optimum, remarks=remarks)
        if findings.is_correlated:
            findings = answers.with_independence(
                findings, LEAST_BASELINE_SECONDS, interruption.happened
            )
    try:
        with delivering(findings, output.out):
            _report(run, findings, output, goal, verdict | {"interrupted": interruption.happened()})
        if interruption.happened() and save and not unsaved:
            _say_how_to_resume(run, save)
    except OSError:
        # After a hang-up there is no terminal to write to.
        if not interruption.happened():
            raise
    if unsaved:
        raise unsaved
    interruption.exit_if_happened()


def _verified(run: "Run", verifier: Verifier, interruption: Interruption) -> bool | None:
    with progress_bar("Verifying") as report:

        def may_go_on(evaluations: int) -> bool:
            report(evaluations / max(run.evaluations, 1), f"eval {evaluations:,}")
            return not interruption.happened()

        agrees = None if interruption.happened() else verifier(may_go_on)
    _warn_of_algorithm(run)
    if agrees is None:
        warn("fractile: warning: the run was not verified to its end")
    return agrees


def _warn_of_algorithm(run: "Run") -> None:
    for text in run.warnings:
        warn_once(f"fractile: warning: {text}")


def _say_how_to_resume(run: "Run", save: Path) -> None:
    own = ["--algorithm", run.code.reference] if run.code else []
    if run.instance.has_code and (code := run.instance.code) and code.digest:
        own += ["--instance", code.reference]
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
    if autosave:
        autosave.save()
    with progress_bar(run.settings.declared.title) as report:
        for snapshot in goal.snapshots if goal else run:
            share = run.settings.share_used(snapshot.evaluations, snapshot.seconds)
            members = counted(snapshot.population_size, "member")
            report(share, f"eval {snapshot.evaluations:,} · {members}")
            _warn_of_algorithm(run)
            if interruption.happened():
                break
            if autosave and autosave.is_due:
                earlier, failure = failure, _keep(autosave)
                if failure and not earlier:
                    warn(f"fractile: warning: {failure}; the run goes on")
    return _keep(autosave) if autosave else None


def _keep(autosave: "Autosave") -> OSError | None:
    try:
        autosave.save()
    except OSError as error:
        return error
    return None


def _report(
    run: "Run",
    findings: "Findings",
    output: OutputOptions,
    goal: Goal | None,
    ending: dict[str, bool | None],
) -> None:
    """`ending` has the JSON fields that say how the run ended."""
    snapshot = run.snapshot
    if ending["interrupted"] and not run.finished:
        warn(f"Interrupted after {counted(snapshot.evaluations, 'evaluation')}.")
    if notice := infeasible_notice(snapshot):
        warn(notice)
    if output.json:
        extra = {goal.json_field: goal.snapshots.found_at} if goal else {}
        say_json(answers.run_document(findings, snapshot) | extra | ending)
        return
    say_run(snapshot, findings, in_full=output.elements)
    if goal:
        say()
        say(goal.outcome(snapshot.evaluations))
    if ending.get("verified"):
        say()
        say(f"Verified: Python does the same in all {counted(run.evaluations, 'evaluation')}.")
    if output.elements and run.objective.has_sums:
        say()
        reports.say_elements(findings)
