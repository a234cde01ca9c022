"""`fractile reproduce`: the paper's tables, ours beside theirs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ...instances.base.csv_writing import csv_text
from ...instances.base.options import parse_count
from ..output.console import say_json, warn
from ..reports.formats import chosen_format, say_csv, say_document
from .batch import WorkOptions, carry_out, exit_if_failed, summary
from .flags.groups import flag
from .flags.instance import TerminalReporter
from .flags.run import Json
from .report import Format, GapOptions, warn_unless_seen

if TYPE_CHECKING:
    from ...engine.experiments.paper.agreement import Finding
    from ...engine.experiments.paper.reproduction import Part


@dataclass(frozen=True)
class PartOptions:
    quick: Annotated[
        bool, flag("--quick", None, "A part that needs no download, and about a minute.")
    ] = False
    table: Annotated[
        list[int] | None, flag("--table", "N", "Only this table, from 1 to 5. Repeatable.")
    ] = None
    instance: Annotated[
        list[str] | None, flag("--instance", "NAME", "Only this graph or trap. Repeatable.")
    ] = None
    repetitions: Annotated[
        int | None, flag("--repetitions", "N", "Runs for each figure. Default: the paper's 30.")
    ] = None
    evaluations: Annotated[
        str, flag("--evaluations", "N", "The budget of a run. Default: the paper's 10M.")
    ] = "10M"
    seed: Annotated[int, flag("--seed", "N", "Decides every instance and run. Default: 1.")] = 1
    graphs: Annotated[
        str | None, flag("--graphs", "DIR", "Where named graphs lie. Default: $FRACTILE_GRAPHS.")
    ] = None

    def checked(self) -> "Part":
        from ...engine.experiments.paper.reproduction import Part

        return Part(
            tables=self.table or (),
            instances=self.instance or (),
            quick=self.quick,
            repetitions=self.repetitions,
            evaluations=parse_count(self.evaluations),
            seed=self.seed,
            graphs=self.graphs,
        )


def reproduce(
    *,
    out: Annotated[
        Path, flag("--out", "DIR", "The folder of the batch. Default: reproduction.")
    ] = Path("reproduction"),
    part_options: PartOptions,
    work: WorkOptions,
    gaps: GapOptions,
    format: Format = None,
    json: Json = False,
) -> None:
    """Run the paper's experiments, and show ours beside theirs."""
    from ...engine.experiments.paper.agreement import findings, is_trap, series_of
    from ...engine.experiments.paper.published import EVALUATIONS
    from ...engine.experiments.planning.grid import build_grid
    from ...engine.experiments.planning.merging import merge_grid
    from ...engine.experiments.statistics.caveats import caveats
    from ...engine.experiments.statistics.overview import Overview
    from ...engine.experiments.store.folder import Folder

    format, part, folder = chosen_format(format, json), part_options.checked(), Folder(out)
    grid = build_grid(part.blocks(), TerminalReporter())
    merge_grid(grid, folder, TerminalReporter())
    tally = carry_out(grid, out, work)
    warn(f"{summary(tally)} The results are in {out}.")
    series = series_of(grid, Overview(out).refresh().series)
    graphs = [one for one in series if not is_trap(one)]
    # Each shard would solve the same instances.
    wants_gaps = work.part()[1] == 1 and any(part.has(table) for table in (3, 4, 5))
    bounds = gaps.bounds(folder, graphs, work) if wants_gaps else None
    notes = caveats(series, bounds)
    if gaps.gap and not wants_gaps:
        notes.append("Gaps are given for Tables 3 to 5 only, and without --shard.")
    if part.evaluations != EVALUATIONS:
        notes.append(
            f"These runs had {part.evaluations:,} evaluations and the paper's had "
            f"{EVALUATIONS:,}, so the figures need not agree."
        )
    _say(findings(part, series, bounds), notes, format)
    exit_if_failed(tally)


def _say(findings: Sequence["Finding"], notes: list[str], format: str) -> None:
    from ...engine.experiments.paper.agreement import Finding
    from ...engine.experiments.paper.published import SOURCE
    from ...engine.runs.documents import FORMAT, finite
    from ..reports.agreement import agreement_document, agreement_summary

    if format == "json":
        figures = [finding._replace(gap=finite(finding.gap))._asdict() for finding in findings]
        head = {"format": FORMAT, "paper": SOURCE, "notes": notes}
        say_json({**head, "summary": agreement_summary(findings), "figures": figures})
    elif format == "csv":
        say_csv([csv_text([Finding._fields, *findings])])
    else:
        say_document(agreement_document(findings, notes), format)
    warn_unless_seen(notes, format)
