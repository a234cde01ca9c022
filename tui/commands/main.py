"""The `fractile` program: its commands, their `--help`, and what each failure looks like."""

import errno
import gc
import os
import re
import signal
import sys
import threading
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ...engine.model import SOLVER_THREAD
from ...engine.search import algorithm_options
from ...instances import InputError
from ...instances.base.spelling import as_flag, spell_always
from ...instances.model.load_options import COSTS, GROUP_OF, PROBLEM, READING
from ..output.console import OutputLost, flush, prepare_streams, say, warn
from . import batch, export, inputs, precompile, report, reproduce, run, solve, watch
from .flags import flag, with_groups

EXAMPLES = {
    "watch": [
        "town-400 --algorithm convex-memetic",
        "karate --algorithm gsemo --algorithm one-plus-one",
    ],
    "run": ["karate --algorithm gsemo --seed 1 --gap", 'town-400 --until "gap<1%"'],
    "resume": ["long.run --evaluations 100M"],
    "solve": [
        "bids.xlsx --k 3 --alpha 95% --out choice.xlsx",
        "town-400 --budget 2400",
        'projects.csv --maximise --require "spend <= 800 at 95%"',
        "weeks.csv --samples history --k 10 --hold-out 25%",
    ],
    "info": ["roads.csv"],
    "generate": ["portfolio-30 --out tables"],
    "batch": ["plan.toml --out results --detach"],
    "status": ["results", "results --wait && echo finished"],
    "stop": ["results"],
    "report": [
        "results --gap --format latex",
        "results --paired",
        "results --anytime --target 1% --figures figures",
    ],
    "export": ["results --out results.csv"],
    "reproduce": ["--quick"],
    "precompile": [""],
}
_COMMON, _SEARCH, _OUTPUT = "Options", "The search", "Output"
_OPTIMUM, _WORKERS = "Beside the optimum", "Workers"
_SCREEN = "The screen"
_ORDER = (_COMMON, PROBLEM, COSTS, _SEARCH, _SCREEN, _OPTIMUM, _WORKERS, _OUTPUT, READING)
_SECTION_OF = {
    **dict.fromkeys(("json", "as_json", "elements", "save", "figures", "figure_format"), _OUTPUT),
    **dict.fromkeys(("jobs", "shard", "scheduler"), _WORKERS),
    **dict.fromkeys(("paused", "at", "theme"), _SCREEN),
}
_BESIDE_GAP = ("gap", "solve_seconds", "until_optimal", "hull", "anytime", "target")
# Stands for a hyphen while lines are wrapped, so that no name is split.
_JOINER = "\N{NON-BREAKING HYPHEN}"


_SIGPIPE = 13
_OBJECTS_BETWEEN_COLLECTIONS = 10_000
_OUT_OF_MEMORY = "out of memory; try a smaller instance or population, or allow it more memory"


class GroupedHelp(TyperCommand):
    """A command's `--help`: examples first, then its flags in groups, the common ones on top."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        examples = EXAMPLES.get(str(self.name), [])
        with formatter.section("Examples" if len(examples) > 1 else "Example"):
            for example in examples:
                formatter.write(f"  fractile {self.name} {example}".rstrip() + "\n")
        sections: dict[str, list[tuple[str, str]]] = {name: [] for name in ("Arguments", *_ORDER)}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                names, words = re.sub(r" <\w+>$", "", record[0]), record[1].replace("-", _JOINER)
                sections[self._section_of(parameter)].append((names, words))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records, col_max=22)
        formatter.buffer[:] = [text.replace(_JOINER, "-") for text in formatter.buffer]

    def _section_of(self, parameter: Any) -> str:
        if parameter.param_type_name == "argument":
            return "Arguments"
        names = {each.name for each in self.params}
        if parameter.name in GROUP_OF and "problem" in names:
            return GROUP_OF[parameter.name]
        if parameter.name in ("mutation", *algorithm_options()) and "algorithm" in names:
            return _SEARCH
        if parameter.name in _BESIDE_GAP and "gap" in names:
            return _OPTIMUM
        if parameter.name in ("algorithm", "instance") and "anytime" in names:
            return _OPTIMUM
        return _SECTION_OF.get(parameter.name, _COMMON)


app = typer.Typer(
    help="Choose elements with uncertain costs so that the budget, which must hold with a "
    "probability alpha, is least. Solve with a proof, or watch evolutionary algorithms search. "
    "With no command, opens the dashboard on a built-in run.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

COMMANDS = [
    watch.watch,
    run.run,
    run.resume,
    solve.solve,
    inputs.info,
    inputs.generate,
    batch.batch,
    batch.status,
    batch.stop,
    report.report,
    export.export,
    reproduce.reproduce,
    precompile.precompile,
]
for command in COMMANDS:
    app.command(cls=GroupedHelp)(with_groups(command))


@app.callback(invoke_without_command=True)
def root(
    context: typer.Context,
    version: Annotated[bool, flag("--version", None, "Print the version.")] = False,
    paused: Annotated[bool, flag("--paused", None, "With no command: start paused.")] = False,
    _ascii: Annotated[
        bool, flag("--ascii", None, "Use ASCII only; goes with any command.")
    ] = False,
) -> None:
    if version:
        from importlib.metadata import version as version_of

        say(f"fractile {version_of('fractile')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        watch.demo(paused=paused)
    elif paused:
        context.fail("--paused goes after watch, or with no command")


def main() -> None:
    """Run the command line. Exits with 2 on bad input, 1 on failure, 128 + a signal."""
    # By default the collector runs hundreds of times during the imports, and finds nothing.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    spell_always(as_flag)
    code = exit_code(sys.argv[1:])
    if any(thread.name == SOLVER_THREAD for thread in threading.enumerate()):
        # HiGHS or the compiler is still busy with what is no longer wanted.
        os._exit(code)
    # Spares the search for cycles among objects that end with the process anyway.
    gc.freeze()
    sys.exit(code)


def exit_code(words: list[str]) -> int:
    prepare_streams(ascii_only="--ascii" in words)
    try:
        try:
            app(args=[word for word in words if word != "--ascii"], prog_name="fractile")
        finally:
            flush()
    except SystemExit as ending:
        return int(ending.code or 0)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except OutputLost as error:
        if isinstance(error.__cause__, BrokenPipeError):
            return 128 + _SIGPIPE
        warn(f"fractile: {error}")
        return 1
    except (InputError, OSError, MemoryError) as error:
        lacks_memory = isinstance(error, MemoryError) or getattr(error, "errno", 0) == errno.ENOMEM
        warn(f"fractile: {_OUT_OF_MEMORY if lacks_memory else error}")
        return 2 if isinstance(error, InputError) else 1
    return 0
