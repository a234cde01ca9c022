"""The thread that drives the runs, so that no key ever waits for them."""

import collections
import contextlib
import dataclasses
import io
import queue
import threading
import time
from collections.abc import Callable, Iterator

from ....engine.runs import Autosave
from ....engine.user_code import ReplayDiffers, users_traceback
from ....instances import InputError
from ....instances.model.function import FunctionError
from ..launch.recipe import Recipe
from .frame import Frame, Status
from .playback import FRAME_SECONDS, Playback

_MOST_LINES = 2000
_LONGEST_LINE = 2000
# A seek shows frames on its way only after this long, so that a short seek does not flicker.
_QUIET_SEEK_SECONDS = 0.25
_SHORT_SEEK_SECONDS = 0.03
_INQUIRY_FRAME_SECONDS = 0.15
_ABANDON_SECONDS = 0.1
_ABANDON_TRIES = 10
_IDLE = (Status.PAUSED, Status.FINISHED, Status.FAILED)


Command = Callable[[Playback], None]


class Player:
    """Takes commands from any thread. It keeps only its latest frame, so frames never queue."""

    def __init__(self, recipe: Recipe, on_news: Callable[[], None]) -> None:
        self._playback = Playback(
            recipe.runs, paused=recipe.paused, at=recipe.at, speed=recipe.speed
        )
        self.printout = Printout(lambda: self._playback.is_replaying)
        self._on_news = on_news
        self._commands: queue.Queue[Command] = queue.Queue()
        self._thread = threading.Thread(target=self._run, name="fractile-player", daemon=True)
        self._autosave = Autosave(recipe.runs[0], recipe.save) if recipe.save else None
        self._saved_at = self._playback.lockstep.furthest
        self._is_stopping = self._is_saving_last = False
        self._commands_to_show = 0
        self._next_frame = 0.0
        self.frame: Frame = self._playback.frame()
        self.failure: Exception | None = None
        """What ended the run early, such as an error in the user's constraint."""
        self.save_failure: OSError | None = None

    @property
    def is_idle(self) -> bool:
        """Whether the frame reflects every command, and will not change until the next command."""
        is_idle = self.frame.status in _IDLE and not (self.frame.why and self.frame.why.unfinished)
        return is_idle and not (self._commands.unfinished_tasks and self.is_alive)

    @property
    def is_compiling_own(self) -> bool:
        """Whether an algorithm that is marked `@compiled` is being compiled at this moment."""
        return any(each.is_compiling for each in self._playback.lockstep.timelines)

    @property
    def is_alive(self) -> bool:
        return self._thread.is_alive()

    def start(self) -> None:
        self._thread.start()

    def send(self, command: Command) -> None:
        self._commands.put(command)

    def stop(self) -> None:
        """Stop and save. A compilation cannot be cut short, and is left to end by itself."""
        if self._is_stopping:
            return
        self._is_stopping = True
        self.send(lambda playback: None)
        lockstep = self._playback.lockstep
        # An objective may never return either. It cannot be interrupted, so a save waits for it.
        if lockstep.python_runs or (lockstep.runs[0].instance.function and not self._autosave):
            self._abandon()
        elif self._playback.status is not Status.COMPILING:
            self.join()

    def join(self) -> None:
        """Wait for the thread, unless it runs a user's code, which may never return."""
        if self.is_alive and not self._playback.lockstep.python_runs:
            self._thread.join()

    def _abandon(self) -> None:
        """Interrupt users' code, again and again in case it catches the interruption."""
        for _ in range(_ABANDON_TRIES):
            if self.is_alive:
                self._thread.join(_ABANDON_SECONDS)
            for run in self._playback.lockstep.python_runs:
                run.abandon()
        if self._is_saving_last:
            self._thread.join()

    def _run(self) -> None:
        try:
            with self._showing_users_errors():
                self._playback.compile()
            rest = 0.0
            while not self._is_stopping:
                with self._showing_users_errors():
                    self._carry_out_commands(rest)
                    rest = 0.0 if self._is_stopping else self._playback.work()
                # Explaining a step calls a user's objective too.
                with self._showing_users_errors():
                    self._publish(is_waiting=rest > 0)
                if self._autosave and (self._autosave.is_due or self._playback.lockstep.finished):
                    self._save()
            self._is_saving_last = True
            self._save()
            with self._showing_users_errors():
                self.frame = self._playback.frame()
        except Exception as error:
            self.failure = error
            self.frame = dataclasses.replace(self.frame, status=Status.FAILED)
            self._on_news()

    @contextlib.contextmanager
    def _showing_users_errors(self) -> Iterator[None]:
        """A mistake in a user's algorithm or objective is shown, to be mended and loaded again."""
        try:
            yield
        except Exception as error:
            is_users = users_traceback(error) or isinstance(error, InputError)
            is_users = is_users and self._playback.lockstep.python_runs
            if not (is_users or isinstance(error, FunctionError)):
                raise
            self._playback.halt(error_text(error))
            self.failure = self.failure if isinstance(error, ReplayDiffers) else error
            self._publish(is_waiting=True, is_urgent=True)

    def _carry_out_commands(self, rest: float) -> None:
        """Carry out the queued commands, waiting up to `rest` seconds for the first."""
        has_work = self._commands_to_show or self._playback.is_inquiring
        if self.frame.status in _IDLE and not has_work:
            # An idle player waits for a command, but wakes each second while a save is due.
            rest = 1.0 if self._is_unsaved else threading.TIMEOUT_MAX
        with contextlib.suppress(queue.Empty):
            command = self._commands.get(timeout=rest)
            self._next_frame = 0.0
            while True:
                command(self._playback)
                self._commands_to_show += 1
                if self._playback.status is Status.SEEKING:
                    # Finish a short seek now, so that the next command starts from its end.
                    self._finish_short_seek()
                    self._next_frame = time.monotonic() + _QUIET_SEEK_SECONDS
                command = self._commands.get_nowait()

    def _finish_short_seek(self) -> None:
        deadline = time.monotonic() + _SHORT_SEEK_SECONDS
        while self._playback.status is Status.SEEKING and time.monotonic() < deadline:
            self._playback.work()

    def _publish(self, *, is_waiting: bool, is_urgent: bool = False) -> None:
        status, now = self._playback.status, time.monotonic()
        if status.is_at_rest:
            is_due = self._commands_to_show > 0 or status is not self.frame.status
            if self.frame.why and self.frame.why.unfinished:
                is_late = now >= self._next_frame + _INQUIRY_FRAME_SECONDS
                is_due |= is_late or not self._playback.is_inquiring
        else:
            is_due = is_waiting or now >= self._next_frame
        if is_due or is_urgent:
            self.frame = self._playback.frame()
            # Keep to the frame rate even where a long slice has made this frame late.
            self._next_frame = max(self._next_frame + FRAME_SECONDS, now + FRAME_SECONDS / 2)
            for _ in range(self._commands_to_show):
                self._commands.task_done()
            self._commands_to_show = 0
            self._on_news()

    @property
    def _is_unsaved(self) -> bool:
        return self._autosave is not None and self._saved_at != self._playback.lockstep.furthest

    def _save(self) -> None:
        if self._autosave is None or not self._is_unsaved:
            return
        timeline = self._playback.lockstep.timelines[0]
        try:
            self._autosave.save(timeline.checkpoint_at_furthest())
            self._saved_at, self.save_failure = timeline.furthest, None
        except OSError as error:
            self.save_failure = error
            self._on_news()


