"""What a dashboard is opened on, the command that opens it again, and variations of it."""

import re
import secrets
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ....engine import Run
from ....engine.model import DEFAULT_RISK, beta_from_alpha, chosen_betas
from ....engine.runs import Condition
from ....engine.search import DEFAULT_EVALUATIONS, algorithm_text
from ....engine.user_code import load_instance
from ....instances import InputError, Instance
from ....instances.base.errors import quoted
from ....instances.base.reporter import Reporter
from ....instances.base.spelling import as_flag
from ....instances.model.load_options import LoadOptions
from ....instances.model.naming import Names


@dataclass(frozen=True)
class Origin:
    """An instance as the command line names it."""

    source: str
    options: LoadOptions

    def load(self, reporter: Reporter) -> Instance:
        return load_instance(self.source, self.options, reporter)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    runs: Sequence[Run]
    origin: Origin | None = None
    file: Path | None = None
    """The saved run that this is."""
    paused: bool = False
    speed: int = 0
    """How often the usual pace is doubled, or below 0 halved."""
    at: int | None = None
    """The evaluation to open at."""
    until: Condition | None = None
    """Open at the first evaluation at which this holds."""
    beta: float = 0.01
    """The level to select, if the runs have it. At α = 0.99, mean and variance both count."""
    save: Path | None = None
    solve_seconds: float = 60.0
    hint: str = ""
    """What to look for."""
    early_hint: str = ""
    """Stands in for the hint while all α have the same best member."""
    picture: str = ""
    """The key of the large panel that is shown first, such as `d`."""
    warnings: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not self.runs or not all(isinstance(run, Run) for run in self.runs):
            raise InputError("the dashboard needs a Run, or several for a race")
        if len(set(map(id, self.runs))) < len(self.runs):
            raise InputError("a run cannot race itself; make a second Run")
        first, *others = self.runs
        for run in others:
            if (
                run.instance.fingerprint != first.instance.fingerprint
                or run.instance.constraint != first.instance.constraint
                or run.instance.function != first.instance.function
                or run.settings.levels != first.settings.levels
            ):
                raise InputError("the runs of a race need the same instance and the same alphas")

    @property
    def own_files(self) -> list[str]:
        """The algorithms that the user named as files. A name that was only stored is not one."""
        return [reference for run in self.runs if (reference := _own_file(run))]

    @property
    def instance_file(self) -> str:
        """The user's code that made the instance, as in `mine.py:lotz`; empty if none was named."""
        code = self.runs[0].instance.code
        return code.reference if code and code.digest else ""

    @property
    def input_files(self) -> list[str]:
        """Whatever the user named that may be a file, and so must not be written over."""
        named = [self.origin.source, *self.origin.options.given().values()] if self.origin else []
        named += [self.file, self.save]
        named += [each.rpartition(":")[0] for each in (*self.own_files, self.instance_file) if each]
        return [str(each) for each in named if isinstance(each, str | Path)]

    def reloaded(self) -> "Recipe":
        """The same runs, with the user's files of algorithms and of the instance read again."""
        instance = old = self.runs[0].instance
        if old.code and self.instance_file:
            source = algorithm_text(self.instance_file, dict(old.code.options))
            instance = (self.origin or Origin(source, _with_forced(LoadOptions(), old))).load(
                Reporter()
            )
        runs = []
        for run in self.runs:
            algorithm = _own_file(run) or run.code or run.settings.algorithm
            settings = vars(run.settings) | {"algorithm": algorithm, "digest": None}
            # A function's β only count its objectives, of which there may now be more or fewer.
            settings |= {"betas": None} if old.function or instance.function else {}
            runs.append(Run(instance, **settings))
        return replace(self, runs=runs, file=None, warnings=(), until=None)

    def command(self, at: int = 0) -> str | None:
        """The command line that repeats the runs, where their instance has a name or a file."""
        place = ["--at", str(at)] * bool(at)
        if self.origin is None:
            code = [word for each in self.own_files for word in ("--algorithm", each)]
            code += ["--instance", self.instance_file] * bool(self.instance_file)
            words = ["fractile", "watch", str(self.file), *code, *place]
            return shlex.join(words) if self.file else None
        run, source = self.runs[0], self.origin.source
        settings = run.settings
        words = [f"./{source}" if source.startswith("-") and source != "-" else source]
        words += self.origin.options.flags()
        for each in self.runs:
            words += ["--algorithm", text_of(each)]
        if settings.betas != chosen_betas(run.instance):
            words += [word for beta in settings.betas for word in ("--beta", repr(beta))]
        # A limit in seconds never ends at the same evaluation twice.
        end = run.end if len(self.runs) == 1 else settings.evaluations
        seconds = None if end != settings.evaluations else settings.seconds
        flags = {
            "risk": (settings.risk, DEFAULT_RISK),
            "mutation": (settings.mutation, "standard"),
            "evaluations": (end, None if seconds or end is None else DEFAULT_EVALUATIONS),
            "seconds": (seconds, None),
            "seed": (settings.seed, None),
        }
        for name, (value, default) in flags.items():
            words += as_flag(name, value).split(" ", 1) if value != default else []
        return shlex.join(["fractile", "watch", *words, *place])


