"""When a user's code goes wrong: their own traceback, and a way out of code that never returns."""

import contextlib
import ctypes
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

Error = TypeVar("Error", bound=Exception)
POLL_SECONDS = 0.1
WARNING = "Warning: "
"""The start of a line in a user's traceback that is a warning about their algorithm."""
_MARK = "fractile_traceback"
_COMPILERS = "numba.", "fractile.engine.search.compiler."
_OURS = str(Path(__file__).parent)
_CONTEXTLIB = contextlib.__file__


class Abandoned(BaseException):
    """Raised inside a user's code to end it. Their `except Exception` does not catch it."""


@contextlib.contextmanager
def blamed_on_user() -> Iterator[None]:
    """Give any error from this block the text that `users_traceback` returns. Its type stays."""
    try:
        try:
            yield
        except SystemExit as ending:
            error = RuntimeError(f"the algorithm called exit({ending.code!r}); return instead")
            raise error.with_traceback(ending.__traceback__) from None
    except Exception as error:
        vars(error).setdefault(_MARK, _without_our_frames(error))
        raise


def blame_line(error: Exception, file: str, line: int, name: str, source: list[str]) -> Exception:
    """Give an error from compiled code, which has no frames, a traceback of the running line."""
    frame = traceback.FrameSummary(file, line, name, line="".join(source))
    text = (
        "Traceback (compiled; without @compiled, the same run gives the whole of it):\n",
        *traceback.StackSummary.from_list([frame]).format(),
        *traceback.format_exception_only(error),
    )
    vars(error).setdefault(_MARK, "".join(text).rstrip())
    error.add_note(f'In compiled code: file "{file}", line {line}')
    return error


def in_own_words(error: Error) -> Error:
    """Mark an error whose message says all, though it may pass through a user's algorithm."""
    vars(error)[_MARK] = None
    return error


def add_warning(error: BaseException, text: str) -> None:
    """End the error's traceback with this warning, since the run that failed has no report."""
    if users_traceback(error) and text not in vars(error)[_MARK]:
        vars(error)[_MARK] += f"\n{WARNING}{text}"


def users_traceback(error: BaseException) -> str | None:
    """The traceback to show, if this error came from a user's algorithm."""
    return vars(error).get(_MARK)


def _without_our_frames(error: Exception) -> str:
    report = link = traceback.TracebackException.from_exception(error)
    while link is not None:
        theirs = [f for f in link.stack if not f.filename.startswith((_OURS, _CONTEXTLIB))]
        link.stack = traceback.StackSummary.from_list(theirs)
        link = link.__cause__ or link.__context__
    return "".join(report.format()).rstrip()


class Escape:
    """While a thread is inside, `abandon` raises `Abandoned` in it, from any thread or signal."""

    def __init__(self) -> None:
        self._thread: int | None = None
        self._lock = threading.RLock()
        self._is_overdue: Callable[[], bool] = bool
        self._watcher: threading.Thread | None = None

    def watched(self, is_overdue: Callable[[], bool]) -> "Escape":
        """Abandon the next stay inside once this callback says so.

        Another thread calls it every `POLL_SECONDS`, except while machine code is being made.
        """
        self._is_overdue = is_overdue
        return self

    def __enter__(self) -> None:
        with self._lock:
            if not (self._watcher and self._watcher.is_alive()):
                self._watcher = threading.Thread(target=self._watch, name="watcher", daemon=True)
                self._watcher.start()
            self._thread = threading.get_ident()

    def __exit__(self, *_: object) -> None:
        self.leave()

    def leave(self) -> None:
        """Put the thread out of reach of `abandon`. Call this again after catching `Abandoned`.

        A late `Abandoned` may be raised inside this method. It cannot be withdrawn: Python 3.11
        would then hang under any debugger or tracer.
        """
        with self._lock:
            self._thread, self._is_overdue = None, bool

    def abandon(self) -> None:
        with self._lock:
            if self._thread is not None:
                thread, error = ctypes.c_ulong(self._thread), ctypes.py_object(Abandoned)
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)

    def _watch(self) -> None:
        while True:
            time.sleep(POLL_SECONDS)
            with self._lock:
                if self._thread is None:
                    self._watcher = None
                    return
                if not _is_compiling(self._thread) and self._is_overdue():
                    self.abandon()


def _is_compiling(thread: int) -> bool:
    innermost = sys._current_frames().get(thread)  # noqa: SLF001 (documented)
    frames = traceback.walk_stack(innermost) if innermost else ()
    return any(str(frame.f_globals.get("__name__")).startswith(_COMPILERS) for frame, _ in frames)
