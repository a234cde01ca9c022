"""Results in IOHprofiler's format, for IOHanalyzer and iohinspector.

Each instance, weights and β is a function, each algorithm a folder, each repetition an instance.
"""

import itertools
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ....instances import InputError
from ....instances.base.reporter import Reporter
from ....instances.base.spelling import setting
from ..store.cell import slug
from ..store.records import write_file
from ..store.results import Details
from .tidy import RawRun

_FORMAT_VERSION = "0.3.15"
# iohinspector holds function ids, dimensions and instances in 16 bits.
_MOST = 2**16 - 1


class Curve(NamedTuple):
    rows: list[tuple[int, float]]
    """Evaluations and cost: at evaluation 1, at each change, and at the end."""
    elements: list[int] | None


def write_iohprofiler(runs: Sequence[RawRun], out: Path, reporter: Reporter) -> None:
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(
            f"{setting('out', str(out))}: that exists; the export needs a new or an empty folder"
        )
    functions = _numbered((*run.labels[:2], beta) for run in runs for beta in run.cell.betas)
    algorithms = _numbered(run.labels.algorithm for run in runs)
    if len(functions) > _MOST:
        raise InputError(f"the format has room for {_MOST:,} pairs of an instance and a beta")
    if any(run.result.dimension > _MOST or run.repetition > _MOST for run in runs):
        reporter.warn(f"dimensions and instance numbers above {_MOST:,} are written as {_MOST:,}")
    for labels, group in itertools.groupby(runs, key=lambda run: run.labels):
        members = list(group)
        details = [run.details() for run in members]
        folder = out / f"{algorithms[labels.algorithm]}-{slug(labels.algorithm)}"
        for level, beta in enumerate(members[0].cell.betas):
            curves = [_curve(*pair, level) for pair in zip(members, details, strict=True)]
            number = functions[labels.instance, labels.weights, beta]
            _write_function(folder, number, beta, list(zip(members, curves, strict=True)))


def _numbered(keys: Any) -> dict[Any, int]:
    return {key: number for number, key in enumerate(dict.fromkeys(keys), 1)}


def _curve(run: RawRun, details: Details, level: int) -> Curve:
    final, last = run.result.costs[level], details.trace[-1].costs[level]
    values: dict[int, float] = {}
    for sample in details.trace:
        # The final cost is from the user's own numbers, and may differ in its last bits.
        cost = sample.costs[level]
        # Readers begin a run at each row for evaluation 1, so it stands for evaluation 0 too.
        values[max(sample.evaluations, 1)] = final if cost == last and final is not None else cost
    rows = list(values.items())
    kept = [
        row
        for index, row in enumerate(rows)
        if index in (0, len(rows) - 1) or row[1] != rows[index - 1][1]
    ]
    return Curve(kept, details.elements[level])


def _write_function(
    folder: Path, number: int, beta: float, runs: list[tuple[RawRun, Curve]]
) -> None:
    labels, cell = runs[0][0].labels, runs[0][0].cell
    stem = f"f{number}_{slug(labels.instance)}"
    by_dimension: dict[int, list[tuple[RawRun, Curve]]] = {}
    for run, curve in runs:
        by_dimension.setdefault(min(run.result.dimension, _MOST), []).append((run, curve))
    scenarios = []
    for dimension, members in sorted(by_dimension.items()):
        path = f"data_{stem}/IOHprofiler_f{number}_DIM{dimension}.dat"
        lines = [
            line
            for _, curve in members
            for line in ("evaluations raw_y\n", *(f"{at} {cost!r}\n" for at, cost in curve.rows))
        ]
        write_file(folder / path, "".join(lines).encode())
        described = [_run_record(run, curve) for run, curve in members]
        scenarios.append({"dimension": dimension, "path": path, "runs": described})
    record = {
        "version": _FORMAT_VERSION,
        "suite": "fractile",
        "function_id": number,
        "function_name": f"{labels.instance}, {labels.weights}, beta={beta!r}",
        "maximization": False,
        "algorithm": {"name": labels.algorithm, "info": f"{cell.mutation} mutation"},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": scenarios,
    }
    # JSON has no infinity, but its readers take a number that overflows as one.
    text = json.dumps(record).replace('"y": Infinity', '"y": 1e999')
    write_file(folder / f"IOHprofiler_{stem}.json", text.encode() + b"\n")


def _run_record(run: RawRun, curve: Curve) -> dict[str, Any]:
    end, final = curve.rows[-1]
    bits = [0] * (run.result.dimension if final < math.inf else 0)
    for element in curve.elements or ():
        bits[element] = 1
    reached = next(at for at, cost in curve.rows if cost == final)
    best = {"evals": reached, "y": final, "x": bits}
    return {"instance": min(run.repetition, _MOST), "evals": end, "best": best}
