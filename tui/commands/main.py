"""The `fractile` program: its table of commands, and what each way of failing looks like."""

import errno
import gc
import os
import signal
import sys
import threading
from typing import Annotated

import typer

from ...engine.model import SOLVER_THREAD
from ...instances import InputError
from ...instances.base.spelling import as_flag, spell_always
from ..output.console import OutputLost, flush, prepare_streams, say, warn
from . import batch, export, generate, info, report, reproduce, run, solve, stop, watch
from .flags.groups import flag, with_groups
from .help import GroupedHelp

_SIGPIPE = 13
_OBJECTS_BETWEEN_COLLECTIONS = 10_000
_OUT_OF_MEMORY = "out of memory; try a smaller instance or population, or allow it more memory"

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
    info.info,
    generate.generate,
    batch.batch,
    stop.stop,
    report.report,
    export.export,
    reproduce.reproduce,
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
    prepare_streams(ascii_only="--ascii" in sys.argv)
    code = _exit_code([word for word in sys.argv[1:] if word != "--ascii"])
    if any(thread.name == SOLVER_THREAD for thread in threading.enumerate()):
        # HiGHS or the compiler is still busy with what is no longer wanted.
        os._exit(code)
    # Spares the search for cycles among objects that end with the process anyway.
    gc.freeze()
    sys.exit(code)


def _exit_code(words: list[str]) -> int:
    try:
        try:
            app(args=words, prog_name="fractile")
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
    except Exception as error:
        if not isinstance(error, InputError | OSError | MemoryError):
            raise
        lacks_memory = isinstance(error, MemoryError) or getattr(error, "errno", 0) == errno.ENOMEM
        warn(f"fractile: {_OUT_OF_MEMORY if lacks_memory else error}")
        return 2 if isinstance(error, InputError) else 1
    return 0
