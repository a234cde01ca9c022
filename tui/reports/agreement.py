"""The reproduction as sheets: ours beside the paper's, and how well the two agree."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ...engine.experiments import PAPER_RUNS, PAPER_SOURCE, Finding
from ..output.numbers import (
    NOTHING,
    SIGNIFICANCE,
    beta_text,
    mean_gap_text,
    p_text,
    spread_text,
    with_infeasible,
)
from ..output.tables import Column, Document, Sheet
from ..output.text import algorithm_title

NOTABLE_Z = 3
_SHORT_NAMES = {"one-plus-one": "EA", "gsemo": "GSEMO", "convex-gsemo": "Convex"}


def agreement_document(findings: Sequence[Finding], caveats: Sequence[str], seed: int) -> Document:
    sheets = []
    for number, group in _grouped(findings, lambda finding: finding.table):
        if number == 1:
            sheets.append(_successes(group))
        elif number == 2:
            sheets.append(_populations(group, seed))
        else:
            sheets += [_costs(rows, seed) for _, rows in _grouped(group, lambda one: one.instance)]
    notes = [
        f"Paper: {PAPER_SOURCE}, with {PAPER_RUNS} runs to a figure. "
        "Figures are mean ± standard deviation.",
        "z is ours minus the paper's, in standard errors of that difference. The ten β of an "
        "instance share their runs, so their z rise and fall together.",
    ]
    return Document([*sheets, _summary(agreement_summary(findings))], [*notes, *caveats])


def agreement_summary(findings: Sequence[Finding]) -> list[dict[str, Any]]:
    summary = []
    for number, group in _grouped(findings, lambda finding: finding.table):
        sizes = [abs(finding.z) for finding in group if finding.z is not None]
        verdicts = [
            (finding.ours < SIGNIFICANCE) == (finding.published < SIGNIFICANCE)
            for finding in group
            # With fewer runs than the paper's, a test has less power and must differ.
            if finding.quantity == "p" and finding.ours is not None and finding.runs == PAPER_RUNS
        ]
        summary.append(
            {
                "table": number,
                "figures": sum(finding.quantity != "p" for finding in group),
                "within_2": sum(size < 2 for size in sizes),
                "within_3": sum(size < NOTABLE_Z for size in sizes),
                "largest_z": max(sizes, default=None),
                "tests": len(verdicts),
                "same_verdict": sum(verdicts),
            }
        )
    return summary


def _summary(summary: list[dict[str, Any]]) -> Sheet:
    def column(header: str, key: str) -> Column:
        return Column(header, [str(table[key]) for table in summary])

    largest = [NOTHING if (z := table["largest_z"]) is None else f"{z:.1f}" for table in summary]
    columns = [column("figures", "figures"), column("|z| < 2", "within_2")]
    columns += [column(f"|z| < {NOTABLE_Z}", "within_3"), Column("largest |z|", largest)]
    if any(table["tests"] for table in summary):
        verdicts = [f"{t['same_verdict']} of {t['tests']}" if t["tests"] else "" for t in summary]
        columns.append(Column(f"tests that agree at {SIGNIFICANCE}", verdicts))
    return Sheet("Agreement with the paper", [column("table", "table")], [columns])


def _successes(findings: list[Finding]) -> Sheet:
    columns = [
        Column("ours", [f"{finding.ours} of {finding.runs}" for finding in findings]),
        Column("paper", [f"{finding.published} of {PAPER_RUNS}" for finding in findings]),
        _z_column(findings),
        Column("met neither", [str(finding.undecided) for finding in findings]),
    ]
    title = "Table 1: (1+1) EA runs that meet the optimum before the local optimum"
    return Sheet(title, [_names("instance", [finding.instance for finding in findings])], [columns])


def _populations(findings: list[Finding], seed: int) -> Sheet:
    groups = [group for _, group in _by_algorithm(findings)]
    keys = [
        _names("instance", [finding.instance for finding in groups[0]]),
        _names("weights", [finding.weights for finding in groups[0]]),
    ]
    title = f"Table 2: peak population size, {_runs(findings)}{_drawn(seed)}"
    return Sheet(title, keys, [_beside(group, "{:,.1f}".format) for group in groups])


def _costs(findings: list[Finding], seed: int) -> Sheet:
    costs = [group for _, group in _by_algorithm([f for f in findings if f.quantity == "cost"])]
    groups = [_beside(group, "{:,.0f}".format) for group in costs]
    for pair, tests in _by_algorithm([f for f in findings if f.quantity == "p"]):
        header = "p " + "–".join(_SHORT_NAMES[name] for name in pair.split(" vs "))
        ours, theirs = ([p_text(getattr(t, side)) for t in tests] for side in ("ours", "published"))
        groups.append([Column(header, ours), Column("paper", theirs)])
    first = findings[0]
    keys = [_names("β", [beta_text(finding.beta or 0) for finding in costs[0]])]
    title = f"Table {first.table}: {first.instance}, {first.weights} weights, {_runs(findings)}"
    return Sheet(title + _drawn(seed), keys, groups)


def _beside(findings: list[Finding], spell: Callable[[float], str]) -> list[Column]:
    ours = [with_infeasible(spread_text(f.ours, f.ours_std, spell), f.infeasible) for f in findings]
    theirs = [spread_text(f.published, f.published_std, "{:,}".format) for f in findings]
    title = algorithm_title(findings[0].algorithm)
    columns = [Column(title, ours), Column("paper", theirs), _z_column(findings)]
    if any(finding.gap is not None for finding in findings):
        columns.append(Column("gap", [mean_gap_text(f.gap, f.gap_proven) for f in findings]))
    return columns


def _z_column(findings: list[Finding]) -> Column:
    return Column("z", [NOTHING if f.z is None else f"{f.z:+z.1f}" for f in findings])


def _names(header: str, cells: list[str]) -> Column:
    return Column(header, cells, is_text=True)


def _drawn(seed: int) -> str:
    return f" (random costs, seed {seed})"


def _runs(findings: list[Finding]) -> str:
    least, most = min(f.runs for f in findings), max(f.runs for f in findings)
    return f"{least} to {most} runs" if least < most else f"{most} run{'s' * (most != 1)}"


def _by_algorithm(findings: list[Finding]) -> Iterator[tuple[str, list[Finding]]]:
    for name in dict.fromkeys(finding.algorithm for finding in findings):
        yield name, [finding for finding in findings if finding.algorithm == name]


def _grouped(
    findings: Sequence[Finding], key: Callable[[Finding], Any]
) -> Iterator[tuple[Any, list[Finding]]]:
    return ((value, list(group)) for value, group in itertools.groupby(findings, key))