def given_options(run: Run) -> dict[str, Any]:
    """The algorithm's options that differ from its defaults."""
    defaults = {option.name: option.default for option in run.settings.declared.options}
    options = run.settings.options.items()
    return {name: value for name, value in options if value != defaults.get(name, ...)}


def text_of(run: Run) -> str:
    """The run's algorithm as `--algorithm` takes it."""
    name = run.code.reference if run.code else run.settings.algorithm
    return algorithm_text(name, given_options(run))


def can_be_named(run: Run) -> bool:
    """False for a function that a program gave, and for a stored name, which must open no file."""
    return not run.code or _own_file(run) is not None


def _own_file(run: Run) -> str | None:
    return run.code.reference if run.code and run.code.source is not None else None


class Warnings(Reporter):
    """Keeps what loading has to say, for a screen that is not there yet."""

    def __init__(self, also: Reporter | None = None) -> None:
        self.messages: list[str] = []
        self._also = also

    def warn(self, message: str) -> None:
        self.messages.append(message)
        if self._also:
            self._also.warn(message)

    def progress(self, name: str, received: int, total: int | None) -> None:
        if self._also:
            self._also.progress(name, received, total)


def race(instance: Instance, algorithms: Sequence[str], **settings: Any) -> list[Run]:
    """A run of each algorithm, all with one seed."""
    if settings.get("seed") is None:
        settings["seed"] = secrets.randbelow(10**6)
    return [Run(instance, algorithm=algorithm, **settings) for algorithm in algorithms]


def with_alpha(recipe: Recipe, text: str) -> Recipe:
    """The same runs with another α: `0.95` adds that level, and `0.99 to 0.95` changes one."""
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
    """The same runs with an element forced: `in LABEL`, `out LABEL`, or `free LABEL` to undo."""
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
    if (origin := recipe.origin) is None:
        return varied
    return replace(varied, origin=Origin(origin.source, _with_forced(origin.options, instance)))


def _with_forced(options: LoadOptions, instance: Instance) -> LoadOptions:
    names = Names(instance)
    include, exclude = (
        tuple(typed_name(names, instance, element) for element in forced)
        for forced in (instance.included, instance.excluded)
    )
    return replace(options, include=include, exclude=exclude)


def typed_name(names: Names, instance: Instance, element: int) -> str:
    """An element as `--include` takes it: `A,B` for an edge, and `A,B #2` for one of several."""
    (label,) = instance.labels_of([element])
    if isinstance(label, str):
        return label
    parallel = names.every(label)
    return ",".join(label) + f" #{parallel.index(element) + 1}" * (len(parallel) > 1)


def _rerun(recipe: Recipe, instance: Instance, betas: tuple[float, ...]) -> Recipe:
    """New runs with the same seeds. They leave the file of `--save` to the earlier question."""
    runs = []
    for run in recipe.runs:
        if not run.has_code:
            raise InputError("a stored run holds no code, so it cannot be run again")
        changes = {"algorithm": run.code or run.settings.algorithm, "betas": betas}
        runs.append(Run(instance, **vars(run.settings) | changes))
    return replace(recipe, runs=runs, file=None, save=None, warnings=(), hint="", early_hint="")
