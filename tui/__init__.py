"""All that a person sees. As a library it has one function, which opens the dashboard."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..engine import Run


__all__ = ["watch"]


def watch(run: "Run | Iterable[Run]", /, *others: "Run", paused: bool = False) -> None:
    """Open the dashboard on a run, or on several of one instance as a race, until it is quit.

    It needs a terminal and the main thread. Afterwards each run stands at the evaluation that
    was on screen. Ctrl-C raises `KeyboardInterrupt`, and an error in your constraint is raised
    here.

        watch(Run(load("karate"), algorithm="gsemo", seed=1), paused=True)
    """
    from .dashboard.terminal import watch_runs

    watch_runs(run, others, paused=paused)
