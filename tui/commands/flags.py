"""The flags that several commands share, and how a group of them becomes Typer's parameters."""

import functools
import inspect
import operator
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, is_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...engine import answers, runs, user_code
from ...engine.model import DEFAULT_RISK
from ...engine.search import (
    ALGORITHMS,
    DEFAULT_ALGORITHM,
    algorithm_options,
    default_algorithm,
    parse_algorithm,
)
from ...instances import InputError
from ...instances.base.errors import one_of
from ...instances.base.options import Option, parse_count
from ...instances.base.reporter import Reporter
from ...instances.base.spelling import as_flag, setting
from ...instances.generators import NAMES
from ...instances.model.load_options import LOAD_OPTIONS, LoadOptions
from ..output.console import shown, warn, warn_once
from .own_code import prints_aside

if TYPE_CHECKING:
    from ...instances import Instance

_MOST_NAMED = 3
_UNDRAWN = {name: option for name, option in LOAD_OPTIONS.items() if name != "positions"}

Builder = Callable[[dict[str, Any]], Any]


def flag(names: str, metavar: str | None, help_text: str, *aliases: str) -> Any:
    return typer.Option(names, *aliases, metavar=metavar, help=help_text, show_default=False)


@dataclass(frozen=True)
class Declared:
    """Marks a parameter that stands for these options. `make` gets those that were given."""

    options: Callable[[], dict[str, Option]]
    make: Callable[..., Any]
    gives_way: bool = False
    """Whether an option gets no flag where the command has another of its name."""


Source = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help=(
            "A table, a spreadsheet, a graph, a model, - for standard input, your own code as in "
            '"mine.py:lotz(n=50)", or a name: '
            f"{', '.join(NAMES)}, ca-GrQc."
        ),
        show_default=False,
    ),
]


InstanceOptions = Annotated[LoadOptions, Declared(lambda: _UNDRAWN, LoadOptions)]
DrawnInstanceOptions = Annotated[LoadOptions, Declared(lambda: LOAD_OPTIONS, LoadOptions)]


Json = Annotated[bool, flag("--json", None, "Print one JSON object, and nothing else.")]
Elements = Annotated[bool, flag("--elements", None, "List the chosen elements for each alpha.")]
Save = Annotated[
    Path | None, flag("--save", "FILE", "Keep the run in this file, for resume and watch.")
]
Sheet = Annotated[
    Path | None, flag("--out", "FILE", "Write the answer, with its warnings, as .csv or .xlsx.")
]
OwnCode = Annotated[
    str | None,
    flag(
        "--algorithm",
        "FILE.py:NAME",
        "Your own algorithm, if it made the run; it is never loaded unasked.",
    ),
]


OwnInstance = Annotated[
    str | None,
    flag(
        "--instance",
        "FILE.py:NAME",
        "Your own code, if it made the stored instance; it is never loaded unasked.",
    ),
]


def algorithm_help() -> str:
    notes = {name: algorithm.credit for name, algorithm in ALGORITHMS.items()}
    notes[DEFAULT_ALGORITHM] = "the default"
    names = [f"{name} ({note})" if note else name for name, note in notes.items()]
    return one_of([*names, "your own, as mine.py:search."]) + (
        ' Options go in brackets: "convex-mu-plus-one(mu=20)", "mine.py:search(rate=2.0)".'
    )


def _option_flags() -> dict[str, Option]:
    return {name: _flag_for(name) for name in algorithm_options()}


def _values_for(algorithm: str, flags: dict[str, Any]) -> dict[str, Any]:
    """What the flags' values mean to this algorithm."""
    name, _ = parse_algorithm(algorithm)
    options = ALGORITHMS[name].options if name in ALGORITHMS else ()
    texts = [each for each in options if isinstance(flags.get(each.name), str)]
    return flags | {each.name: each.parsed(flags[each.name]) for each in texts}


def _flag_for(name: str) -> Option:
    """One flag for an option. If algorithms differ on its type or choices, it takes any text."""
    takers = {
        algorithm: option
        for algorithm, declared in ALGORITHMS.items()
        for option in declared.options
        if option.name == name
    }
    first, *others = takers.values()
    by_help: dict[str, list[str]] = {}
    for algorithm, option in takers.items():
        by_help.setdefault(option.help, []).append(algorithm)
    words = " ".join(f"For {', '.join(names)}. {text}" for text, names in by_help.items())
    if len(by_help) == 1 and len(takers) > _MOST_NAMED:
        words = first.help
    if any((other.kind, other.choices) != (first.kind, first.choices) for other in others):
        return Option(name, str, words, metavar="VALUE")
    return replace(first, help=words)


@dataclass(frozen=True)
class LevelOptions:
    alpha: Annotated[
        list[str] | None,
        flag(
            "--alpha",
            "A",
            "How sure the budget must be, such as 0.95 or 95%. Repeatable. Default: ten "
            "levels from 0.8 up.",
        ),
    ] = None
    beta: Annotated[list[str] | None, flag("--beta", "B", "The same as 1 - alpha. Repeatable.")] = (
        None
    )
    risk: Annotated[
        str,
        flag(
            "--risk",
            "NAME",
            "normal (the default); cantelli, which holds for any distribution; or cvar, the "
            "mean of the worst beta.",
        ),
    ] = DEFAULT_RISK


