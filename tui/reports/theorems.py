"""The paper's theorems beside what was measured: as sheets, and as data."""

from collections.abc import Sequence
from typing import Any

from ...engine.experiments import Failures, Measurement, Study
from ..output.numbers import NOTHING
from ..output.tables import Column, Document, Sheet
from ..output.text import algorithm_title
from .scaling import exponent_text, family_title, mean_time_text, time_notes

NO_PROOF = (
    "Measurements can agree with an upper bound, but cannot prove it: a bound holds for all sizes "
    "and all weights, and hides a constant. They agree while the ratio does not grow with n."
)


def theorem_notes(studies: Sequence[Study]) -> list[str]:
    times = [each.times for study in studies for each in study.measurements]
    return [
        NO_PROOF,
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
) -> Document:
    sheets = [_failure_sheet(failures)] if failures else []
    return Document([*sheets, *map(_study_sheet, studies), *_growth_sheet(studies)], notes)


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


def theorem_rows(records: Sequence[dict[str, Any]]) -> list[Sequence[Any]]:
    """A header, and a row for each theorem and size."""
    rows = [
        {name: value for name, value in record.items() if name != "sizes"} | size
        for record in records
        for size in record["sizes"]
    ]
    names = list(dict.fromkeys(name for row in rows for name in row))
    return [names, *([row.get(name) for name in names] for row in rows)]


def _record(each: Measurement, has_mu: bool) -> dict[str, Any]:
    terms = {"mu" if has_mu else "p_max": each.population, "ell": each.ell, "v_max": each.v_max}
    outcome = each.times._asdict() | {"bound": each.bound, "ratio": each.ratio}
    return {"n": each.n, "elements": each.elements, **terms, **outcome}


def _failure_sheet(failures: Sequence[Failures]) -> Sheet:
    columns = [
        Column("runs", [f"{each.runs:,}" for each in failures]),
        Column("failures", [f"{each.failures:,}" for each in failures]),
        Column("share", [f"{each.share * 100:.0f} %" for each in failures]),
        Column("at neither optimum", [f"{each.undecided:,}" for each in failures]),
    ]
    title = (
        "Theorem 1: the (1+1) EA ends on the trap's local optimum, with a chance that tends to 1"
    )
    return Sheet(title, [Column("n", [f"{each.n:,}" for each in failures])], [columns])


def _study_sheet(study: Study) -> Sheet:
    theorem, measured = study.theorem, study.measurements
    keys = [Column("n", [f"{each.n:,}" for each in measured])]
    if any(each.elements != each.n for each in measured):
        keys.append(Column("m", [f"{each.elements:,}" for each in measured]))
    terms = [Column("μ" if theorem.has_mu else "P_max", [f"{e.population:,.0f}" for e in measured])]
    if theorem.hull:
        terms.append(Column("ℓ", [f"{each.ell:,.0f}" for each in measured]))
    outcome = [
        Column("got there", [f"{t.runs - t.unfinished} of {t.runs}" for *_, t in measured]),
        Column("time", [mean_time_text(each.times) for each in measured]),
        Column("bound", [f"{each.bound:.1e}" for each in measured]),
        Column("ratio", [NOTHING if e.ratio is None else f"{e.ratio:.1e}" for e in measured]),
    ]
    claim = f"{algorithm_title(theorem.algorithm)} takes O({theorem.formula})"
    title = f"Theorem {theorem.number}: {claim}; {family_title(study.growth)}"
    return Sheet(title, keys, [terms, outcome])


def _growth_sheet(studies: Sequence[Study]) -> list[Sheet]:
    of_bounds = [
        NOTHING if (e := study.bound_exponent) is None else f"{e:.2f}" for study in studies
    ]
    columns = [
        Column("exponent of the time", [exponent_text(study.growth) for study in studies]),
        Column("of the bound", of_bounds),
    ]
    keys = [Column("theorem", [str(study.theorem.number) for study in studies])]
    return [Sheet("Growth over these sizes", keys, [columns])] if studies else []
