"""Graphs and tables as a batch keeps them: once each, in a zip of JSON and numpy arrays."""

import hashlib
import io
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ....instances import Instance
from ....instances.base.reporter import Reporter
from ....instances.generators.built_in import built_in
from ....instances.generators.weights import SETTINGS
from ....instances.loading.building import draft
from ....instances.model.content import Content, Costs
from ....instances.model.load_options import LOAD_OPTIONS, LoadOptions
from ...storage.bundles import prefixed, read_bundle, under, write_bundle
from .cell import Job
from .records import parsed, reading

_HEADER = "source.json"
_APPLIED = ("cv", "samples")
"""A stored source has the costs that these options gave."""


def source_digest(content: Content) -> str:
    """Of what was read, so a file that is only moved or laid out anew is the same source."""
    header, arrays = _parts(content)
    digest = hashlib.sha256(json.dumps(header, sort_keys=True).encode())
    for name, array in arrays.items():
        digest.update(f"{name} {array.dtype.str} {array.size}".encode())
        digest.update(array.tobytes())
    return digest.hexdigest()[:16]


def packed_source(content: Content) -> bytes:
    header, arrays = _parts(content)
    costs = [each for each in (content.node_costs, content.edge_costs) if each]
    is_format_1 = not content.data and all(each.variances is not None for each in costs)
    # These serve headings and pictures. They decide no run, so they are not in the digest.
    if notes := [each.note for each in costs if each.note]:
        header["cost_note"] = notes[0]
    if content.positions is not None:
        arrays["positions"] = content.positions
    packed = io.BytesIO()
    write_bundle(packed, _HEADER, {"format": 1 if is_format_1 else 2, **header}, arrays)
    return packed.getvalue()


def unpacked_source(packed: bytes, path: Path | str) -> Content:
    with reading(path):
        header, arrays = read_bundle(io.BytesIO(packed), _HEADER, lambda text: parsed(path, text))

        def costs(kind: str) -> Costs | None:
            if f"{kind}_means" not in arrays:
                return None
            variances, note = arrays.get(f"{kind}_variances"), header.get("cost_note", "")
            return Costs(arrays[f"{kind}_means"], variances, note=note)

        return Content(
            name=header["generator"] or "source",
            format="batch",
            labels=header["labels"],
            edges=arrays.get("edges"),
            node_costs=costs("node"),
            edge_costs=costs("edge"),
            k=header["k"],
            betas=header["betas"] and tuple(header["betas"]),
            drawn_with=header["drawn_with"],
            data=under("data", arrays),
            positions=arrays.get("positions"),
        )


def instance_of(job: Job, content: Content) -> Instance:
    """The instance that this run sees."""
    cell = job.cell
    asked = {n: v for n, v in cell.extras if n in LOAD_OPTIONS and n not in _APPLIED}
    options = LoadOptions(
        problem=cell.problem,
        k=cell.k,
        weights=cell.weights if cell.draws_weights and cell.weights in SETTINGS else None,
        instance_seed=job.instance_seed,
        largest_component=cell.largest_component,
        **asked,
    )
    if content.drawn_with is None:
        content = replace(content, name=cell.instance)
    else:
        # Also for the seed that is stored, since a family draws its own defaults too.
        content = built_in(content.name, job.instance_seed) or content
    drafted = draft(content, options, Reporter())
    named = replace(drafted.content, name=cell.instance)
    return replace(drafted, content=named, weights=cell.weights).instance()


def _parts(content: Content) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    header = {
        "labels": list(content.labels),
        "k": content.k,
        "betas": content.betas,
        # A random graph is drawn again, by its name, for each instance seed.
        "generator": None if content.drawn_with is None else content.name,
        "drawn_with": content.drawn_with,
    }
    arrays: dict[str, np.ndarray] = {}
    if content.edges is not None:
        arrays["edges"] = content.edges.astype("<i4")
    for kind, costs in (("node", content.node_costs), ("edge", content.edge_costs)):
        for name in ("means", "variances") if costs else ():
            if (column := getattr(costs, name)) is None:
                continue
            is_whole = column.dtype.kind in "iu" and int(column.max(initial=0)) < 2**63
            arrays[f"{kind}_{name}"] = column.astype("<i8" if is_whole else "<f8")
    return header, arrays | prefixed("data", dict(sorted(content.data.items())))
