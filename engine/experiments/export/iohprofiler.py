"""Results in IOHprofiler's format, for IOHanalyzer and iohinspector.

Each instance, weights and β is a function, each algorithm a folder, each repetition an instance.
"""

import itertools
import json
import math
import re
import shutil
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ....instances import InputError
from ....instances.base.errors import counted
from ....instances.base.reporter import Reporter
from ....instances.base.spelling import as_flag, setting, spelt
from ..store.cell import slug
from ..store.labels import setting_text
from ..store.records import write_file
from ..store.results import Result
from .tidy import RawRun

if TYPE_CHECKING:
    from ...runs.run import Run


_FORMAT_VERSION = "0.3.15"
# iohinspector holds function ids, dimensions and instances in 16 bits.
_MOST = 2**16 - 1
_ROUNDED = "the evaluations of improvements are rounded up, by as much as 14 %"


class Trajectory(NamedTuple):
    rows: list[tuple[int, float]]
    """Evaluations and cost: at evaluation 1, at each change, and at the end."""
    elements: list[int] | None


Changes = list[tuple[int, float]]
"""Evaluations and the best cost at one β: at the start, and at each change."""
Replay = Callable[[RawRun], list[Changes] | str]
"""A callback for a run's exact changes, or why there are none. It gets the runs in order."""


def write_iohprofiler(
    runs: Sequence[RawRun], out: Path, reporter: Reporter, replay: Replay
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
    obstacles: Counter[str] = Counter()
    try:
        for labels, group in itertools.groupby(runs, key=lambda run: run.labels):
            members = list(group)
            replays = [replay(run) for run in members]
            obstacles.update(causes := [each for each in replays if isinstance(each, str)])
            curves = [_curves(*pair) for pair in zip(members, replays, strict=True)]
            for level, beta in enumerate(members[0].cell.betas):
                number = functions[labels.instance, labels.weights, beta]
                pairs = [(run, found[level]) for run, found in zip(members, curves, strict=True)]
                _write_function(folders[labels.algorithm], number, beta, pairs, is_exact=not causes)
    except BaseException:
        for folder in folders.values():
            shutil.rmtree(folder, ignore_errors=True)
        raise
    for cause, count in obstacles.items():
        reporter.warn(f"{counted(count, 'run')} could not be replayed ({cause}), so {_ROUNDED}")


def _numbered(keys: Any) -> dict[Any, int]:
    return {key: number for number, key in enumerate(dict.fromkeys(keys), 1)}


def _curves(run: RawRun, replayed: list[Changes] | str) -> list[Trajectory]:
    """A trajectory for each β, from the replay or else from the run's samples."""
    details, curves = run.details(), []
    nothing = 0, run.cell.sense.worst
    for level, final in enumerate(run.result.costs):
        sampled = [(sample.evaluations, sample.costs[level]) for sample in details.trace]
        changes = [nothing, *(sampled if isinstance(replayed, str) else replayed[level])]
        changes.append((run.result.evaluations, last := changes[-1][1]))
        # Readers begin a run at each row for evaluation 1, so it stands for evaluation 0 too.
        # The final cost is from the user's own numbers, and may differ in its last bits.
        values = {
            max(at, 1): final if cost == last and final is not None else cost
            for at, cost in changes
        }
        rows = list(values.items())
        kept = [
            row
            for index, row in enumerate(rows)
            if index in (0, len(rows) - 1) or row[1] != rows[index - 1][1]
        ]
        curves.append(Trajectory(kept, details.elements[level]))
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
        "function_name": ", ".join([*name, f"beta={beta!r}"]),
        "maximization": cell.maximise,
        "algorithm": {
            "name": labels.algorithm,
            "info": info if is_exact else f"{info}; {_ROUNDED}",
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


def replayed_changes(start: Callable[[], "Run"], result: Result) -> list[Changes] | str:
    """For each β; or else why the run cannot be replayed."""
    from ...user_code.mistakes import users_traceback

    try:
        with spelt(as_flag):
            return _changes(start(), result)
    except Exception as error:
        if users_traceback(error):
            return f"a replay ends in {type(error).__name__}: {error}"
        if isinstance(error, InputError):
            return str(error)
        raise


def _changes(run: "Run", result: Result) -> list[Changes]:
    from ...runs.debugging.finding import changes_of_best

    changes = changes_of_best(run)
    if [best and best.cost for best in run.snapshot.best_solutions] != result.costs:
        raise InputError("a replay ends on other costs than the run did")
    return changes
