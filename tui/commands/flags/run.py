"""The flags that several commands share: confidence levels, the search, the output."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ....engine.search.algorithms import ALGORITHMS, algorithm_options
from ....engine.search.settings import DEFAULT_ALGORITHM
from ....instances import InputError
from ....instances.base.errors import one_of
from ....instances.base.options import Option
from ....instances.base.spelling import setting
from .groups import Declared, flag

if TYPE_CHECKING:
    from ....engine import Run
    from ....instances import Instance


def algorithm_help() -> str:
    notes = {name: algorithm.credit for name, algorithm in ALGORITHMS.items()}
    notes[DEFAULT_ALGORITHM] = "the default"
    return one_of(f"{name} ({note})" if note else name for name, note in notes.items()) + "."


def _options_with_readers() -> dict[str, Option]:
    def readers(option: Option) -> str:
        return ", ".join(name for name, each in ALGORITHMS.items() if option in each.options)

    return {
        name: replace(option, help=f"For {readers(option)}. {option.help}")
        for name, option in algorithm_options().items()
    }


Json = Annotated[bool, flag("--json", None, "Print one JSON object, and nothing else.")]
Elements = Annotated[bool, flag("--elements", None, "List the chosen elements for each alpha.")]
Save = Annotated[
    Path | None, flag("--save", "FILE", "Keep the run in this file, for resume and watch.")
]
Evaluations = Annotated[
    str | None,
    flag("--evaluations", "N", "The budget, such as 1e7 or 10M. Default: 10M, unless --seconds."),
]
Seconds = Annotated[float | None, flag("--seconds", "S", "A limit on the time spent searching.")]


@dataclass(frozen=True)
class LevelOptions:
    beta: Annotated[
        list[str] | None,
        flag(
            "--beta", "B", "The risk 1 - alpha, in (0, 0.5]. Repeatable. Default: the paper's ten."
        ),
    ] = None
    alpha: Annotated[
        list[str] | None, flag("--alpha", "A", "The confidence, in [0.5, 1). Repeatable.")
    ] = None


@dataclass(frozen=True)
class SearchOptions:
    evaluations: Evaluations = None
    seconds: Seconds = None
    seed: Annotated[int | None, flag("--seed", "N", "Decides the run. Default: drawn.")] = None
    mutation: Annotated[
        str,
        flag("--mutation", "MODE", "standard (the default), or nonempty: at least one bit flips."),
    ] = "standard"
    options: Annotated[dict[str, Any], Declared(_options_with_readers, dict)] = field(
        default_factory=dict
    )

    def start(self, instance: "Instance", algorithm: str | None, levels: LevelOptions) -> "Run":
        from ....engine import Run

        given: dict[str, Any] = {
            **vars(self),
            **self.options,
            "algorithm": algorithm,
            "options": None,
        }
        settings = {name: value for name, value in given.items() if value is not None}
        return Run(instance, betas=levels.beta, alphas=levels.alpha, **settings)

    def unused_by(self, runs: "list[Run]") -> list[str]:
        """A warning for each option that was given and that none of these runs reads."""
        listed = ", ".join(run.settings.algorithm for run in runs)
        return [
            f"fractile: warning: {setting(name)} has no effect on {listed}"
            for name in self.options
            if not any(name in run.settings.options for run in runs)
        ]


def check_save_target(path: Path) -> None:
    """Refuse, before any work, a place that cannot be written or that holds something else."""
    from ....engine.runs.saved import is_saved_run

    if not path.parent.is_dir():
        raise InputError(f"--save {path}: there is no folder {path.parent}")
    if path.exists() and not (is_saved_run(path) or (path.is_file() and not path.stat().st_size)):
        raise InputError(f"--save {path}: that exists and is not a saved run; choose another name")