def error_text(error: Exception) -> str:
    return users_traceback(error) or str(error)


class Printout(io.TextIOBase):
    """Stands in for standard output and error, and keeps the latest lines. Any thread may write."""

    def __init__(self, is_replaying: Callable[[], bool]) -> None:
        """What is printed while `is_replaying()` was printed before, and is left out."""
        self._is_replaying = is_replaying
        # Re-entrant, since a user's code is stopped by an exception at any point.
        self._lock = threading.RLock()
        self._lines: collections.deque[str] = collections.deque(maxlen=_MOST_LINES)
        self._unfinished = ""
        self._count = 0

    def write(self, text: str, /) -> int:
        if not self._is_replaying():
            with self._lock:
                *finished, unfinished = (self._unfinished + text).split("\n")
                self._unfinished = unfinished[:_LONGEST_LINE]
                self._lines.extend(line[:_LONGEST_LINE] for line in finished)
                self._count += len(finished)
        return len(text)

    def lines(self) -> tuple[str, ...]:
        """The kept lines, oldest first. If earlier ones were dropped, the first says how many."""
        with self._lock:
            lost = self._count - len(self._lines)
            notice = [f"({lost:,} earlier lines are not kept)"] * bool(lost)
            return (*notice, *self._lines, *[self._unfinished] * bool(self._unfinished))
