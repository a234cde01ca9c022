"""Graphs and tables as a batch keeps them: once each, in a zip of JSON and numpy arrays."""

import hashlib
import io
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ....instances import Instance
from ....instances.base.bundles import prefixed, read_bundle, under, write_bundle
from ....instances.base.reporter import Silent
from ....instances.generators.built_in import built_in
from ....instances.generators.weights import SETTINGS
from ....instances.loading.building import draft
from ....instances.loading.storing import stored_instance, stored_parts
from ....instances.model.content import INDEPENDENT, Content, Costs
from ....instances.model.load_options import LOAD_OPTIONS, LoadOptions
from ....instances.model.reading import Reading
from .cell import Job
from .records import parsed, reading

if TYPE_CHECKING:
    from ...user_code.code import Code

_HEADER = "source.json"
MATRIX_OPTIONS = ("correlation", "covariance")
APPLIED_OPTIONS = ("cv", "samples", "correlated", "hold_out", *MATRIX_OPTIONS)
"""A stored source has the costs that these options gave."""
_DATA_OF_FORMAT_3 = ("variance/", "group/", "rule_betas")
Source = Content | Instance
"""What was read, or else the whole instance that code has made, without that code."""


def source_digest(content: Source) -> str:
    """The digest of what was read, so a file that is moved or laid out anew is the same source."""
    if isinstance(content, Instance):
        names = content.function.names if content.function else ()
        return hashlib.sha256(json.dumps([content.fingerprint, names]).encode()).hexdigest()[:16]
    header, arrays = _parts(content)
    digest = hashlib.sha256(json.dumps(header, sort_keys=True).encode())
    for name, array in arrays.items():
        digest.update(f"{name} {array.dtype.str} {array.size}".encode())
        digest.update(array.tobytes())
    return digest.hexdigest()[:16]


def source_format(content: Source) -> int:
    if isinstance(content, Instance):
        return 4
    costs = _costs(content).values()
    has_new_rules = any(name.startswith(_DATA_OF_FORMAT_3) for name in content.data)
    if has_new_rules or any(c.cost_model != INDEPENDENT or c.held_out is not None for c in costs):
        return 3
    return 1 if not content.data and all(each.variances is not None for each in costs) else 2


def packed_source(content: Source) -> bytes:
    header, arrays = stored_parts(content) if isinstance(content, Instance) else _whole(content)
    packed = io.BytesIO()
    write_bundle(packed, _HEADER, {"format": source_format(content), **header}, arrays)
    return packed.getvalue()


def _whole(content: Content) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    header, arrays = _parts(content)
    # These serve headings, warnings and pictures. They decide no run, so the digest lacks them.
    readings = {"": content.reading}
    for kind, costs in _costs(content).items():
        readings[f"{kind}_"] = costs.reading
        if costs.note:
            header.setdefault("cost_note", costs.note)
        if costs.samples is not None:
            arrays[f"{kind}_samples"] = costs.samples
    header |= {f"{of}reading": one.as_json(rows=False) for of, one in readings.items() if one}
    if content.positions is not None:
        arrays["positions"] = content.positions
    return header, arrays


def unpacked_source(packed: bytes, path: Path | str) -> Source:
    with reading(path):
        header, arrays = read_bundle(io.BytesIO(packed), _HEADER, lambda text: parsed(path, text))
        if "instance" in header:
            return stored_instance(header, arrays)

        def costs(kind: str) -> Costs | None:
            if f"{kind}_means" not in arrays:
                return None
            return Costs(
                arrays[f"{kind}_means"],
                arrays.get(f"{kind}_variances"),
                samples=arrays.get(f"{kind}_samples"),
                held_out=arrays.get(f"{kind}_held_out"),
                note=header.get("cost_note", ""),
                cost_model=header.get(f"{kind}_cost_model", INDEPENDENT),
                cost_data=under(f"{kind}_cost_data", arrays),
                reading=Reading.from_json(header.get(f"{kind}_reading")),
            )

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
            reading=Reading.from_json(header.get("reading")),
        )


def instance_of(job: Job, content: Source, codes: "Sequence[Code]" = ()) -> Instance:
    """The instance that this run sees. It has a user's functions only if one of `codes` made it."""
    cell = job.cell
    if isinstance(content, Instance):
        from ...user_code.instances import revived

        return revived(replace(content, name=cell.instance), codes)
    asked = {n: v for n, v in cell.extras if n in LOAD_OPTIONS and n not in APPLIED_OPTIONS}
    if cell.values.get("correlated") is False:
        # A built-in market is drawn anew, with its correlations.
        asked["correlated"] = False
    draws_anew = cell.draws_weights and cell.question.keys().isdisjoint(MATRIX_OPTIONS)
    options = LoadOptions(
        problem=cell.problem,
        k=cell.k,
        weights=cell.weights if draws_anew and cell.weights in SETTINGS else None,
        instance_seed=job.instance_seed,
        largest_component=cell.largest_component,
        **asked,
    )
    if content.drawn_with is None:
        content = replace(content, name=cell.instance)
    else:
        # Also for the seed that is stored, since a family draws its own defaults too.
        content = built_in(content.name, job.instance_seed) or content
    drafted = draft(content, options, Silent())
    named = replace(drafted.content, name=cell.instance)
    return replace(drafted, content=named, weights=cell.weights).instance()


def _costs(content: Content) -> dict[str, Costs]:
    both = {"node": content.node_costs, "edge": content.edge_costs}
    return {kind: costs for kind, costs in both.items() if costs}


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
    for kind, costs in _costs(content).items():
        for name in ("means", "variances", "held_out"):
            if (column := getattr(costs, name)) is None:
                continue
            is_whole = column.dtype.kind in "iu" and int(column.max(initial=0)) < 2**63
            arrays[f"{kind}_{name}"] = column.astype("<i8" if is_whole else "<f8")
        if costs.cost_model != INDEPENDENT:
            header[f"{kind}_cost_model"] = costs.cost_model
            arrays |= prefixed(f"{kind}_cost_data", dict(sorted(costs.cost_data.items())))
    return header, arrays | prefixed("data", dict(sorted(content.data.items())))
