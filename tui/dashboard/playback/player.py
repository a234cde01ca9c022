"""The thread that drives the runs, so that no key ever waits for them."""

import contextlib
import dataclasses
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ....engine import Run
from ....engine.python_algorithms.mistakes import users_traceback
from ....engine.python_algorithms.recording import ReplayDiffers
from ....engine.runs.saved import Autosave
from ....instances import InputError
from .frame import Frame, Status
from .playback import FRAME_SECONDS, Playback

Order = Callable[[Playback], None]

# A seek that is over by then shows no frames on its way.
_QUIET_SEEK_SECONDS = 0.25
_ABANDON_SECONDS = 0.1
_ABANDON_TRIES = 10
_STILL = (Status.PAUSED, Status.FINISHED, Status.FAILED)


def trouble_of(error: Exception) -> str:
    return users_traceback(error) or str(error)


class Player:
    """Takes orders from any thread. It keeps only its latest frame, so frames never queue."""

    def __init__(
        self, runs: Sequence[Run], on_news: Callable[[], None], *, paused: bool, save: Path | None
    ) -> None:
        self._playback = Playback(runs, paused=paused)
        self._on_news = on_news
        self._orders: queue.Queue[Order] = queue.Queue()
        self._thread = threading.Thread(target=self._run, name="fractile-player", daemon=True)
        self._autosave = Autosave(runs[0], save) if save else None
        self._saved_at = self._playback.lockstep.furthest
        self._is_stopping = self._is_winding_up = False
        self._unanswered = 0
        self._next_frame = 0.0
        self.frame: Frame = self._playback.frame()
        self.failure: Exception | None = None
        """What ended the run early, such as an error in the user's constraint."""
        self.save_failure: OSError | None = None

    @property
    def is_idle(self) -> bool:
        """Whether the frame answers every order, and will stay as it is until the next."""
        is_still = self.frame.status in _STILL
        return is_still and not (self._orders.unfinished_tasks and self.is_alive)

    @property
    def is_alive(self) -> bool:
        return self._thread.is_alive()

    def start(self) -> None:
        self._thread.start()

    def order(self, order: Order) -> None:
        self._orders.put(order)

    def stop(self) -> None:
        """Stop and save. A compilation cannot be cut short, and is left to end by itself."""
        if self._is_stopping:
            return
        self._is_stopping = True
        self.order(lambda playback: None)
        if self._playback.lockstep.python_runs:
            self._abandon()
        elif self._playback.status is not Status.COMPILING:
            self.join()

    def join(self) -> None:
        """A user's code may be asleep for good, and is not waited for."""
        if self.is_alive and not self._playback.lockstep.python_runs:
            self._thread.join()

    def _abandon(self) -> None:
        for _ in range(_ABANDON_TRIES):
            if self.is_alive:
                self._thread.join(_ABANDON_SECONDS)
            for run in self._playback.lockstep.python_runs:
                run.abandon()
        if self._is_winding_up:
            self._thread.join()

    def _run(self) -> None:
        try:
            with self._surviving():
                self._playback.compile()
            rest = 0.0
            while not self._is_stopping:
                with self._surviving():
                    self._obey(rest)
                    rest = 0.0 if self._is_stopping else self._playback.work()
                self._publish(is_resting=rest > 0)
                if self._autosave and (self._autosave.is_due or self._playback.lockstep.finished):
                    self._save()
            self._is_winding_up = True
            self._save()
            self.frame = self._playback.frame()
        except Exception as error:
            self.failure = error
            self.frame = dataclasses.replace(self.frame, status=Status.FAILED)
            self._on_news()

    @contextlib.contextmanager
    def _surviving(self) -> Iterator[None]:
        """A mistake in a Python algorithm is shown, so that it can be mended and loaded again."""
        try:
            yield
        except Exception as error:
            is_theirs = users_traceback(error) or isinstance(error, InputError)
            if not (is_theirs and self._playback.lockstep.python_runs):
                raise
            self._playback.halt(trouble_of(error))
            self.failure = self.failure if isinstance(error, ReplayDiffers) else error
            self._publish(is_resting=True, is_news=True)

    def _obey(self, rest: float) -> None:
        """Carry out the orders that have come, waiting for one if there is nothing else to do."""
        if self.frame.status in _STILL and not self._unanswered:
            # Nothing but an order can follow, though what was found must not wait to be saved.
            rest = 1.0 if self._is_unsaved else threading.TIMEOUT_MAX
        with contextlib.suppress(queue.Empty):
            order = self._orders.get(timeout=rest)
            self._next_frame = 0.0
            while True:
                order(self._playback)
                self._unanswered += 1
                if self._playback.status is Status.SEEKING:
                    # Later orders start from where this one ends, if it is not far.
                    self._playback.work()
                    self._next_frame = time.monotonic() + _QUIET_SEEK_SECONDS
                order = self._orders.get_nowait()

    def _publish(self, *, is_resting: bool, is_news: bool = False) -> None:
        status, now = self._playback.status, time.monotonic()
        if status.is_at_rest:
            is_due = self._unanswered > 0 or status is not self.frame.status
        else:
            is_due = is_resting or now >= self._next_frame
        if is_due or is_news:
            self.frame = self._playback.frame()
            # A frame that came late, after a long slice, does not put off the next.
            self._next_frame = max(self._next_frame + FRAME_SECONDS, now + FRAME_SECONDS / 2)
            for _ in range(self._unanswered):
                self._orders.task_done()
            self._unanswered = 0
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
