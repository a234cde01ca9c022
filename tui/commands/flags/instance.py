"""The argument and the flags with which every command names its instance."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from ....instances.base.reporter import Reporter
from ....instances.generators import NAMES
from ....instances.model.load_options import LOAD_OPTIONS, LoadOptions
from ...output.console import shown, warn, warn_once
from .groups import Declared

if TYPE_CHECKING:
    from ....instances import Instance


Source = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help=(
            "A table, a spreadsheet, a graph, a model, - for standard input, or a name: "
            f"{', '.join(NAMES)}, ca-GrQc."
        ),
        show_default=False,
    ),
]


_UNDRAWN = {name: option for name, option in LOAD_OPTIONS.items() if name != "positions"}
InstanceOptions = Annotated[LoadOptions, Declared(lambda: _UNDRAWN, LoadOptions)]
DrawnInstanceOptions = Annotated[LoadOptions, Declared(lambda: LOAD_OPTIONS, LoadOptions)]


def load_instance(source: str, options: LoadOptions) -> "Instance":
    """The instance, with warnings and the progress of a download on standard error."""
    from ....instances.loading.sources import loaded

    return loaded(source, options, TerminalReporter())


class TerminalReporter(Reporter):
    """Writes to standard error."""

    def warn(self, message: str) -> None:
        warn_once(f"fractile: warning: {message}")

    def progress(self, name: str, received: int, total: int | None) -> None:
        if received == 0:
            warn(f"Downloading {name}")
        elif sys.stderr.isatty():
            share = f" of {total / 1000:,.0f}" if total else ""
            # The cursor goes back to the start, so that whatever comes next overwrites this.
            end = "\n" if received == total else "\r"
            sys.stderr.write(shown(f"{received / 1000:,.0f}{share} kB") + end)
            sys.stderr.flush()
