"""`fractile watch` and bare `fractile`: the dashboard, on a live run, a saved one or a batch."""

import os
import shlex
import sys
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from ...engine import answers, experiments, model, runs, user_code
from ...engine.runs import CONDITION_HELP
from ...engine.search import is_own, parse_algorithm
from ...instances import InputError
from ...instances.base.options import check_choice, check_seconds, parse_count
from ...instances.model.load_options import LoadOptions
from .. import dashboard, reports
from ..output.console import say, warn
from . import flags
from .own_code import named_code, showing_mistakes

Watched = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE|RUN|DIR",
        help="An instance as for run, a file written by --save, or the folder of a batch.",
        show_default=False,
    ),
]


@dataclass(frozen=True)
class ScreenOptions:
    paused: Annotated[bool, flags.flag("--paused", None, "Start paused.")] = False
    at: Annotated[str | None, flags.flag("--at", "N", "Open paused at this evaluation.")] = None
    until: Annotated[
        str | None,
        flags.flag(
            "--until", "CONDITION", f"Open paused where this first holds: {CONDITION_HELP}."
        ),
    ] = None
    theme: Annotated[str | None, flags.flag("--theme", "NAME", "dark or light.")] = None
    solve_seconds: Annotated[
        float,
        flags.flag(
            "--solve-seconds", "S", "The exact solver's time limit; 0 for no solver. Default: 60."
        ),
    ] = 60.0


@showing_mistakes()
def watch(
    source: Watched,
    instance_options: flags.DrawnInstanceOptions,
    *,
    algorithm: Annotated[
        list[str] | None,
        flags.flag("--algorithm", "NAME", f"{flags.algorithm_help()} Repeat it for a race."),
    ] = None,
    instance: flags.OwnInstance = None,
    search: flags.SearchOptions,
    levels: flags.LevelOptions,
    save: flags.Save = None,
    screen: ScreenOptions,
) -> None:
    """Watch, step and rewind a run, a race, a saved run or a batch."""
    check_seconds(screen.solve_seconds or None)
    check_choice("theme", screen.theme or "dark", ("dark", "light"))
    # Of all that decides a run, a stored one takes only the files of the user's own algorithms.
    own = [name for name in algorithm or [] if is_own(name) and not parse_algorithm(name)[1]]
    has_defaults = (instance_options, levels) == (LoadOptions(), flags.LevelOptions())
    chooses_run = own != (algorithm or []) or not has_defaults
    if _is_folder(source):
        if chooses_run or save or screen.at or screen.until or search != flags.SearchOptions():
            raise InputError(f"{source} is a folder; a batch has its own instances and settings")
        _watch_batch(Path(source), screen, own, instance)
    if save:
        flags.check_save_target(save)
        if algorithm and len(algorithm) > 1:
            raise InputError("--save keeps one run, and a race has several; give one --algorithm")
    if os.path.isfile(source) and runs.is_saved_run(Path(source)):  # noqa: PTH113 (Path's may raise)
        if chooses_run or replace(search, evaluations=None, seconds=None) != flags.SearchOptions():
            raise InputError(
                f"{source} is a saved run, which has its instance and settings; of those, only "
                "--evaluations and --seconds can be changed"
            )
        recipe = _saved_run(Path(source), search, own, instance)
        advice = f"fractile resume {source}"
    elif instance:
        raise InputError(f"--instance is for a stored run or a batch; give just {instance}")
    else:
        recipe = _new_runs(source, instance_options, algorithm, search, levels)
        advice = "fractile run"
    recipe = _placed(recipe, screen)
    dashboard.check_terminal(advice)
    reports.warn_of(answers.Findings(recipe.runs[0].instance))
    if save:
        runs.save_run(recipe.runs[0], save)
    recipe = replace(recipe, save=save, solve_seconds=screen.solve_seconds)
    _conclude(dashboard.show(recipe, screen.theme))


@showing_mistakes()
def demo(*, paused: bool) -> None:
    """The dashboard on the first of its ready scenarios. Paused, it opens at the very start."""
    dashboard.check_terminal("fractile run (see fractile --help)")
    recipe = dashboard.SCENARIOS[0].recipe()
    _conclude(dashboard.show(replace(recipe, paused=True, at=None) if paused else recipe))


