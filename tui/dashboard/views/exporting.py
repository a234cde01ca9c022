"""What is on screen, written to a file: a member, the population, or the proven choice."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ....engine.answers import MOST_ROWS, workbook_bytes, write_findings
from ....engine.runs import JSON_FORMAT, instance_document, population_document
from ....instances import InputError
from ....instances.base.csv_writing import csv_bytes, csv_text
from ....instances.base.files import replacing
from .scene import Scene

# CSV text under one of these names would be a damaged file.
_OTHER_FORMATS = re.compile(r"\.(xls[mb]?|ods|parquet|svg|png|pdf|gz|zip)")


def suggested_name(scene: Scene, what: str) -> str:
    stem = re.sub(r"[^\w.-]+", "_", scene.instance.name, flags=re.ASCII)[:40].lstrip(".-")
    return f"{stem}-{what}-{scene.snapshot.evaluations}.csv"


def save_solution(scene: Scene, path: Path) -> None:
    """The member on show: as JSON if the name says so, else a table of its elements."""
    instance, snapshot = scene.instance, scene.snapshot
    if path.suffix.lower() == ".json":
        _write_json(scene, path, {"member": _members(scene, [scene.member])[0]})
        return
    if not scene.has_sums:
        labels = instance.labels_of(snapshot.elements(scene.member))
        _write_table(path, ["bit"], ([label] for label in labels))
        return
    # The problem lists the labels in its own order, in which a route's leg may be turned round.
    kind, chosen = instance.kind, snapshot.elements(scene.member)
    labels, elements = kind.solution_labels(instance, chosen), kind.in_order(instance, chosen)
    means, variances = instance.means[elements].tolist(), instance.variances[elements].tolist()
    ends = ["u", "v"] if kind.chooses_edges else [kind.noun]
    rows = (
        [*([label] if isinstance(label, str) else label), mean, variance]
        for label, mean, variance in zip(labels, means, variances, strict=True)
    )
    _write_table(path, [*ends, "mean", "variance"], rows)


def save_population(scene: Scene, path: Path) -> None:
    """Every member: as JSON if the name says so, else a row each, with a JSON list of labels."""
    members = _members(scene, range(scene.snapshot.population_size))
    if path.suffix.lower() == ".json":
        _write_json(scene, path, {"population": members})
        return
    for member in members:
        member["solution"] = json.dumps(member["solution"], ensure_ascii=False)
    # A function's values are one list, and get a column each.
    header = {name: name for name in members[0]} | {"objectives": list(scene.axis_names)}
    rows = [[header[name] for name in members[0]], *(member.values() for member in members)]
    names, *cells = (
        [cell for each in row for cell in (each if isinstance(each, list) else [each])]
        for row in rows
    )
    _write_table(path, names, cells)


def save_answer(scene: Scene, path: Path) -> None:
    """The solver's choice for each α, as `solve --out` writes it."""
    write_findings(path, scene.proof.findings(scene.instance))


def _members(scene: Scene, members: Iterable[int]) -> list[dict[str, Any]]:
    instance, snapshot = scene.instance, scene.snapshot
    points = population_document(scene.snapshot)
    return [
        {
            "member": member + 1,
            **points[member],
            "solution": instance.kind.solution_labels(instance, snapshot.elements(member)),
        }
        for member in members
    ]


def _write_json(scene: Scene, path: Path, content: dict[str, Any]) -> None:
    snapshot = scene.snapshot
    document = {
        "format": JSON_FORMAT,
        "instance": instance_document(scene.instance),
        "algorithm": snapshot.settings.algorithm,
        "seed": snapshot.settings.seed,
        "evaluations": snapshot.evaluations,
        **content,
    }
    with replacing(path) as file:
        file.write(json.dumps(document).encode() + b"\n")


def _write_table(path: Path, header: list[str], rows: Iterable[Iterable[Any]]) -> None:
    """A workbook if the name says so, else CSV."""
    table, suffix = [header, *map(list, rows)], path.suffix.lower()
    if _OTHER_FORMATS.fullmatch(suffix):
        raise InputError(f"a {suffix} file cannot be written; name it .csv, .xlsx or .json")
    if suffix == ".xlsx" and len(table) > MOST_ROWS:
        raise InputError(f"{len(table):,} rows are too many for a workbook; name a .csv")
    with replacing(path) as file:
        if suffix == ".xlsx":
            file.write(workbook_bytes({"members": table}))
        else:
            file.write(csv_bytes(csv_text(table, line_end="\r\n")))
