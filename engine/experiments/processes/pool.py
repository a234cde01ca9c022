"""Worker processes on this machine, as an Executor.

ProcessPoolExecutor fails every call when one worker dies, and its workers survive a killed parent.
"""

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

from .worker import Announcement

_START = f"from {__package__}.worker import serve; serve()"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class WorkerDied(RuntimeError):
    """The process ended in the middle of a call."""


class Child:
    """A child process that carries out calls. `worker.py` is its other end.

    It is not from multiprocessing, which would run the user's script again.
    """

    def __init__(
        self, *, is_silent: bool = False, on_news: Callable[[Any], object] = lambda news: None
    ) -> None:
        """`on_news` gets what a call announces, on the thread that waits for that call."""
        self._on_news = on_news
        # Its own process group, so that Ctrl-C reaches the parent alone.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if is_silent else None,
            env=_ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            process_group=0,
        )
        self._sending = threading.Lock()

    def results(self, function: Callable[..., Any], *args: Any, **kwargs: Any) -> Iterator[Any]:
        """What the function returns there, or for a generator each thing that it yields."""
        self._send(pickle.dumps((function, args, kwargs)))
        while (reply := self._receive()) is not None:
            value, error = reply
            if error:
                raise error
            yield value

    def hurry(self) -> None:
        """Ask the call under way, and all later ones, to return soon."""
        self._send(None)

    def close(self) -> None:
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()
        self.process.wait()

    def _send(self, call: bytes | None) -> None:
        """A child that has died shows in `_receive`."""
        assert self.process.stdin
        with self._sending, contextlib.suppress(OSError, ValueError):
            self.process.stdin.write(pickle.dumps(call))
            self.process.stdin.flush()

    def _receive(self) -> tuple[Any, Exception | None] | None:
        assert self.process.stdout
        try:
            while isinstance(reply := pickle.load(self.process.stdout), Announcement):
                self._on_news(reply.value)
            return reply
        except (EOFError, pickle.UnpicklingError):
            self.close()
        code = self.process.returncode
        how = f"was ended by {signal.Signals(-code).name}" if code < 0 else f"exited with {code}"
        raise WorkerDied(f"its worker {how}")


class LocalPool(Executor):
    def __init__(self, jobs: int) -> None:
        self.news: deque[Any] = deque()
        """What the calls have announced, for the caller to take."""
        self._jobs = jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._lock = threading.Lock()
        self._workers: list[Child] = []
        self._idle: list[Child] = []
        self._is_hurried = self._is_closed = False

    def room(self) -> int:
        """How many calls to have under way."""
        return self._jobs

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._call, fn, args, kwargs)

    def hurry(self) -> bool:
        """Ask the calls under way to return soon; True, since they will."""
        with self._lock:
            self._is_hurried = True
            for worker in self._workers:
                worker.hurry()
        return True

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the workers. With `cancel_futures`, the calls under way are not waited for."""
        if not cancel_futures:
            self._threads.shutdown()
        with self._lock:
            self._is_closed = True
            for worker in self._workers:
                worker.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _call(self, function: Callable[..., Any], args: Any, kwargs: Any) -> Any:
        worker = self._take()
        try:
            (value,) = worker.results(function, *args, **kwargs)
        finally:
            with self._lock:
                self._idle.append(worker)
        return value

    def _take(self) -> Child:
        with self._lock:
            if self._is_closed:
                raise WorkerDied("the pool was shut down")
            while self._idle:
                if (worker := self._idle.pop()).process.poll() is None:
                    return worker
            self._workers.append(worker := Child(on_news=self.news.append))
            if self._is_hurried:
                worker.hurry()
            return worker