def _placed(recipe: "dashboard.Recipe", screen: ScreenOptions) -> "dashboard.Recipe":
    """The recipe, with the evaluation or the condition at which it is to open."""
    run, at, until = recipe.runs[0], None, None
    if screen.at is not None and screen.until is not None:
        raise InputError("give either --at or --until")
    if screen.at is not None:
        at = parse_count(screen.at, "--at")
        if run.end is not None and at > run.end:
            raise InputError(f"--at {screen.at}: the run ends at evaluation {run.end:,}")
    if screen.until is not None:
        until = runs.parse_condition(screen.until, run.instance)
        if until.needs_optimum and run.instance.function:
            model.stated_optimum(run.instance)  # It refuses a function that has none.
        elif until.needs_optimum and not screen.solve_seconds:
            raise InputError(f"--until {until} needs the exact solver; leave out --solve-seconds 0")
    if (at is not None or until) and run.code and not run.code.is_present:
        flag_of_code = f"--algorithm {run.settings.algorithm}"
        raise InputError(f"a stored run holds no code; {flag_of_code} lets it move")
    if at is not None or until:
        run.require_code()
    paused = screen.paused or recipe.paused or at is not None or until is not None
    return replace(recipe, paused=paused, at=at, until=until)


def _is_folder(source: str) -> bool:
    """Whether it names a folder. If that holds no batch, an instance of the same name wins."""
    if not os.path.isdir(source):  # noqa: PTH112 (Path's may raise)
        return False
    from ...instances.generators.built_in import built_in
    from ...instances.loading import named_graphs

    return experiments.is_batch(Path(source)) or not (
        source in named_graphs.NODES_AND_EDGES or built_in(source, 1)
    )


def _watch_batch(
    folder: Path, screen: ScreenOptions, own: list[str], instance: str | None
) -> NoReturn:
    codes = [named_code(reference) for reference in own]
    codes += [user_code.read_code(instance, user_code.INSTANCE)] if instance else []
    overview = experiments.Overview(folder, codes=codes)
    experiments.check_named(overview.codes, [series.cell for series in overview.refresh().series])
    report = shlex.join(["fractile", "report", str(folder)])
    dashboard.check_terminal(report)
    options = {"paused": screen.paused, "solve_seconds": screen.solve_seconds}
    app = dashboard.show(partial(dashboard.BatchScreen, overview, **options), screen.theme)
    say(f"For the full tables: {report}")
    _leave(app)


def _saved_run(
    file: Path, search: flags.SearchOptions, own: list[str], instance: str | None
) -> "dashboard.Recipe":
    total = None if search.evaluations is None else parse_count(search.evaluations)
    code = named_code(own[0]) if own else None
    run = runs.open_run(
        file, evaluations=total, seconds=search.seconds, code=code, instance=instance
    )
    return dashboard.Recipe(runs=[run], file=file, paused=True)


def _new_runs(
    source: str,
    instance_options: LoadOptions,
    algorithms: list[str] | None,
    search: flags.SearchOptions,
    levels: flags.LevelOptions,
) -> "dashboard.Recipe":
    origin = dashboard.Origin(source, instance_options)
    warnings = dashboard.Warnings(flags.TerminalReporter())
    instance = origin.load(warnings)
    first, *others = algorithms or [None]
    started = [search.start(instance, first, levels)]
    same_seed = replace(search, seed=str(started[0].settings.seed))
    started += [same_seed.start(instance, other, levels) for other in others]
    for warning in search.unused_by(started):
        warn(warning)
    return dashboard.Recipe(runs=started, origin=origin, warnings=warnings.messages)


def _conclude(app: "dashboard.Dashboard") -> NoReturn:
    if app.sessions:
        _report(app.sessions[-1])
    _leave(app)


def _leave(app: "dashboard.Dashboard") -> NoReturn:
    """Raise the failure of any session, or else exit with the dashboard's code."""
    for session in app.sessions:
        if failure := session.player.failure or session.player.save_failure:
            raise failure
    code = 128 + app.signal if app.signal else app.return_code or 0
    if any(session.player.is_alive for session in app.sessions):
        # A compilation cannot be stopped, and shutting Python down under it may crash.
        sys.stdout.flush()
        os._exit(code)
    raise SystemExit(code)


def _report(session: "dashboard.Session") -> None:
    for contender in session.player.frame.contenders:
        reports.say_run(contender.snapshot)
        if notice := reports.infeasible_notice(contender.snapshot):
            say(notice)
        reports.warn_of(answers.findings_of(contender.snapshot))
        say()
    if command := session.recipe.command(at=session.player.frame.position):
        say("To repeat it:")
        say(command)
