"""An instance as JSON and arrays, as a saved run or a batch keeps it. Code is only named."""

from typing import Any

from ..base.bundles import Arrays, prefixed, under
from ..model.function import Function, InstanceCode, absent
from ..model.instance import INDEPENDENT, Instance
from ..model.reading import Reading

_DESCRIBED = ("name", "problem", "k", "weights", "betas", "fingerprint")
_ARRAYS = ("means", "variances", "edges", "samples", "positions", "held_out")


def asked_of(instance: Instance) -> dict[str, Any]:
    """The fields that are stored only where they are set."""
    names = ("maximise", "included", "excluded")
    asked = {name: value for name in names if (value := getattr(instance, name))}
    return asked | (
        {} if instance.cost_model == INDEPENDENT else {"cost_model": instance.cost_model}
    )


def stored_parts(instance: Instance) -> tuple[dict[str, Any], Arrays]:
    header = {
        "instance": {name: getattr(instance, name) for name in _DESCRIBED} | asked_of(instance),
        "costs": {name: getattr(instance, name) for name in ("instance_seed", "cost_note")},
        **({"reading": instance.reading.as_json()} if instance.reading else {}),
        "labels": list(instance.labels),
    }
    if instance.has_code and instance.code:
        function = instance.function and instance.function.as_json()
        needs = {"function": function, "constraint": instance.constraint is not None}
        header["code"] = instance.code.as_json() | needs
    arrays = {name: array for name in _ARRAYS if (array := getattr(instance, name)) is not None}
    arrays |= prefixed("data", instance.data) | prefixed("cost_data", instance.cost_data)
    return header, arrays


def stored_instance(header: dict[str, Any], arrays: Arrays) -> Instance:
    """The instance, with `absent` for its functions. Damage raises a built-in error."""
    fields = dict(header["instance"])
    fingerprint, betas = fields.pop("fingerprint"), fields.pop("betas")
    if code := header.get("code"):
        fields["code"] = InstanceCode(
            **{name: str(code[name]) for name in ("name", "digest", "probe")},
            options=dict(code["options"]),
        )
        fields["function"] = code["function"] and Function.from_json(code["function"])
        fields["constraint"] = absent if code["constraint"] else None
    fields |= {name: arrays[name] for name in _ARRAYS if name in arrays}
    instance = Instance(
        **fields,
        **header.get("costs", {}),
        labels=header["labels"],
        betas=betas and tuple(betas),
        data=under("data", arrays),
        cost_data=under("cost_data", arrays),
        reading=Reading.from_json(header.get("reading")),
    )
    if instance.fingerprint != fingerprint:
        raise ValueError("the parts of the file do not belong together")
    return instance
