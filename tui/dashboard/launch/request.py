"""Turns the form's fields into a recipe, and blames each error on the field that caused it."""

import contextlib
import dataclasses
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ....engine import Run
from ....engine.model import DEFAULT_RISK, beta_from_alpha, chosen_betas
from ....engine.search import algorithm_options
from ....engine.user_code import names_code, users_traceback
from ....instances import InputError, Instance
from ....instances.base.options import Option, parse_count
from ....instances.base.spelling import dashed, setting
from ....instances.loading.building import draft
from ....instances.loading.functions import built_in_function
from ....instances.loading.sources import read_source
from ....instances.model.kinds import KINDS
from ....instances.model.load_options import LOAD_OPTIONS, LoadOptions
from ....instances.model.naming import with_forced
from .recipe import Origin, Recipe, Warnings, can_be_named, given_options, race, text_of

_OF_THE_COSTS = ("cv", "samples", "correlated", "hold_out")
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
    """Further algorithms by their text, such as `mine.py:search(rate=2)`, with `;` between."""
    risk: str = DEFAULT_RISK
    mutation: str = "standard"
    budget: str
    seed: str
    alpha: str = ""
    options: dict[str, str] = dataclasses.field(default_factory=dict)
    """The texts of the algorithms' options, by name."""
    load_options: dict[str, str] = dataclasses.field(default_factory=dict)
    """The texts of the `load_fields`, by name."""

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
            alphas = self.alpha.replace(";", " ").split()
            settings["betas"] = [beta_from_alpha(each) for each in alphas]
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
        instance = _load_in_stages(origin, warnings, causes)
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


def is_made_by_code(source: str) -> bool:
    return names_code(source) or built_in_function(source) is not None


def problem_fields() -> list[str]:
    """The load options that only some problems take."""
    return [name for name in LOAD_OPTIONS if any(name in kind.options for kind in KINDS.values())]


def load_fields() -> list[str]:
    return [*problem_fields(), *FORCING, "cv", *reading_fields()]


def reading_fields() -> list[str]:
    """The load options that have no other place in the form. Most say how a file is read."""
    earlier = ("problem", "weights", "cv", *FORCING, *problem_fields())
    return [name for name in LOAD_OPTIONS if name not in earlier]


def path_fields() -> list[str]:
    return [name for name in load_fields() if LOAD_OPTIONS[name].metavar in ("FILE", "DIR")]


@contextlib.contextmanager
def blaming(
    suspects: str | list[str], causes: dict[str, str], files: dict[str, Any] | None = None
) -> Iterator[None]:
    """Note an error under the first field whose file or flag it names, or else the first."""
    try:
        yield
    except Exception as error:
        traceback = users_traceback(error)
        if not (traceback or isinstance(error, InputError | OSError | MemoryError)):
            raise
        fields = [suspects] if isinstance(suspects, str) else suspects
        named = [each for each, file in (files or {}).items() if file and f"{file}:" in str(error)]
        field = [*named, *(each for each in fields if setting(each) in str(error)), *fields][0]
        causes.setdefault(field, " ".join((traceback or str(error)).split()) or "out of memory")


def _load_in_stages(origin: Origin, warnings: Warnings, causes: dict[str, str]) -> Instance | None:
    """The instance, or None. The first stage to fail tells which field is at fault."""
    options, content, drafted = origin.options, None, None
    files = {name: getattr(options, name) for name in ("weights", *path_fields())}
    for field, text in {"instance": origin.source, **files}.items():
        if text == "-":
            causes[field] = "standard input is the keyboard here; give a file or a name"
            return None
    if is_made_by_code(origin.source):
        with blaming(["instance", *FORCING], causes):
            return origin.load(warnings)
        return None
    given = [name for name in problem_fields() if name in options.given()]
    for name in given:
        if options.problem and name not in KINDS[options.problem].options:
            causes[name] = f"the {options.problem} problem has no {dashed(name)}"
            return None
    reading = [name for name in reading_fields() if name in options.given()]
    with blaming(["instance", *reading], causes):
        content = read_source(origin.source, options, warnings)
    if content is None:
        return None
    unforced = dataclasses.replace(options, include=(), exclude=())
    with blaming("problem", causes):
        if options.problem:
            others = dict.fromkeys([*files, *_OF_THE_COSTS]) | {"weights": "uniform"}
            draft(content, dataclasses.replace(unforced, **others), Warnings())
    suspects = [name for name in (*files, "cv") if name in options.given() and name != "graphs"]
    with blaming([*suspects, *given, "problem", *reading], causes, files):
        drafted = None if "problem" in causes else draft(content, unforced, warnings)
    if drafted is None:
        return None
    lacking = [drafted.lacks[0]] if drafted.lacks and drafted.lacks[0] in load_fields() else []
    instance = None
    with blaming(lacking or [*given, "instance"], causes):
        instance = drafted.instance()
    if instance is None:
        return None
    with blaming("include", causes):
        with_forced(instance, options.include, ())
    with blaming("exclude", causes):
        return None if causes else with_forced(instance, options.include, options.exclude)
    return None
