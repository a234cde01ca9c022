"""From the fields of the form to a recipe, with each error shown at the field that caused it."""

import dataclasses
import os
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ....engine import Run
from ....engine.model import DEFAULT_RISK, beta_from_alpha, chosen_betas
from ....engine.search import algorithm_options
from ....instances import InputError
from ....instances.base.options import Option, parse_count
from ....instances.model.load_options import LOAD_OPTIONS, LoadOptions
from .fields import blaming, load_fields, loaded, path_fields
from .recipe import Origin, Recipe, Warnings, can_be_named, given_options, race, text_of


class FieldErrors(Exception):
    def __init__(self, causes: dict[str, str]) -> None:
        super().__init__(causes)
        self.causes = causes


@dataclass(frozen=True, kw_only=True)
class Request:
    """The fields as typed. Empty text leaves the choice to Fractile."""

    instance: str
    problem: str
    weights: str
    algorithms: tuple[str, ...]
    own_algorithm: str = ""
    """Further algorithms by their text, such as `mine.py:search(rate=2)`, with `;` between."""
    risk: str = DEFAULT_RISK
    mutation: str = "standard"
    budget: str
    seed: str
    alpha: str = ""
    options: dict[str, str] = dataclasses.field(default_factory=dict)
    """The algorithms' own, by name."""
    load_options: dict[str, str] = dataclasses.field(default_factory=dict)
    """Those of `load_fields`, by name."""

    def recipe(self, current: Recipe) -> Recipe:
        causes: dict[str, str] = {}
        numbers: dict[str, Any] = {}
        for field, least in (("budget", 1), ("seed", 0)):
            with blaming(field, causes):
                numbers[field] = _whole(getattr(self, field), field, least)
        settings: dict[str, Any] = {}
        for name, option in algorithm_options().items():
            with blaming(name, causes):
                if text := self.options.get(name):
                    settings[name] = _typed(option, text)
        loading: dict[str, Any] = {}
        for name in load_fields():
            with blaming(name, causes):
                loading[name] = _typed(LOAD_OPTIONS[name], self.load_options.get(name, ""))
        with blaming("alpha", causes):
            settings["betas"] = [
                beta_from_alpha(each) for each in self.alpha.replace(";", " ").split()
            ]
        own = _parts(self.own_algorithm)
        if not self.algorithms and not own:
            causes["algorithms"] = "tick at least one"
        source = os.path.expanduser(self.instance)  # noqa: PTH111 (Path's raises on an unknown user)
        for name in path_fields():
            loading[name] = loading.get(name) and os.path.expanduser(loading[name])  # noqa: PTH111
        options = LoadOptions(
            problem=self.problem or None,
            **loading,
            weights=os.path.expanduser(self.weights) or None,  # noqa: PTH111
        )
        origin, warnings = Origin(source, options), Warnings()
        instance = loaded(origin, warnings, causes)
        if causes or instance is None:
            raise FieldErrors(causes)
        settings |= {"risk": self.risk, "mutation": self.mutation}
        settings |= {"evaluations": numbers["budget"], "seed": numbers["seed"]}
        runs: list[Run] = []
        for field, algorithms in (("algorithms", self.algorithms), ("own_algorithm", own)):
            with blaming(field, causes):
                runs += race(instance, algorithms, **settings)
                settings["seed"] = runs[0].settings.seed if runs else settings["seed"]
        if causes:
            raise FieldErrors(causes)
        return Recipe(
            runs=runs,
            origin=origin,
            solve_seconds=current.solve_seconds,
            warnings=warnings.messages,
        )


def request_of(recipe: Recipe) -> Request:
    """The fields that would start this recipe again."""
    origin, settings = recipe.origin or Origin("", LoadOptions()), recipe.runs[0].settings
    given = origin.options.given()
    ticked = _ticked(recipe.runs)
    is_usual = settings.betas == chosen_betas(recipe.runs[0].instance)
    return Request(
        instance=origin.source,
        problem=origin.options.problem or "",
        load_options={name: _spelt(given[name]) for name in load_fields() if name in given},
        weights=origin.options.weights or "",
        algorithms=tuple(run.settings.algorithm for run in ticked),
        own_algorithm="; ".join(
            text_of(run) for run in recipe.runs if run not in ticked and can_be_named(run)
        ),
        risk=settings.risk,
        mutation=settings.mutation,
        budget=f"{settings.evaluations:,}" if settings.evaluations else "",
        seed=str(settings.seed),
        alpha="" if is_usual else " ".join(map(_exact_alpha, settings.betas)),
        options={name: _spelt(v) for run in ticked for name, v in given_options(run).items()},
    )


def _ticked(runs: Sequence[Run]) -> list[Run]:
    """The runs that boxes can stand for: each built-in algorithm once, with one value an option."""
    ticked: list[Run] = []
    for run in runs:
        mine = run.settings
        clashes = (
            other.settings.algorithm == mine.algorithm
            or any(other.settings.options.get(name, v) != v for name, v in mine.options.items())
            for other in ticked
        )
        if not run.code and not any(clashes):
            ticked.append(run)
    return ticked


def _whole(text: str, what: str, least: int) -> int | None:
    number = parse_count(text, what) if text else None
    if number is not None and number < least:
        raise InputError(f"{what} must be at least {least}")
    return number


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split(";") if part.strip()]


def _typed(option: Option, text: str) -> Any:
    if option.repeatable:
        return option.checked(_parts(text))
    if option.kind is bool:
        text = {"yes": "true", "no": "false"}.get(text.lower(), text)
    return option.checked(option.parsed(text) if text else option.default)


def _exact_alpha(beta: float) -> str:
    alpha = str(1 - Decimal(repr(beta)))
    return alpha if len(alpha) <= len("0.999999") else f"1-{beta!r}"


def _spelt(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "; ".join(value) if isinstance(value, tuple) else str(value)
