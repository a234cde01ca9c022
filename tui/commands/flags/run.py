"""The flags that several commands share: confidence levels, the search, the output."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ....engine import answers, runs
from ....engine.model import DEFAULT_RISK
from ....engine.search import ALGORITHMS, DEFAULT_ALGORITHM, algorithm_options, parse_algorithm
from ....instances import InputError
from ....instances.base.errors import one_of
from ....instances.base.options import Option, parse_count
from ....instances.base.spelling import setting
from .groups import Declared, flag

if TYPE_CHECKING:
    from ....engine.runs import Run
    from ....instances import Instance


_MOST_NAMED = 3


def algorithm_help() -> str:
    notes = {name: algorithm.credit for name, algorithm in ALGORITHMS.items()}
    notes[DEFAULT_ALGORITHM] = "the default"
    names = [f"{name} ({note})" if note else name for name, note in notes.items()]
    return one_of([*names, "your own, as mine.py:search."]) + (
        ' Options go in brackets: "convex-mu-plus-one(mu=20)", "mine.py:search(rate=2.0)".'
    )


def option_flags() -> dict[str, Option]:
    return {name: _flag_for(name) for name in algorithm_options()}


def values_for(algorithm: str | None, flags: dict[str, Any]) -> dict[str, Any]:
    """What the flags' values mean to this algorithm."""
    name, _ = parse_algorithm(algorithm or DEFAULT_ALGORITHM)
    options = ALGORITHMS[name].options if name in ALGORITHMS else ()
    texts = [each for each in options if isinstance(flags.get(each.name), str)]
    return flags | {each.name: each.parsed(flags[each.name]) for each in texts}


def _flag_for(name: str) -> Option:
    """Where algorithms differ on an option's type or choices, its flag takes any text."""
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
Evaluations = Annotated[
    str | None,
    flag(
        "--evaluations",
        "N",
        "How many evaluations, such as 1e7 or 10M. Default: 10M, unless --seconds.",
    ),
]
Seconds = Annotated[float | None, flag("--seconds", "S", "A limit on the time spent searching.")]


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
    evaluations: Evaluations = None
    seconds: Seconds = None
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
    options: Annotated[dict[str, Any], Declared(option_flags, dict, gives_way=True)] = field(
        default_factory=dict
    )

    def start(self, instance: "Instance", algorithm: str | None, levels: LevelOptions) -> "Run":
        given: dict[str, Any] = {
            **vars(self),
            **values_for(algorithm, self.options),
            "algorithm": algorithm,
            "options": None,
        }
        given["seed"] = self.seed and parse_count(self.seed, "seed", 2**64)
        settings = {name: value for name, value in given.items() if value is not None}
        return runs.Run(
            instance, betas=levels.beta, alphas=levels.alpha, risk=levels.risk, **settings
        )

    def unused_by(self, runs: "list[Run]") -> list[str]:
        """A warning for each option that was given and that none of these runs reads."""
        listed = ", ".join(run.settings.algorithm for run in runs)
        unused = [n for n in self.options if not any(n in run.settings.options for run in runs)]
        if self.mutation != "standard" and not any(run.settings.declared.build for run in runs):
            unused.append("mutation")
        return [f"fractile: warning: {setting(name)} has no effect on {listed}" for name in unused]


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
