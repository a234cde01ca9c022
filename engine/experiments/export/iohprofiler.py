"""Results in IOHprofiler's format, for IOHanalyzer and iohinspector.

Each instance, weights and β is a function, each algorithm a folder, each repetition an instance.
"""

import itertools
import json
import math
import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ....instances import InputError
from ....instances.base.reporter import Reporter
from ....instances.base.spelling import setting
from ..store.cell import slug
from ..store.labels import setting_text
from ..store.records import write_file
from .replays import ROUNDED, Course, Replayer
from .tidy import RawRun

_FORMAT_VERSION = "0.3.15"
# iohinspector holds function ids, dimensions and instances in 16 bits.
_MOST = 2**16 - 1


class Trajectory(NamedTuple):
    rows: list[tuple[int, float]]
    """Evaluations and cost: at evaluation 1, at each improvement, and at the end."""
    elements: list[int] | None


def write_iohprofiler(
    runs: Sequence[RawRun], out: Path, reporter: Reporter, replayer: Replayer
) -> None:
    """Write the whole export, or nothing if any of it fails."""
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
    folders = {name: out / f"{number}-{slug(name)}" for name, number in algorithms.items()}
    try:
        for labels, group in itertools.groupby(replayer.courses(runs), lambda one: one.run.labels):
            courses = list(group)
            members, curves = [one.run for one in courses], list(map(_curves, courses))
            is_exact = all(one.is_exact for one in courses)
            for level, beta in enumerate(members[0].cell.betas):
                number = functions[labels.instance, labels.weights, beta]
                pairs = [(run, found[level]) for run, found in zip(members, curves, strict=True)]
                _write_function(folders[labels.algorithm], number, beta, pairs, is_exact=is_exact)
    except BaseException:
        for folder in folders.values():
            shutil.rmtree(folder, ignore_errors=True)
        raise
    for note in replayer.notes:
        reporter.warn(note)


def _numbered(keys: Any) -> dict[Any, int]:
    return {key: number for number, key in enumerate(dict.fromkeys(keys), 1)}


def _curves(course: Course) -> list[Trajectory]:
    """A trajectory for each score. Its last row is the result, even if a better one was lost."""
    result, curves = course.run.result, []
    for found, final, sense, elements in zip(
        course.improvements,
        result.costs,
        course.run.cell.senses,
        course.details.elements,
        strict=True,
    ):
        # Readers begin a run at each row for evaluation 1, so it stands for evaluation 0 too.
        rows = {1: sense.worst} | {max(at, 1): value for at, value in found.tolist()}
        rows[max(result.evaluations, 1)] = sense.worst if final is None else final
        curves.append(Trajectory(list(rows.items()), elements))
    return curves


def _write_function(
    folder: Path, number: int, beta: float, runs: list[tuple[RawRun, Trajectory]], *, is_exact: bool
) -> None:
    labels, cell = runs[0][0].labels, runs[0][0].cell
    stem = f"f{number}_{slug(labels.instance)}"
    by_dimension: dict[int, list[tuple[RawRun, Trajectory]]] = {}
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
    asked = (setting_text(*pair) for pair in cell.question.items())
    name = [labels.instance, labels.weights, *(t for t in asked if t not in labels.instance)]
    info = f"{cell.mutation} mutation"
    info += ", which counts skipped offspring" * (cell.mutation == "skipping")
    record = {
        "version": _FORMAT_VERSION,
        "suite": "fractile",
        "function_id": number,
        "function_name": ", ".join([*name, cell.objective_at(beta) or f"beta={beta!r}"]),
        "maximization": cell.sense_at(beta).maximise,
        "algorithm": {
            "name": labels.algorithm,
            "info": info if is_exact else f"{info}; {ROUNDED}",
        },
        "attributes": ["evaluations", "raw_y"],
        "scenarios": scenarios,
    }
    # JSON has no infinity, but its readers take a number that overflows as one.
    text = re.sub(r'("y": -?)Infinity', r"\g<1>1e999", json.dumps(record))
    write_file(folder / f"IOHprofiler_{stem}.json", text.encode() + b"\n")


def _run_record(run: RawRun, curve: Trajectory) -> dict[str, Any]:
    end, final = curve.rows[-1]
    bits = [0] * (run.result.dimension if math.isfinite(final) else 0)
    for element in curve.elements or ():
        bits[element] = 1
    reached = next(at for at, cost in curve.rows if cost == final)
    best = {"evals": reached, "y": final, "x": bits}
    return {"instance": min(run.repetition, _MOST), "evals": end, "best": best}
