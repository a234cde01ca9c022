"""From the fields of the form to a recipe, with each error shown at the field that caused it."""

import contextlib
import dataclasses
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ....engine.search.algorithms import algorithm_options
from ....instances import InputError, Instance
from ....instances.base.options import parse_count
from ....instances.loading.building import draft
from ....instances.loading.sources import read_source
from ....instances.model.load_options import LoadOptions
from .recipe import Origin, Recipe, Warnings, race


class FieldErrors(Exception):
    def __init__(self, causes: dict[str, str]) -> None:
        super().__init__(causes)
        self.causes = causes


@dataclass(frozen=True, kw_only=True)
class Request:
    """The fields as typed. Empty text leaves the choice to Fractile."""

    instance: str
    problem: str
    k: str
    weights: str
    algorithms: tuple[str, ...]
    budget: str
    seed: str
    options: dict[str, str] = dataclasses.field(default_factory=dict)
    """The algorithms' own, by name."""

    def recipe(self, current: Recipe) -> Recipe:
        """What the form has no field for stays as it is, so long as the instance does."""
        causes: dict[str, str] = {}
        numbers: dict[str, Any] = {}
        for field, least in (("k", 1), ("budget", 1), ("seed", 0)):
            with _blaming(field, causes):
                numbers[field] = _whole(getattr(self, field), field, least)
        settings: dict[str, Any] = {}
        for name, option in algorithm_options().items():
            with _blaming(name, causes):
                text = self.options.get(name)
                settings[name] = option.checked(option.parsed(text) if text else option.default)
        if not self.algorithms:
            causes["algorithms"] = "tick at least one"
        source = os.path.expanduser(self.instance)  # noqa: PTH111 (Path's raises on an unknown user)
        stays = current.origin is not None and current.origin.source == source
        kept = current.origin.options if current.origin else LoadOptions()
        options = dataclasses.replace(
            kept if stays else LoadOptions(graphs=kept.graphs),
            problem=self.problem or None,
            k=numbers.get("k"),
            weights=os.path.expanduser(self.weights) or None,  # noqa: PTH111
        )
        origin, warnings = Origin(source, options), Warnings()
        instance = _loaded(origin, warnings, causes)
        if causes or instance is None:
            raise FieldErrors(causes)
        names = ("betas", "mutation", "risk") if stays else ()
        settings |= {name: getattr(current.runs[0].settings, name) for name in names}
        settings |= {"evaluations": numbers["budget"], "seed": numbers["seed"]}
        return Recipe(
            runs=race(instance, self.algorithms, **settings),
            origin=origin,
            solve_seconds=current.solve_seconds,
            warnings=warnings.messages,
        )


def request_of(recipe: Recipe) -> Request:
    """The fields that would start this recipe again."""
    origin, settings = recipe.origin or Origin("", LoadOptions()), recipe.runs[0].settings
    return Request(
        instance=origin.source,
        problem=origin.options.problem or "",
        k=str(origin.options.k or ""),
        weights=origin.options.weights or "",
        algorithms=tuple(run.settings.algorithm for run in recipe.runs),
        budget=f"{settings.evaluations:,}" if settings.evaluations else "",
        seed=str(settings.seed),
        options={
            option.name: str(value)
            for run in recipe.runs
            for option in run.settings.declared.options
            if (value := run.settings.options[option.name]) != option.default
        },
    )


@contextlib.contextmanager
def _blaming(field: str, causes: dict[str, str]) -> Iterator[None]:
    try:
        yield
    except (InputError, OSError, MemoryError) as error:
        causes.setdefault(field, str(error) or "out of memory")


def _whole(text: str, what: str, least: int) -> int | None:
    number = parse_count(text, what) if text else None
    if number is not None and number < least:
        raise InputError(f"{what} must be at least {least}")
    return number


def _loaded(origin: Origin, warnings: Warnings, causes: dict[str, str]) -> Instance | None:
    """Loads in stages, each with one field more, so that the first to fail names the field."""
    options, content, drafted = origin.options, None, None
    for field, text in (("instance", origin.source), ("weights", options.weights)):
        if text == "-":
            causes[field] = "standard input is the keyboard here; give a file or a name"
            return None
    with _blaming("instance", causes):
        content = read_source(origin.source, options, warnings)
    if content is None:
        return None
    with _blaming("problem", causes):
        if options.problem:
            plain = dataclasses.replace(options, k=None, weights="uniform")
            draft(content, plain, Warnings())
    with _blaming("weights" if options.weights else "problem", causes):
        if "problem" not in causes:
            drafted = draft(content, dataclasses.replace(options, k=None), warnings)
    if drafted is None:
        return None
    has_k = "k" in drafted.kind.options
    if options.k and not has_k:
        causes["k"] = f"the {drafted.problem} problem has no k"
    with _blaming("k" if has_k else "instance", causes):
        return None if "k" in causes else dataclasses.replace(drafted, options=options).instance()
    return None
