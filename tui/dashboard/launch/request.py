"""From the fields of the form to a recipe, with each error shown at the field that caused it."""

import contextlib
import dataclasses
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ....engine import Run
from ....engine.model.confidence import DEFAULT_RISK
from ....engine.python_algorithms.mistakes import users_traceback
from ....engine.search.algorithms import algorithm_options, is_own
from ....instances import InputError, Instance
from ....instances.base.options import Option, parse_count
from ....instances.base.spelling import dashed, setting
from ....instances.loading.building import draft
from ....instances.loading.sources import read_source
from ....instances.model.load_options import LOAD_OPTIONS, LoadOptions
from ....instances.model.problems import KINDS
from .recipe import Origin, Recipe, Warnings, race

FORCING = ("include", "exclude")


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
    risk: str = DEFAULT_RISK
    mutation: str = "standard"
    budget: str
    seed: str
    options: dict[str, str] = dataclasses.field(default_factory=dict)
    """The algorithms' own, by name."""
    load_options: dict[str, str] = dataclasses.field(default_factory=dict)
    """Those of `load_fields`, by name."""

    def recipe(self, current: Recipe) -> Recipe:
        """What the form has no field for stays as it is, so long as the instance does."""
        causes: dict[str, str] = {}
        numbers: dict[str, Any] = {}
        for field, least in (("budget", 1), ("seed", 0)):
            with _blaming(field, causes):
                numbers[field] = _whole(getattr(self, field), field, least)
        settings: dict[str, Any] = {}
        for name, option in algorithm_options().items():
            with _blaming(name, causes):
                settings[name] = _typed(option, self.options.get(name, ""))
        loading: dict[str, Any] = {}
        for name in load_fields():
            with _blaming(name, causes):
                loading[name] = _typed(LOAD_OPTIONS[name], self.load_options.get(name, ""))
        own = _parts(self.own_algorithm)
        if not all(map(is_own, own)):
            causes["own_algorithm"] = "an algorithm of your own is FILE.py:FUNCTION"
        if not self.algorithms and not own:
            causes["algorithms"] = "tick at least one"
        source = os.path.expanduser(self.instance)  # noqa: PTH111 (Path's raises on an unknown user)
        stays = current.origin is not None and current.origin.source == source
        kept = current.origin.options if current.origin else LoadOptions()
        options = dataclasses.replace(
            kept if stays else LoadOptions(graphs=kept.graphs),
            problem=self.problem or None,
            **loading,
            weights=os.path.expanduser(self.weights) or None,  # noqa: PTH111
        )
        origin, warnings = Origin(source, options), Warnings()
        instance = _loaded(origin, warnings, causes)
        if causes or instance is None:
            raise FieldErrors(causes)
        settings |= {"betas": current.runs[0].settings.betas} if stays else {}
        settings |= {"risk": self.risk, "mutation": self.mutation}
        settings |= {"evaluations": numbers["budget"], "seed": numbers["seed"]}
        runs: list[Run] = []
        for field, algorithms in (("algorithms", self.algorithms), ("own_algorithm", own)):
            with _blaming(field, causes):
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


def problem_fields() -> list[str]:
    """The load options that only some problems take."""
    return [name for name in LOAD_OPTIONS if any(name in kind.options for kind in KINDS.values())]


def load_fields() -> list[str]:
    return [*problem_fields(), *FORCING, "cv"]


def request_of(recipe: Recipe) -> Request:
    """The fields that would start this recipe again."""
    origin, settings = recipe.origin or Origin("", LoadOptions()), recipe.runs[0].settings
    given = origin.options.given()
    return Request(
        instance=origin.source,
        problem=origin.options.problem or "",
        load_options={name: _spelt(given[name]) for name in load_fields() if name in given},
        weights=origin.options.weights or "",
        algorithms=tuple(run.settings.algorithm for run in recipe.runs if not run.code),
        own_algorithm="; ".join(recipe.own_files),
        risk=settings.risk,
        mutation=settings.mutation,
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
def _blaming(suspects: str | list[str], causes: dict[str, str]) -> Iterator[None]:
    """Of several fields, the first that the message names; else the first."""
    try:
        yield
    except Exception as error:
        traceback = users_traceback(error)
        if not (traceback or isinstance(error, InputError | OSError | MemoryError)):
            raise
        fields = [suspects] if isinstance(suspects, str) else suspects
        field = next((each for each in fields if setting(each) in str(error)), fields[0])
        causes.setdefault(field, " ".join((traceback or str(error)).split()) or "out of memory")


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


def _spelt(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "; ".join(value) if isinstance(value, tuple) else str(value)


def _loaded(origin: Origin, warnings: Warnings, causes: dict[str, str]) -> Instance | None:
    """Loads in stages, so that the first to fail names the field."""
    options, content, drafted = origin.options, None, None
    for field, text in (("instance", origin.source), ("weights", options.weights)):
        if text == "-":
            causes[field] = "standard input is the keyboard here; give a file or a name"
            return None
    given = [name for name in problem_fields() if name in options.given()]
    for name in given:
        if options.problem and name not in KINDS[options.problem].options:
            causes[name] = f"the {options.problem} problem has no {dashed(name)}"
            return None
    with _blaming("instance", causes):
        content = read_source(origin.source, options, warnings)
    if content is None:
        return None
    with _blaming("problem", causes):
        if options.problem:
            bare = dataclasses.replace(options, weights="uniform", cv=None, include=(), exclude=())
            draft(content, bare, Warnings())
    suspects = ["weights"] * bool(options.weights) + ["cv"] * (options.cv is not None)
    given += [name for name in FORCING if name in options.given()]
    with _blaming([*suspects, *given, "problem"], causes):
        drafted = None if "problem" in causes else draft(content, options, warnings)
    if drafted is None:
        return None
    lacking = [drafted.lacks[0]] if drafted.lacks and drafted.lacks[0] in load_fields() else []
    with _blaming(lacking or [*given, "instance"], causes):
        return drafted.instance()
    return None
