"""The `fractile` program: its table of commands, and what each way of failing looks like."""

import os
import signal
import sys

import typer

from ..console import prepare_streams, warn
from . import generate, info, run, solve
from .groups import with_groups

app = typer.Typer(
    help="Least budgets for choices whose costs are Normally distributed.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

COMMANDS = [run.run, run.resume, solve.solve, info.info, generate.generate]
for command in COMMANDS:
    app.command()(with_groups(command))


@app.callback()
def root() -> None:
    pass


def main() -> None:
    """Run the command line. Exits with 2 on bad input, 1 on failure, 128 + a signal."""
    prepare_streams(ascii_only="--ascii" in sys.argv)
    try:
        try:
            app(args=[word for word in sys.argv[1:] if word != "--ascii"], prog_name="fractile")
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(128 + signal.SIGPIPE)
    except Exception as error:
        from ...instances import InputError

        if not isinstance(error, InputError | OSError | MemoryError):
            raise
        warn(f"fractile: {str(error) or 'out of memory'}")
        sys.exit(2 if isinstance(error, InputError) else 1)
