"""`fractile run` and `fractile resume`: one run, headless."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...engine import runs
from ...engine.runs import CONDITION_HELP
from ...instances import InputError
from ...instances.base.options import parse_count
from ..interruption import Interruption
from ..output.console import warn
from .flags import (
    InstanceOptions,
    LevelOptions,
    OwnCode,
    Save,
    SearchOptions,
    Source,
    algorithm_help,
    check_save_target,
    check_sheet_target,
    flag,
    load_instance,
)
from .own_code import named_code, prints_aside, showing_mistakes
from .running import Goal, OutputOptions, carry_out, optimum_for

if TYPE_CHECKING:
    from ...engine import Optimum, Run


@dataclass(frozen=True)
class GoalOptions:
    until: Annotated[
        str | None,
        flag("--until", "CONDITION", f"Stop once this holds for every alpha: {CONDITION_HELP}."),
    ] = None
    until_optimal: Annotated[
        bool, flag("--until-optimal", None, "Stop once an optimum is held for every alpha.")
    ] = False
    hull: Annotated[
        bool, flag("--hull", None, "With --until-optimal: once every corner is held.")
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
    source: Source,
    instance_options: InstanceOptions,
    *,
    algorithm: Annotated[str | None, flag("--algorithm", "NAME", algorithm_help())] = None,
    search: SearchOptions,
    levels: LevelOptions,
    goal: GoalOptions,
    save: Save = None,
    output: OutputOptions,
) -> None:
    """Run one algorithm, headless."""
    if save:
        check_save_target(save)
    check_sheet_target(output.out, source, save, *vars(instance_options).values())
    with prints_aside():
        started = search.start(load_instance(source, instance_options), algorithm, levels)
    for warning in search.unused_by([started]):
        warn(warning)
    if search.seed is None:
        warn(f"Seed {started.settings.seed} was drawn; --seed repeats the run with it.")
    carry_out(started, save, output, goal.goal_of(started, output))


@showing_mistakes()
def resume(
    file: Annotated[Path, typer.Argument(metavar="RUN", help="A file written by --save.")],
    *,
    evaluations: Annotated[
        str | None, flag("--evaluations", "N", "A new total budget, which extends the run.")
    ] = None,
    seconds: Annotated[
        float | None, flag("--seconds", "S", "A new limit on the total time spent searching.")
    ] = None,
    save: Annotated[
        Path | None, flag("--save", "FILE", "Save here, and leave RUN as it is.")
    ] = None,
    algorithm: OwnCode = None,
    output: OutputOptions,
) -> None:
    """Go on with a saved run, or extend a finished one."""
    if save:
        check_save_target(save)
    total = None if evaluations is None else parse_count(evaluations)
    check_sheet_target(output.out, file, save)
    with prints_aside():
        code = None if algorithm is None else named_code(algorithm)
        resumed = runs.open_run(file, evaluations=total, seconds=seconds, code=code)
    if resumed.code and not code and not resumed.finished:
        resumed.code.loaded()  # refuses, and says what to give
    if resumed.finished:
        warn("The run has used its budget; a larger --evaluations extends it.")
    carry_out(resumed, save or (None if resumed.finished else file), output, None)
