"""The dashboard opened from a user's own program."""

import signal
import threading
from collections.abc import Iterable

from ...engine import Run
from ...instances import InputError
from .launch.recipe import Recipe
from .terminal import check_terminal, show


def watch_runs(first: Run | Iterable[Run], others: Iterable[Run], *, paused: bool) -> None:
    # A run is itself iterable, and iterating would use up its budget.
    several = not isinstance(first, Run) and isinstance(first, Iterable)
    runs = [*first, *others] if several else [first, *others]
    recipe = Recipe(runs=runs, paused=paused)  # pyright: ignore[reportArgumentType]
    if threading.current_thread() is not threading.main_thread():
        raise InputError("the dashboard must be opened from the main thread")
    check_terminal("run.finish(), or iterate over the run")
    app = show(recipe)
    for session in app.sessions:
        session.player.join()
        if session.player.failure:
            raise session.player.failure
    if app.signal:
        signal.raise_signal(app.signal)
    elif app.return_code:
        raise RuntimeError("the dashboard failed; its error is printed above")
