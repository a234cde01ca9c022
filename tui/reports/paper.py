"""What `reproduce` shows: our figures beside the paper's tables, and beside its theorems."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ...engine.experiments import PAPER_RUNS, PAPER_SOURCE, Failures, Finding, Measurement, Study
from ..output.numbers import (
    NOTHING,
    SIGNIFICANCE,
    beta_text,
    mean_gap_text,
    p_text,
    spread_text,
    with_infeasible,
)
from ..output.tables import TextColumn, TextDocument, TextSheet
from ..output.text import algorithm_title
from .formats import records_csv
from .scaling import exponent_text, family_title, mean_time_text, time_notes

_NOTABLE_Z = 3
_SHORT_NAMES = {"one-plus-one": "EA", "gsemo": "GSEMO", "convex-gsemo": "Convex"}
_NO_PROOF = (
    "Measurements can agree with an upper bound, but cannot prove it: a bound holds for all sizes "
    "and all weights, and hides a constant. They agree while the ratio does not grow with n."
)


def agreement_document(
    findings: Sequence[Finding], caveats: Sequence[str], seed: int
) -> TextDocument:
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
    return TextDocument([*sheets, _summary(agreement_summary(findings))], [*notes, *caveats])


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
                "within_3": sum(size < _NOTABLE_Z for size in sizes),
                "largest_z": max(sizes, default=None),
                "tests": len(verdicts),
                "same_verdict": sum(verdicts),
            }
        )
    return summary


def theorem_notes(studies: Sequence[Study]) -> list[str]:
    times = [each.times for study in studies for each in study.measurements]
    return [
        _NO_PROOF,
        "Time is the number of evaluations until the population holds the optimum (Theorem 2), or "
        "every corner of the hull and so an optimum for each α (Theorems 3 to 6). The bound is the "
        "expression inside O(), with natural logarithms; the ratio is mean time over mean bound.",
        "Each run has its own terms, and the table has their means. P_max is its largest "
        "population, v_max the largest variance of an element, and ℓ the number of pairs of "
        "elements that trade mean against variance. μ is 2 more than the number of all pairs.",
        "Exponents are slopes on the number of elements, both in logarithms, with a 95 % bootstrap "
        "interval.",
        *time_notes((study.growth.cell for study in studies), times),
    ]


def theorem_document(
    failures: Sequence[Failures], studies: Sequence[Study], notes: Sequence[str]
) -> TextDocument:
    sheets = [_failure_sheet(failures)] if failures else []
    return TextDocument([*sheets, *map(_study_sheet, studies), *_growth_sheet(studies)], notes)


def theorem_json(failures: Sequence[Failures], studies: Sequence[Study]) -> list[dict[str, Any]]:
    sizes = [each._asdict() | {"share": each.share} for each in failures]
    first = {"theorem": 1, "algorithm": "one-plus-one", "family": "trap-N", "sizes": sizes}
    return [first] + [
        {
            "theorem": theorem.number,
            "algorithm": theorem.algorithm,
            "family": growth.family,
            "formula": theorem.formula,
            **{name: getattr(growth, name) for name in ("exponent", "low", "high")},
            "bound_exponent": bound_exponent,
            "sizes": [_record(each, theorem.has_mu) for each in measurements],
        }
        for theorem, measurements, growth, bound_exponent in studies
    ]


def theorem_csv(records: Sequence[dict[str, Any]]) -> list[str]:
    """A row for each theorem and size."""
    rows = [
        {name: value for name, value in record.items() if name != "sizes"} | size
        for record in records
        for size in record["sizes"]
    ]
    return records_csv(rows)


def _summary(summary: list[dict[str, Any]]) -> TextSheet:
    def column(header: str, key: str) -> TextColumn:
        return TextColumn(header, [str(table[key]) for table in summary])

    largest = [NOTHING if (z := table["largest_z"]) is None else f"{z:.1f}" for table in summary]
    columns = [column("figures", "figures"), column("|z| < 2", "within_2")]
    columns += [column(f"|z| < {_NOTABLE_Z}", "within_3"), TextColumn("largest |z|", largest)]
    if any(table["tests"] for table in summary):
        verdicts = [f"{t['same_verdict']} of {t['tests']}" if t["tests"] else "" for t in summary]
        columns.append(TextColumn(f"tests that agree at {SIGNIFICANCE}", verdicts))
    return TextSheet("Agreement with the paper", [column("table", "table")], [columns])


def _successes(findings: list[Finding]) -> TextSheet:
    columns = [
        TextColumn("ours", [f"{finding.ours} of {finding.runs}" for finding in findings]),
        TextColumn("paper", [f"{finding.published} of {PAPER_RUNS}" for finding in findings]),
        _z_column(findings),
        TextColumn("met neither", [str(finding.undecided) for finding in findings]),
    ]
    title = "Table 1: (1+1) EA runs that meet the optimum before the local optimum"
    return TextSheet(
        title, [_names("instance", [finding.instance for finding in findings])], [columns]
    )


def _populations(findings: list[Finding], seed: int) -> TextSheet:
    groups = [group for _, group in _by_algorithm(findings)]
    keys = [
        _names("instance", [finding.instance for finding in groups[0]]),
        _names("weights", [finding.weights for finding in groups[0]]),
    ]
    title = f"Table 2: peak population size, {_runs(findings)}{_drawn(seed)}"
    return TextSheet(title, keys, [_beside(group, "{:,.1f}".format) for group in groups])


def _costs(findings: list[Finding], seed: int) -> TextSheet:
    costs = [group for _, group in _by_algorithm([f for f in findings if f.quantity == "cost"])]
    groups = [_beside(group, "{:,.0f}".format) for group in costs]
    for pair, tests in _by_algorithm([f for f in findings if f.quantity == "p"]):
        header = "p " + "–".join(_SHORT_NAMES[name] for name in pair.split(" vs "))
        ours, theirs = ([p_text(getattr(t, side)) for t in tests] for side in ("ours", "published"))
        groups.append([TextColumn(header, ours), TextColumn("paper", theirs)])
    first = findings[0]
    keys = [_names("β", [beta_text(finding.beta or 0) for finding in costs[0]])]
    title = f"Table {first.table}: {first.instance}, {first.weights} weights, {_runs(findings)}"
    return TextSheet(title + _drawn(seed), keys, groups)


def _beside(findings: list[Finding], spell: Callable[[float], str]) -> list[TextColumn]:
    ours = [with_infeasible(spread_text(f.ours, f.ours_std, spell), f.infeasible) for f in findings]
    theirs = [spread_text(f.published, f.published_std, "{:,}".format) for f in findings]
    title = algorithm_title(findings[0].algorithm)
    columns = [TextColumn(title, ours), TextColumn("paper", theirs), _z_column(findings)]
    if any(finding.gap is not None for finding in findings):
        columns.append(TextColumn("gap", [mean_gap_text(f.gap, f.gap_proven) for f in findings]))
    return columns


def _z_column(findings: list[Finding]) -> TextColumn:
    return TextColumn("z", [NOTHING if f.z is None else f"{f.z:+z.1f}" for f in findings])


def _names(header: str, cells: list[str]) -> TextColumn:
    return TextColumn(header, cells, is_text=True)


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


def _record(each: Measurement, has_mu: bool) -> dict[str, Any]:
    terms = {"mu" if has_mu else "p_max": each.population, "ell": each.ell, "v_max": each.v_max}
    outcome = each.times._asdict() | {"bound": each.bound, "ratio": each.ratio}
    return {"n": each.n, "elements": each.elements, **terms, **outcome}


def _failure_sheet(failures: Sequence[Failures]) -> TextSheet:
    columns = [
        TextColumn("runs", [f"{each.runs:,}" for each in failures]),
        TextColumn("failures", [f"{each.failures:,}" for each in failures]),
        TextColumn("share", [f"{each.share * 100:.0f} %" for each in failures]),
        TextColumn("at neither optimum", [f"{each.undecided:,}" for each in failures]),
    ]
    title = (
        "Theorem 1: the (1+1) EA ends on the trap's local optimum, with a chance that tends to 1"
    )
    return TextSheet(title, [TextColumn("n", [f"{each.n:,}" for each in failures])], [columns])


def _study_sheet(study: Study) -> TextSheet:
    theorem, measured = study.theorem, study.measurements
    keys = [TextColumn("n", [f"{each.n:,}" for each in measured])]
    if any(each.elements != each.n for each in measured):
        keys.append(TextColumn("m", [f"{each.elements:,}" for each in measured]))
    terms = [
        TextColumn("μ" if theorem.has_mu else "P_max", [f"{e.population:,.0f}" for e in measured])
    ]
    if theorem.hull:
        terms.append(TextColumn("ℓ", [f"{each.ell:,.0f}" for each in measured]))
    outcome = [
        TextColumn("got there", [f"{t.runs - t.unfinished} of {t.runs}" for *_, t in measured]),
        TextColumn("time", [mean_time_text(each.times) for each in measured]),
        TextColumn("bound", [f"{each.bound:.1e}" for each in measured]),
        TextColumn("ratio", [NOTHING if e.ratio is None else f"{e.ratio:.1e}" for e in measured]),
    ]
    claim = f"{algorithm_title(theorem.algorithm)} takes O({theorem.formula})"
    title = f"Theorem {theorem.number}: {claim}; {family_title(study.growth)}"
    return TextSheet(title, keys, [terms, outcome])


def _growth_sheet(studies: Sequence[Study]) -> list[TextSheet]:
    of_bounds = [
        NOTHING if (e := study.bound_exponent) is None else f"{e:.2f}" for study in studies
    ]
    columns = [
        TextColumn("exponent of the time", [exponent_text(study.growth) for study in studies]),
        TextColumn("of the bound", of_bounds),
    ]
    keys = [TextColumn("theorem", [str(study.theorem.number) for study in studies])]
    return [TextSheet("Growth over these sizes", keys, [columns])] if studies else []
