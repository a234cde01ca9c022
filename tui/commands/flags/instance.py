"""The argument and the flags with which every command names its instance."""

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ....instances import Instance
    from ....instances.base.reporter import Reporter
    from ....instances.model.load_options import LoadOptions

Source = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A graph file, a table, - for standard input, or a name: karate, c-fat200-1, "
        "ca-GrQc, trap-N, items-N, random-N, random-N-M.",
        show_default=False,
    ),
]


def _flag(names: str, metavar: str | None, help_text: str) -> Any:
    return typer.Option(names, metavar=metavar, help=help_text, show_default=False)


@dataclass(frozen=True)
class InstanceOptions:
    """The fields of `LoadOptions`, as flags."""

    problem: Annotated[
        str | None,
        _flag(
            "--problem",
            "NAME",
            "dominating-set, spanning-tree or cardinality. By default a bare graph is the first, "
            "edges with costs the second, and items the third.",
        ),
    ] = None
    k: Annotated[int | None, _flag("--k", "K", "How many items to choose.")] = None
    weights: Annotated[
        str | None,
        _flag(
            "--weights",
            "NAME|FILE",
            "uniform, degree, negative, or a table with the columns node,mean,variance or "
            "u,v,mean,variance. By default the input's own costs, else uniform.",
        ),
    ] = None
    instance_seed: Annotated[
        int, _flag("--instance-seed", "N", "Decides random weights and graphs. Default: 1.")
    ] = 1
    largest_component: Annotated[
        bool, _flag("--largest-component", None, "Keep only the graph's largest component.")
    ] = False
    graphs: Annotated[
        str | None,
        _flag("--graphs", "DIR", "Where named graphs lie. Default: $FRACTILE_GRAPHS."),
    ] = None
    format: Annotated[
        str | None,
        _flag(
            "--format",
            "NAME",
            "The input's format, where it cannot be told: matrix-market, edge-list, dimacs, "
            "pace, metis, gml, graphml, pajek, tree or table.",
        ),
    ] = None
    member: Annotated[
        str | None, _flag("--member", "NAME", "The file to read from an archive of several.")
    ] = None
    encoding: Annotated[
        str | None, _flag("--encoding", "NAME", "The input's code page, such as cp1251.")
    ] = None
    delimiter: Annotated[
        str | None, _flag("--delimiter", "NAME", "tab, semicolon, comma, pipe or space.")
    ] = None
    decimal: Annotated[
        str | None, _flag("--decimal", "point|comma", "The decimal mark in tables.")
    ] = None
    columns: Annotated[
        str | None,
        _flag(
            "--columns",
            "ROLE=COLUMN,...",
            "A table's columns by name or number, such as mean=Price,std=3. "
            "Roles: item, node, u, v, mean, variance, std.",
        ),
    ] = None
    header: Annotated[
        bool | None, _flag("--header/--no-header", None, "Whether the first row is a header.")
    ] = None
    totals: Annotated[
        bool | None,
        _flag("--totals/--no-totals", None, "Whether a table has totals rows, to leave out."),
    ] = None

    def checked(self) -> "LoadOptions":
        """The same options for the layers below."""
        from ....instances.model.load_options import LoadOptions

        return LoadOptions(**dataclasses.asdict(self))

    def load(self, source: str) -> "Instance":
        """The instance, with warnings and the progress of a download on standard error."""
        from ....instances.loading.building import build
        from ....instances.loading.sources import read_source

        options, reporter = self.checked(), terminal_reporter()
        return build(read_source(source, options, reporter), options, reporter)


def terminal_reporter() -> "Reporter":
    """A reporter that writes to standard error."""
    import sys

    from ....instances.base.reporter import Reporter
    from ...output.console import shown, warn

    class TerminalReporter(Reporter):
        def warn(self, message: str) -> None:
            warn(f"fractile: warning: {message}")

        def progress(self, name: str, received: int, total: int | None) -> None:
            if received == 0:
                warn(f"Downloading {name}")
            elif sys.stderr.isatty():
                share = f" of {total / 1000:,.0f}" if total else ""
                # The cursor goes back to the start, so that whatever comes next overwrites this.
                end = "\n" if received == total else "\r"
                sys.stderr.write(shown(f"{received / 1000:,.0f}{share} kB") + end)
                sys.stderr.flush()

    return TerminalReporter()
