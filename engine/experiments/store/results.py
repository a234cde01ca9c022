"""A finished run as a file of two JSON lines: what tables need, then the trace and solutions.

A report reads the first line alone, which is what keeps it fast.
"""

import functools
import json
import os
import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.costs.sense import COST, Sense
from ...runs.trace import Sample, trace_as_json, trace_from_json
from .improvements import Improvements, improvements_as_json, improvements_from_json
from .records import encoded, parsed, reading

if TYPE_CHECKING:
    from ...runs.snapshot import Snapshot


Points = NDArray[np.float64]
"""A row of a mean and a variance for each."""
_FORMAT_OF_FIELD = {"optimal_at": 2, "constraint": 2, "held_out": 3, "stopped_at": 4, "recorded": 4}


class Result(NamedTuple):
    """Lists have an entry for each score, which is None where nothing feasible was found."""

    seed: int
    fingerprint: str
    dimension: int
    """The instance's number of elements."""
    fractile: str
    """The version that made it."""
    evaluations: int
    seconds: float
    peak_population: int
    costs: list[float | None]
    means: list[float | None]
    variances: list[float | None]
    sizes: list[int | None]
    optimal_at: int | None = None
    """The evaluation at which a run that was to end at the optimum first held it."""
    constraint: str | None = None
    """The constraint in words, for a problem with data of its own, such as rules."""
    held_out: list[float | None] | None = None
    """The share of the occasions kept out of the fit in which each solution's cost held."""
    stopped_at: int | None = None
    """The evaluation at which the plan's condition `until` first held."""
    warnings: Sequence[str] | None = None
    """The run's own. Older releases pass over them, so they need no new format."""
    recorded: Mapping[str, float] | None = None
    """The last value of each name that the algorithm recorded. The trace has the earlier ones."""

    @property
    def goal_at(self) -> int | None:
        """When the run reached the goal that ended it, be that the optimum or a condition."""
        return self.stopped_at if self.optimal_at is None else self.optimal_at


_UNREAD = Result(0, "", 0, "", 0, 0.0, 0, [], [], [], [])


@dataclass(frozen=True)
class Details:
    trace: tuple[Sample, ...]
    """The trace without the samples that repeat the one before, except the last."""
    elements: list[list[int] | None]
    front: list[list[float]] | None = field(default=None, compare=False)
    """The final population's undominated feasible points. Results of format 1 or 2 may lack it."""
    improvements: list[Improvements] | None = field(default=None, compare=False)
    """The improvements of each score. Earlier releases kept none, nor do rounded costs give any."""


def result_of(snapshot: "Snapshot") -> tuple[Result, Details]:
    instance, found = snapshot.instance, snapshot.best_solutions
    tests, trace = [best and best.held_out for best in found], snapshot.trace
    result = Result(
        seed=snapshot.settings.seed,
        fingerprint=instance.fingerprint,
        dimension=instance.size,
        fractile=_versions()["fractile"],
        evaluations=snapshot.evaluations,
        seconds=snapshot.seconds,
        # The (1+1) EA is a separate search for each β, with one member each.
        peak_population=1 if snapshot.search_per_beta else snapshot.max_population,
        costs=[best and best.cost for best in found],
        means=[best and best.mean for best in found],
        variances=[best and best.variance for best in found],
        sizes=[best and len(best.elements) for best in found],
        constraint=instance.kind.title(instance) if instance.data else None,
        held_out=None if instance.held_out is None else [test and test.held for test in tests],
        warnings=list(snapshot.warnings) or None,
        recorded=trace[-1].recorded or None if trace else None,
    )
    changes = [
        sample
        for index, sample in enumerate(trace)
        if index in (0, len(trace) - 1)
        or sample[1:] != trace[index - 1][1:]
        or sample.recorded != trace[index - 1].recorded
    ]
    elements = [best and list(best.elements) for best in found]
    return result, Details(tuple(changes), elements, front_of(snapshot))


def front_of(snapshot: "Snapshot") -> list[list[float]]:
    """The feasible points that no other beats on both axes, from the best mean on."""
    signs = [axis.sense.sign for axis in snapshot.objective.axes]
    points = np.column_stack([snapshot.means, snapshot.variances])[snapshot.violations == 0]
    return (undominated(points * signs) * signs + 0.0).tolist()


def undominated(points: Points) -> Points:
    """The undominated points, each once, by rising mean. Both coordinates are minimised."""
    ranked = points[np.lexsort(points.T[::-1])]
    least_before = np.minimum.accumulate(np.append(np.inf, ranked[:, 1]))[:-1]
    return ranked[ranked[:, 1] < least_before]


def packed_result(result: Result, details: Details) -> bytes:
    trace = trace_as_json(details.trace)
    # Older releases pass over the front and the improvements, so these need no new format.
    kept = {"trace": trace, "elements": details.elements, "front": details.front}
    if details.improvements is not None:
        kept["improvements"] = improvements_as_json(details.improvements)
    rest = encoded({"versions": _versions(), **kept})
    fields = {name: value for name, value in result._asdict().items() if value is not None}
    format = max(_FORMAT_OF_FIELD.get(name, 1) for name in fields)
    return encoded({"format": format, **fields, "rest_bytes": len(rest)}) + rest


def read_result(path: Path | str) -> Result:
    with reading(path), open(path, "rb") as file:  # noqa: PTH123 (a Path costs as much as the read)
        line = file.readline()
        record = parsed(path, line)
        if os.fstat(file.fileno()).st_size != len(line) + record["rest_bytes"]:
            raise ValueError("cut off")
        return Result(**{name: record[name] for name in Result._fields if name in record})


def counted_result(path: str) -> Result:
    """An empty stand-in for a result, for those who only count. Just its length is checked."""
    with reading(path), open(path, "rb") as file:  # noqa: PTH123
        line = file.readline()
        if os.fstat(file.fileno()).st_size != len(line) + int(line.rpartition(b":")[2][:-2]):
            raise ValueError("cut off")
    return _UNREAD


def read_details(path: Path, senses: Sequence[Sense] = (COST,)) -> Details:
    with reading(path):
        record: dict[str, Any] = json.loads(path.read_bytes().partition(b"\n")[2])
        trace = trace_from_json(record["trace"], senses)
        improvements = improvements_from_json(record.get("improvements", ())) or None
        return Details(tuple(trace), record["elements"], record.get("front"), improvements)


@functools.cache
def _versions() -> dict[str, str]:
    packages = {name: version(name) for name in ("fractile", "numpy", "numba")}
    return {**packages, "python": platform.python_version()}
