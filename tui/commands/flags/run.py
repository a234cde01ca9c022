"""The flags that several commands share: confidence levels, the search, the output."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from ....engine import Run
    from ....instances import Instance

ALGORITHM_HELP = (
    "one-plus-one, gsemo, convex-gsemo (the default), convex-mu-plus-one, "
    "or convex-memetic (ours, not the paper's)."
)


def flag(names: str, metavar: str | None, help_text: str) -> Any:
    return typer.Option(names, metavar=metavar, help=help_text, show_default=False)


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
    mu: Annotated[
        int | None, flag("--mu", "N", "The population size of convex-mu-plus-one. Default: 50.")
    ] = None
    max_population: Annotated[
        int | None,
        flag("--max-population", "N", "The cap of convex-gsemo and convex-memetic. Default: n^2."),
    ] = None

    def start(self, instance: "Instance", algorithm: str | None, levels: LevelOptions) -> "Run":
        from ....engine import Run

        given: dict[str, Any] = {**vars(self), "algorithm": algorithm}
        options = {name: value for name, value in given.items() if value is not None}
        return Run(instance, betas=levels.beta, alphas=levels.alpha, **options)

    def unused_by(self, algorithms: list[str]) -> list[str]:
        """A warning for each flag that was given and that none of these algorithms reads."""
        from ....engine.search.algorithms import ALGORITHMS

        read = {name for algorithm in algorithms for name in ALGORITHMS[algorithm].settings}
        listed = ", ".join(algorithms)
        return [
            f"fractile: warning: --{name.replace('_', '-')} has no effect on {listed}"
            for name in ("mu", "max_population")
            if getattr(self, name) is not None and name not in read
        ]


def check_save_target(path: Path) -> None:
    """Refuse, before any work, a place that cannot be written or that holds something else."""
    from ....engine.runs.saved import is_saved_run
    from ....instances import InputError

    if not path.parent.is_dir():
        raise InputError(f"--save {path}: there is no folder {path.parent}")
    if path.exists() and not (is_saved_run(path) or (path.is_file() and not path.stat().st_size)):
        raise InputError(f"--save {path}: that exists and is not a saved run; choose another name")
