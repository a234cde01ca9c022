"""The parts that the commands' JSON objects share. A released field never changes."""

from typing import TYPE_CHECKING, Any

from ...instances import Instance
from ...instances.model.instance import INDEPENDENT
from ..model.numbers import finite as finite

if TYPE_CHECKING:
    from .snapshot import Snapshot

JSON_FORMAT = 1


def instance_document(instance: Instance) -> dict[str, Any]:
    reading = instance.reading
    return {
        "name": instance.name,
        "problem": instance.problem,
        "size": instance.size,
        "nodes": len(instance.labels),
        "edges": len(instance.edges),
        "k": instance.k,
        "weights": instance.weights,
        "fingerprint": instance.fingerprint,
        **({"maximise": True} if instance.maximise else {}),
        **({"columns": dict(reading.columns)} if reading.columns else {}),
        **({"unused_columns": list(reading.unused_columns)} if reading.columns else {}),
        **({"cost_model": instance.cost_model} if instance.cost_model != INDEPENDENT else {}),
        **({"function": instance.function.as_json()} if instance.function else {}),
        **({"code": instance.code.as_json()} if instance.code else {}),
    }


def population_document(snapshot: "Snapshot") -> list[dict[str, Any]]:
    objective = snapshot.objective
    columns = snapshot.sums, snapshot.violations.tolist(), snapshot.layers().tolist()
    return [
        {
            **(
                {"mean": sums[0], "variance": sums[1]}
                if objective.has_sums
                else {"objectives": list(sums[: len(objective.axes)])}
            ),
            "violation": int(violation) if violation.is_integer() else violation,
            "layer": layer,
        }
        for sums, violation, layer in zip(*columns, strict=True)
    ]
