"""The progress of long work, with an estimate: a bar on a terminal, and plain lines in a log."""

import contextlib
import sys
import time
from collections.abc import Iterator

from .console import warn
from .progress import Report, progress_bar

_FIRST_LINE_SECONDS = 5.0
_MOST_LINE_SECONDS = 60.0


@contextlib.contextmanager
def paced(title: str) -> Iterator[Report]:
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
                warn(f"{time.strftime('%H:%M:%S')} {title}: {words}")

    with progress_bar(title) as bar:
        yield report


def duration_text(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60:,} h {minutes % 60} min"
