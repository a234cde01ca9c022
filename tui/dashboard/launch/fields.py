"""The form's fields for load options, and loading that blames an error on the field at fault."""

import contextlib
import dataclasses
from collections.abc import Iterator
from typing import Any

from ....engine.user_code import users_traceback
from ....instances import InputError, Instance
from ....instances.base.spelling import dashed, setting
from ....instances.loading.building import draft
from ....instances.loading.sources import read_source
from ....instances.model.load_options import LOAD_OPTIONS
from ....instances.model.naming import with_forced
from ....instances.model.problems import KINDS
from .recipe import Origin, Warnings

_OF_THE_COSTS = ("cv", "samples", "correlated", "hold_out")
FORCING = ("include", "exclude")


def problem_fields() -> list[str]:
    """The load options that only some problems take."""
    return [name for name in LOAD_OPTIONS if any(name in kind.options for kind in KINDS.values())]


def load_fields() -> list[str]:
    return [*problem_fields(), *FORCING, "cv", *reading_fields()]


def reading_fields() -> list[str]:
    """Every other load option. Most say how one particular file is read."""
    earlier = ("problem", "weights", "cv", *FORCING, *problem_fields())
    return [name for name in LOAD_OPTIONS if name not in earlier]


def path_fields() -> list[str]:
    return [name for name in load_fields() if LOAD_OPTIONS[name].metavar in ("FILE", "DIR")]


@contextlib.contextmanager
def blaming(
    suspects: str | list[str], causes: dict[str, str], files: dict[str, Any] | None = None
) -> Iterator[None]:
    """Of several fields, the first whose file or whose flag the message names; else the first."""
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


def loaded(origin: Origin, warnings: Warnings, causes: dict[str, str]) -> Instance | None:
    """Loads in stages, so that the first to fail names the field."""
    options, content, drafted = origin.options, None, None
    files = {name: getattr(options, name) for name in ("weights", *path_fields())}
    for field, text in {"instance": origin.source, **files}.items():
        if text == "-":
            causes[field] = "standard input is the keyboard here; give a file or a name"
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
