"""The dashboard in a real terminal: that there is one, and what happens when it goes."""

import contextlib
import gc
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator

import numpy as np

from ...engine import Run
from ...instances import InputError
from ..interruption import Interruption
from ..output.console import say
from .app import Dashboard, Opening
from .launch.recipe import Recipe
from .link import driver_class

# The search asks for the interpreter's lock after every slice, and by default would wait 5 ms.
_SWITCH_SECONDS = 0.0002
_REUSED_BYTES = 30 * 2**20
_TEXTUALS_SIGNALS = ("SIGTSTP", "SIGCONT", "SIGWINCH", "SIGTTOU", "SIGTTIN")
_HANG_UP = getattr(signal, "SIGHUP", signal.SIGTERM)


def check_terminal(advice: str) -> None:
    """Refuse where nobody could see the dashboard. Piped input gives way to the keyboard."""
    if os.isatty(1) and os.isatty(2) and os.environ.get("TERM") != "dumb":
        if not os.isatty(0):
            with contextlib.suppress(OSError), open("/dev/tty", "rb") as keyboard:  # noqa: PTH123
                os.dup2(keyboard.fileno(), 0)
        if os.isatty(0):
            return
    raise InputError(f"the dashboard needs a terminal; without one, use {advice}")


def show(opening: Opening, theme: str | None = None) -> Dashboard:
    """Run the dashboard until it is quit, a signal comes, or the terminal closes."""
    with Interruption() as interruption, _borrowed_process():

        def stop_signal() -> int | None:
            return interruption.signal or (None if os.isatty(2) else _HANG_UP)

        app = Dashboard(
            opening, theme=theme, stop_signal=stop_signal, driver=driver_class(), warms=True
        )
        try:
            app.run()
        finally:
            app.warming.stop()
            for session in app.sessions:
                session.stop()
        app.signal = app.signal or stop_signal()
    if not os.isatty(2):
        # What is still to be printed must not fail for want of a terminal.
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    for line in app.sessions[-1].player.printout.lines() if app.sessions else ():
        say(line)
    return app


@contextlib.contextmanager
def _borrowed_process() -> Iterator[None]:
    """Set the process up for the dashboard, and leave it to a user's script as it was."""
    numbers = [getattr(signal, name) for name in _TEXTUALS_SIGNALS if hasattr(signal, name)]
    handlers = {number: signal.getsignal(number) for number in numbers}
    interval = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    # Looking through all that the imports made would hold up a frame by a tenth of a second.
    gc.freeze()
    # Having freed a block this large, glibc reuses smaller ones. It would otherwise ask the system
    # for fresh pages for each frame's copy of a growing population.
    np.empty(_REUSED_BYTES, np.uint8)
    try:
        yield
    finally:
        gc.unfreeze()
        sys.setswitchinterval(interval)
        for number, handler in handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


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
