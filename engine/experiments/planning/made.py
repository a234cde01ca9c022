"""The blocks and the cells of instances that code makes: the user's own, or built-in functions."""

import contextlib
import sys
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ....instances import Instance
from ....instances.loading.functions import as_asked, built_in_function
from ....instances.model.load_options import LOAD_OPTIONS, LoadOptions
from ...model.confidence import chosen_betas
from ...search.algorithms import algorithm_text
from ...search.settings import default_algorithm
from ...user_code.code import INSTANCE
from ...user_code.instances import instance_of
from ..store.cell import instance_fields
from ..store.sources import source_digest
from . import plan


def made_blocks(block: plan.Block, algorithms: plan.Algorithms) -> Iterator[plan.Block]:
    """A block for each choice of parameters, with its instance as `made`; or the block as it is."""
    made: list[tuple[Instance, dict[str, Any]]]
    if (parameters := block.get("parameters")) is not None:
        code, choices = (
            algorithms.read(block["instance"], INSTANCE),
            plan.product(parameters, parameters),
        )
        with contextlib.redirect_stdout(sys.stderr):
            made = [(instance_of(code, chosen), chosen) for chosen in choices]
    elif built_in := built_in_function(block["instance"]):
        made = [(built_in, {})]
    else:
        yield block
        return
    given = {key: block[key] for key in LOAD_OPTIONS if key in block}
    options = LoadOptions(
        **given | {key: given[key][0] for key in plan.INSTANCE_AXES if key in given}
    )
    for instance, chosen in made:
        name = algorithm_text(block["name"], chosen) if "name" in block else instance.name
        instance = replace(as_asked(instance, options), name=name)
        yield {"algorithm": [default_algorithm(instance)]} | block | {"made": instance}


def made_fields(block: plan.Block) -> tuple[dict[str, Any], dict[str, Any]]:
    """The fields and the extras that all cells of a made instance share."""
    instance = block["made"]
    betas = chosen_betas(instance, block.get("beta"), block.get("alpha"))
    fields, extras = instance_fields(instance)
    fields |= {"source": source_digest(instance), "betas": tuple(sorted(betas, reverse=True))}
    return fields, extras
