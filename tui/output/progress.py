"""Progress on standard error: a bar on a terminal."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator

from .console import shown, warn
from .numbers import duration_text

Report = Callable[[float, str], None]
"""Takes the share that is done, and a few words."""

_PATIENCE_SECONDS = 1.5
_FIRST_LINE_SECONDS = 5.0
_MOST_LINE_SECONDS = 60.0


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


@contextlib.contextmanager
def paced(title: str) -> Iterator[Report]:
    """A progress bar for long work. It estimates the time left, and writes lines to a log."""
    started = time.monotonic()
    next_line = 0.0
    first: tuple[float, float] | None = None
    is_log = not sys.stderr.isatty()

    def report(share: float, words: str) -> None:
        nonlocal next_line, first
        elapsed = time.monotonic() - started
        # From the first progress on, since starting and compiling happen only once.
        if first is None and share > 0:
            first = elapsed, share
        if first and first[1] < share < 1 and elapsed > first[0] + 1:
            left = (1 - share) * (elapsed - first[0]) / (share - first[1])
            words += f", about {duration_text(left)} left"
        # A terminal that has gone must not end the work.
        with contextlib.suppress(OSError):
            bar(share, words)
            if is_log and elapsed >= next_line:
                next_line = elapsed + min(max(elapsed, _FIRST_LINE_SECONDS), _MOST_LINE_SECONDS)
                has_time = getattr(sys.stderr, "is_stamped", False)
                warn(f"{time.strftime('%H:%M:%S ') * (not has_time)}{title}: {words}")

    with progress_bar(title) as bar:
        yield report