@dataclass(frozen=True)
class SearchOptions:
    evaluations: Annotated[
        str | None,
        flag(
            "--evaluations",
            "N",
            "How many evaluations, such as 1e7 or 10M. Default: 10M, unless --seconds.",
        ),
    ] = None
    seconds: Annotated[
        float | None, flag("--seconds", "S", "A limit on the time spent searching.")
    ] = None
    seed: Annotated[str | None, flag("--seed", "N", "Decides the run. Default: drawn.")] = None
    mutation: Annotated[
        str,
        flag(
            "--mutation",
            "MODE",
            "standard (the default); nonempty: at least one bit flips; or skipping: as "
            "nonempty, but hopeless offspring are counted and not made.",
        ),
    ] = "standard"
    options: Annotated[dict[str, Any], Declared(_option_flags, dict, gives_way=True)] = field(
        default_factory=dict
    )

    def start(
        self, instance: "Instance", algorithm: str | None, levels: LevelOptions
    ) -> "runs.Run":
        given: dict[str, Any] = {
            **vars(self),
            **_values_for(algorithm or default_algorithm(instance), self.options),
            "algorithm": algorithm,
            "options": None,
        }
        given["seed"] = self.seed and parse_count(self.seed, "seed", 2**64)
        settings = {name: value for name, value in given.items() if value is not None}
        return runs.Run(
            instance, betas=levels.beta, alphas=levels.alpha, risk=levels.risk, **settings
        )

    def unused_by(self, started: "list[runs.Run]") -> list[str]:
        """A warning for each option that was given and that none of these runs reads."""
        listed = ", ".join(run.settings.algorithm for run in started)
        unused = [n for n in self.options if not any(n in run.settings.options for run in started)]
        takes_mutation = any(run.settings.declared.takes_mutation for run in started)
        if self.mutation != "standard" and not takes_mutation:
            unused.append("mutation")
        return [f"fractile: warning: {setting(name)} has no effect on {listed}" for name in unused]


def load_instance(source: str, options: LoadOptions) -> "Instance":
    """The instance, with warnings and the progress of a download on standard error."""
    with prints_aside():
        return user_code.load_instance(source, options, TerminalReporter())


class TerminalReporter(Reporter):
    """Shows warnings and the progress of downloads on standard error."""

    def warn(self, message: str) -> None:
        warn_once(f"fractile: warning: {message}")

    def progress(self, name: str, received: int, total: int | None) -> None:
        if received == 0:
            warn(f"Downloading {name}")
        elif sys.stderr.isatty():
            share = f" of {total / 1000:,.0f}" if total else ""
            # The cursor goes back to the start, so that whatever comes next overwrites this.
            end = "\n" if received == total else "\r"
            sys.stderr.write(shown(f"{received / 1000:,.0f}{share} kB") + end)
            sys.stderr.flush()


def check_sheet_target(path: Path | None, *inputs: object) -> None:
    """Refuse, before any work, a sheet that cannot be written or that would replace an input."""
    if path is not None:
        answers.check_sheet_path(path, *inputs)


def check_save_target(path: Path) -> None:
    """Refuse, before any work, a place that cannot be written or that holds something else."""
    if not path.parent.is_dir():
        raise InputError(f"--save {path}: there is no folder {path.parent}")
    if path.exists() and not (
        runs.is_saved_run(path) or (path.is_file() and not path.stat().st_size)
    ):
        raise InputError(f"--save {path}: that exists and is not a saved run; choose another name")


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each group as its flags, and pass the command the group."""
    parameters, call = _flattened(command, set())
    names = Counter(parameter.name for parameter in parameters)
    if clashes := {name for name, count in names.items() if count > 1}:
        parameters, call = _flattened(command, clashes)

    @functools.wraps(command)
    def gather(**flags: Any) -> None:
        call(flags)

    flat = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    gather.__dict__["__signature__"] = inspect.Signature(flat)
    gather.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return gather


def _flattened(
    function: Callable[..., Any], clashes: set[str]
) -> tuple[list[inspect.Parameter], Builder]:
    """The flags behind a function's or a dataclass's parameters, and how to call it with them."""
    parameters: list[inspect.Parameter] = []
    builders: dict[str, Builder] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        marker = getattr(parameter.annotation, "__metadata__", [None])[0]
        if isinstance(marker, Declared):
            own, builders[name] = _from_options(marker, clashes)
        elif is_dataclass(parameter.annotation):
            group: Any = parameter.annotation
            own, builders[name] = _flattened(group, clashes)
        else:
            own, builders[name] = [parameter], operator.itemgetter(name)
        parameters += own
    return parameters, lambda flags: function(**{n: make(flags) for n, make in builders.items()})


def _from_options(declared: Declared, clashes: set[str]) -> tuple[list[inspect.Parameter], Builder]:
    left_out = clashes if declared.gives_way else ()
    options = {name: each for name, each in declared.options().items() if name not in left_out}

    def make(flags: dict[str, Any]) -> Any:
        return declared.make(**{name: flags[name] for name in options if flags[name] is not None})

    return list(map(_parameter, options.values())), make


def _parameter(option: Option) -> inspect.Parameter:
    names, metavar = as_flag(option.name, None), None if option.kind is bool else option.metavar
    if option.kind is bool and option.default is None:
        names += f"/{as_flag(option.name, False)}"
    # Whole numbers come as text, so that 1e3 and 10M are read as everywhere else.
    kind: Any = str if option.kind is int else option.kind
    kind = list[kind] if option.repeatable else kind
    words = f"{one_of(option.choices)}. {option.help}" if option.choices else option.help
    aliases = (as_flag(alias, None) for alias in option.aliases)
    annotation = Annotated[kind | None, flag(names, metavar, words, *aliases)]
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(option.name, keyword, default=None, annotation=annotation)
