"""Progress on standard error: a bar on a terminal, and nothing in a log."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator

from .console import shown, warn

Report = Callable[[float, str], None]
"""Takes the share that is done, and a few words."""

_PATIENCE_SECONDS = 1.5


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Report]:
    if not sys.stderr.isatty():
        yield lambda share, words: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=24),
        TimeElapsedColumn(),
        TextColumn("{task.fields[words]}", markup=False),
    )
    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(shown(title), total=1.0, words="")
    bar.start()
    try:
        yield lambda share, words: bar.update(task, completed=share, words=shown(words))
    finally:
        # The terminal may have gone, and the result must still be saved.
        with contextlib.suppress(OSError):
            bar.stop()


@contextlib.contextmanager
def compile_notice() -> Iterator[None]:
    """Say why nothing happens, if it takes longer than loading from the cache does."""
    message = "Compiling the search for this machine; later starts skip this."
    timer = threading.Timer(_PATIENCE_SECONDS, warn, [message])
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
