"""The same runs on a changed question: with another α, or with an element forced in or out."""

import re
from dataclasses import replace

from ....engine import Run
from ....engine.model import beta_from_alpha
from ....instances import InputError, Instance
from ....instances.base.errors import quoted
from ....instances.model.naming import Names
from .recipe import Origin, Recipe


def with_alpha(recipe: Recipe, text: str) -> Recipe:
    """`0.95` adds that level, and `0.99 to 0.95` changes one."""
    *old, new = map(beta_from_alpha, re.split(r"\s+to\s+", text, maxsplit=1))
    betas = list(recipe.runs[0].settings.betas)
    if new in betas:
        raise InputError("the run has that α already")
    if not old:
        betas.insert(next((at for at, beta in enumerate(betas) if beta < new), len(betas)), new)
    elif old[0] in betas:
        betas[betas.index(old[0])] = new
    else:
        raise InputError(f"the run has no α {text.split()[0]}")
    return replace(_rerun(recipe, recipe.runs[0].instance, tuple(betas)), beta=new)


def with_forcing(recipe: Recipe, text: str) -> Recipe:
    """`in LABEL`, `out LABEL` or `free LABEL`, which undoes either."""
    way, _, label = text.partition(" ")
    if way not in ("in", "out", "free") or not label.strip():
        raise InputError(f"write in, out or free before a label, not {quoted(text)}")
    instance = recipe.runs[0].instance
    names = Names(instance)
    named = {names.one(label.strip())} if way == "in" else set(names.every(label.strip()))
    included, excluded = (
        {*forced} | named if way == own_way else {*forced} - named
        for own_way, forced in (("in", instance.included), ("out", instance.excluded))
    )
    instance = replace(instance, included=tuple(included), excluded=tuple(excluded))
    varied = _rerun(recipe, instance, recipe.runs[0].settings.betas)
    if recipe.origin is None:
        return varied
    include, exclude = (
        tuple(typed_name(names, instance, element) for element in forced)
        for forced in (instance.included, instance.excluded)
    )
    options = replace(recipe.origin.options, include=include, exclude=exclude)
    return replace(varied, origin=Origin(recipe.origin.source, options))


def typed_name(names: Names, instance: Instance, element: int) -> str:
    """As `--include` takes it: `A,B` for an edge, and `A,B #2` for one of several."""
    (label,) = instance.labels_of([element])
    if isinstance(label, str):
        return label
    parallel = names.every(label)
    return ",".join(label) + f" #{parallel.index(element) + 1}" * (len(parallel) > 1)


def _rerun(recipe: Recipe, instance: Instance, betas: tuple[float, ...]) -> Recipe:
    """The file of `--save` is let go, since it holds the answer to the earlier question."""
    runs = []
    for run in recipe.runs:
        if run.code and not run.code.is_present:
            raise InputError("a stored run holds no code, so it cannot be run again")
        changes = {"algorithm": run.code or run.settings.algorithm, "betas": betas}
        runs.append(Run(instance, **vars(run.settings) | changes))
    return replace(recipe, runs=runs, file=None, save=None, warnings=(), hint="", early_hint="")
