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
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

_START = f"from {__package__}.worker import serve; serve()"
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class WorkerDied(RuntimeError):
    """The process ended in the middle of a call."""


class LocalPool(Executor):
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._threads = ThreadPoolExecutor(jobs)
        self._lock = threading.Lock()
        self._workers: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._is_hurried = self._is_closed = False

    def room(self) -> int:
        """How many calls to have under way."""
        return self._jobs

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._call, pickle.dumps((fn, args, kwargs)))

    def hurry(self) -> bool:
        """Ask the calls under way to return soon; True, since they will."""
        with self._lock:
            self._is_hurried = True
            for worker in self._workers:
                worker.send(None)
        return True

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """With `cancel_futures`, the calls under way are ended too."""
        if not cancel_futures:
            self._threads.shutdown()
        with self._lock:
            self._is_closed = True
            for worker in self._workers:
                worker.process.kill()
        self._threads.shutdown(cancel_futures=True)
        for worker in self._workers:
            worker.close()

    def _call(self, call: bytes) -> Any:
        worker = self._take()
        worker.send(call)
        value, error = worker.receive()
        with self._lock:
            self._idle.append(worker)
        if error:
            raise error
        return value

    def _take(self) -> "_Worker":
        with self._lock:
            if self._is_closed:
                raise WorkerDied("the pool was shut down")
            while self._idle:
                if (worker := self._idle.pop()).process.poll() is None:
                    return worker
            self._workers.append(worker := _Worker())
            if self._is_hurried:
                worker.send(None)
            return worker


class _Worker:
    def __init__(self) -> None:
        # Its own process group, so that Ctrl-C reaches the parent alone.
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**_ONE_THREAD, **os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            process_group=0,
        )
        self._sending = threading.Lock()

    def send(self, call: bytes | None) -> None:
        """A worker that has died shows in `receive`."""
        assert self.process.stdin
        with self._sending, contextlib.suppress(OSError, ValueError):
            self.process.stdin.write(pickle.dumps(call))
            self.process.stdin.flush()

    def receive(self) -> tuple[Any, Exception | None]:
        assert self.process.stdout
        try:
            return pickle.load(self.process.stdout)
        except (EOFError, pickle.UnpicklingError):
            self.close()
        code = self.process.returncode
        how = f"was ended by {signal.Signals(-code).name}" if code < 0 else f"exited with {code}"
        raise WorkerDied(f"its worker {how}")

    def close(self) -> None:
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()
        self.process.wait()
