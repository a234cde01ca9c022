"""What is on screen, written to a file: one solution, or the whole population."""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ....engine.runs.documents import FORMAT, instance_document, population_document
from ....engine.storage.files import replacing
from ....instances import Instance
from ....instances.base.csv_writing import csv_bytes, csv_text
from ....instances.model.instance import Label
from .scene import Scene


def suggested_name(scene: Scene, what: str) -> str:
    stem = re.sub(r"[^\w.-]+", "_", scene.instance.name, flags=re.ASCII)[:40].lstrip(".-")
    return f"{stem}-{what}-{scene.snapshot.evaluations}.csv"


def save_solution(scene: Scene, path: Path) -> None:
    """The member on show: as JSON if the name says so, else a table of its elements."""
    instance, snapshot = scene.instance, scene.snapshot
    if _is_json(path):
        _write_json(scene, path, {"member": _members(scene, [scene.member])[0]})
        return
    labels, elements = _in_order(instance, snapshot.elements(scene.member))
    ends = ["u", "v"] if instance.kind.chooses_edges else [instance.kind.noun]
    rows = (
        [*([label] if isinstance(label, str) else label), mean, variance]
        for label, mean, variance in zip(
            labels,
            instance.means[elements].tolist(),
            instance.variances[elements].tolist(),
            strict=True,
        )
    )
    _write_csv(path, [*ends, "mean", "variance"], rows)


def save_population(scene: Scene, path: Path) -> None:
    """Every member: as JSON if the name says so, else a row each, with a JSON list of labels."""
    members = _members(scene, range(scene.snapshot.population_size))
    if _is_json(path):
        _write_json(scene, path, {"population": members})
        return
    for member in members:
        member["solution"] = json.dumps(member["solution"], ensure_ascii=False)
    _write_csv(path, list(members[0]), (member.values() for member in members))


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


def _in_order(instance: Instance, elements: Sequence[int]) -> tuple[Sequence[Label], list[int]]:
    """The labels as the problem lists them, where a leg may be turned round, and their elements."""
    kind = instance.kind
    return kind.solution_labels(instance, elements), kind.in_order(instance, elements)


def _is_json(path: Path) -> bool:
    return path.suffix.lower() == ".json"


def _write_json(scene: Scene, path: Path, content: dict[str, Any]) -> None:
    snapshot = scene.snapshot
    document = {
        "format": FORMAT,
        "instance": instance_document(scene.instance),
        "algorithm": snapshot.settings.algorithm,
        "seed": snapshot.settings.seed,
        "evaluations": snapshot.evaluations,
        **content,
    }
    with replacing(path) as file:
        file.write(json.dumps(document).encode() + b"\n")


def _write_csv(path: Path, header: list[str], rows: Iterable[Iterable[Any]]) -> None:
    with replacing(path) as file:
        file.write(csv_bytes(csv_text([header, *rows], line_end="\r\n")))
