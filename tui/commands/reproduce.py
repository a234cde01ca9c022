"""`fractile reproduce`: the paper's tables, ours beside theirs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ...engine import experiments, runs
from ...instances import InputError
from ...instances.base.csv_writing import csv_text
from ...instances.base.options import parse_count
from .. import reports
from ..output.console import say_json, warn
from .batch import WorkOptions, carry_out, exit_if_failed, summary
from .flags import Json, TerminalReporter, flag
from .report import Format, GapOptions, warn_unless_seen

if TYPE_CHECKING:
    from ...engine.experiments import Block, Finding, Part, Series, Tally


@dataclass(frozen=True)
class PartOptions:
    theorems: Annotated[
        bool, flag("--theorems", None, "Measure running times beside the theorems' bounds instead.")
    ] = False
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
        str | None, flag("--evaluations", "N", "The budget of a run. Default: the paper's 10M.")
    ] = None
    mutation: Annotated[
        str | None,
        flag(
            "--mutation",
            "NAME",
            "nonempty (the default), skipping (the same process, faster) or standard "
            "(the default with --theorems).",
        ),
    ] = None
    seed: Annotated[int, flag("--seed", "N", "Decides every instance and run. Default: 1.")] = 1
    graphs: Annotated[
        str | None, flag("--graphs", "DIR", "Holds the ca- graphs. Default: $FRACTILE_GRAPHS.")
    ] = None

    def checked(self) -> "Part":
        return experiments.Part(
            tables=self.table or (),
            instances=self.instance or (),
            quick=self.quick,
            repetitions=self.repetitions,
            evaluations=parse_count("10M" if self.evaluations is None else self.evaluations),
            mutation=experiments.PAPER_MUTATION if self.mutation is None else self.mutation,
            seed=self.seed,
            graphs=self.graphs,
        )


def reproduce(
    *,
    out: Annotated[
        Path | None, flag("--out", "DIR", "The batch's folder. Default: reproduction, or theorems.")
    ] = None,
    part_options: PartOptions,
    work: WorkOptions,
    gaps: GapOptions,
    format: Format = None,
    json: Json = False,
) -> None:
    """Run the paper's experiments, and show ours beside theirs."""
    format = reports.chosen_format(format, json)
    if not part_options.theorems:
        _tables(out or Path("reproduction"), part_options.checked(), work, gaps, format)
        return
    given = vars(part_options) | {"gap": gaps.gap or None}
    for name in ("table", "instance", "evaluations", "graphs", "gap"):
        if given[name] is not None:
            raise InputError(f"--{name} is for the paper's tables; leave it out with --theorems")
    _theorems(out or Path("theorems"), part_options, work, format)


def _carried_out(
    blocks: "list[Block]", out: Path, work: WorkOptions
) -> "tuple[Tally, list[Series]]":
    grid = experiments.build_grid(blocks, TerminalReporter())
    experiments.merge_grid(grid, experiments.Folder(out), TerminalReporter())
    tally = carry_out(grid, out, work)
    warn(f"{summary(tally)} The results are in {out}.")
    return tally, experiments.series_of(grid, experiments.Overview(out).refresh().series)


def _theorems(out: Path, options: PartOptions, work: WorkOptions, format: str) -> None:
    blocks = experiments.theorem_blocks(
        quick=options.quick,
        repetitions=options.repetitions,
        seed=options.seed,
        mutation="standard" if options.mutation is None else options.mutation,
    )
    tally, series = _carried_out(blocks, out, work)
    failures = experiments.trap_failures(series)
    found = experiments.studies(experiments.Folder(out), series)
    notes = [*reports.theorem_notes(found), *experiments.caveats(series)]
    records = reports.theorem_json(failures, found)
    if format == "json":
        _say_json(notes, theorems=records)
    elif format == "csv":
        reports.say_csv(reports.theorem_csv(records))
    else:
        reports.say_document(reports.theorem_document(failures, found, notes), format)
    warn_unless_seen(notes if format == "csv" else experiments.caveats(series), format)
    exit_if_failed(tally)


def _tables(out: Path, part: "Part", work: WorkOptions, gaps: GapOptions, format: str) -> None:
    tally, series = _carried_out(part.blocks(), out, work)
    graphs = [one for one in series if not experiments.is_trap(one)]
    # Each shard would solve the same instances.
    wants_gaps = work.part()[1] == 1 and any(part.has(table) for table in (3, 4, 5))
    bounds = gaps.bounds(experiments.Folder(out), graphs, work) if wants_gaps else None
    notes = experiments.caveats(series, bounds)
    if gaps.gap and not wants_gaps:
        notes.append("Gaps are given for Tables 3 to 5 only, and without --shard.")
    if part.evaluations != experiments.PAPER_EVALUATIONS:
        notes.append(
            f"These runs had {part.evaluations:,} evaluations and the paper's had "
            f"{experiments.PAPER_EVALUATIONS:,}, so the figures need not agree."
        )
    if part.mutation == "skipping":
        notes.append("With skipping mutation, evaluations count the skipped offspring too.")
    if part.mutation == "standard":
        notes.append(
            "Standard mutation counts offspring in which no bit flips, and the paper's runs appear "
            "not to, so the figures need not agree."
        )
    _say(experiments.findings(part, series, bounds), notes, format, part.seed)
    exit_if_failed(tally)


def _say(findings: Sequence["Finding"], notes: list[str], format: str, seed: int) -> None:
    if format == "json":
        figures = [finding._replace(gap=runs.finite(finding.gap))._asdict() for finding in findings]
        _say_json(notes, summary=reports.agreement_summary(findings), figures=figures)
    elif format == "csv":
        reports.say_csv([csv_text([experiments.Finding._fields, *findings])])
    else:
        reports.say_document(reports.agreement_document(findings, notes, seed), format)
    warn_unless_seen(notes, format)


def _say_json(notes: list[str], **fields: object) -> None:
    head = {"format": runs.JSON_FORMAT, "paper": experiments.PAPER_SOURCE, "notes": notes}
    say_json(head | fields)
