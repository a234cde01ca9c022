"""A Dask cluster, as an Executor."""

import contextlib
import logging
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from importlib.metadata import version
from typing import Any

from ....instances import InputError
from ....instances.base.reporter import Reporter
from ....instances.base.spelling import setting
from ..processes.pool import Child

NEWS_TOPIC = "fractile"
"""The Dask topic for what calls announce: pairs of a batch and a plain value."""
_LOOK_SECONDS = 0.5
_IDLE_SECONDS = 30.0
_lock = threading.Lock()
_children: "dict[tuple[str, int], _WatchedChild]" = {}
"""The children by batch and thread. A batch gets new ones, as imported files may have changed."""
_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2.0
_LOGGERS = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")


class Cluster(Executor):
    """The Dask workers that have this version of Fractile. A lost call ends as cancelled."""

    def __init__(self, address: str, reporter: Reporter) -> None:
        try:
            from distributed import Client
            from distributed.versions import VersionMismatchWarning
        except ImportError:
            advice = "install it with: pip install 'fractile[cluster]'"
            raise InputError(f"{setting('scheduler')} needs Dask; {advice}") from None
        # Dask logs a traceback for each broken connection; what matters is reported from here.
        for name in _LOGGERS:
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        warnings.simplefilter("ignore", VersionMismatchWarning)
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(f"{setting('scheduler', address)}: not an address ({error})") from None
        except OSError:
            raise OSError(f"no Dask scheduler answers at {address}") from None
        self._address, self._reporter = address, reporter
        self._release = version("fractile")
        self._is_usable: dict[str, bool] = {}
        self._threads: dict[str, int] | None = None
        """The number of threads of each usable worker."""
        self._under_way: dict[Future[Any], tuple[Any, set[str]]] = {}
        """Each call's future in Dask, and the workers that may take it."""
        self._counted_at = -_RECOUNT_SECONDS
        self.news: deque[Any] = deque()
        """What the calls have announced, for the caller to take."""
        self._client.subscribe_topic(NEWS_TOPIC, self._note_event)

    def room(self) -> int:
        """How many calls to have under way: enough that no thread waits for the network."""
        self._check_connected()
        if time.monotonic() >= self._counted_at + _RECOUNT_SECONDS:
            self._count()
        return 2 * sum((self._threads or {}).values())

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        self._check_connected()
        workers, future = set(self._threads or ()), Future()
        call = RemoteCall(self._release, self._client.id, fn, args, kwargs)
        try:
            remote = self._client.submit(call, pure=False, workers=sorted(workers) or None)
        except Exception:
            self._check_connected()
            raise
        self._under_way = {one: rest for one, rest in self._under_way.items() if not one.done()}
        self._under_way[future] = remote, workers
        remote.add_done_callback(lambda _: self._pass_on(remote, future))
        return future

    def hurry(self) -> bool:
        """Returns False, since a call on another machine cannot be made to return."""
        return False

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Closing the client cancels what is under way."""
        with contextlib.suppress(Exception):
            self._client.close(timeout=_RECOUNT_SECONDS)

    def _note_event(self, event: tuple[float, Any]) -> None:
        _, (batch, news) = event
        if batch == self._client.id:
            self.news.append(news)

    def _pass_on(self, remote: Any, future: Future[Any]) -> None:
        try:
            value = remote.result()
        except OtherVersion:
            self._is_usable = {}
            future.set_exception(CancelledError())
        except BaseException as error:
            # Any other error is Dask's, and no fault of the call.
            future.set_exception(error if remote.status == "error" else CancelledError())
        else:
            future.set_result(value)

    def _count(self) -> None:
        try:
            present: dict[str, int] = self._client.nthreads()
            known = {name: usable for name, usable in self._is_usable.items() if name in present}
            self._is_usable = known | self._examine([w for w in present if w not in known])
        except Exception as error:
            self._check_connected()
            if isinstance(error, OSError):
                raise self._lost() from None
            raise
        threads = {name: count for name, count in present.items() if self._is_usable.get(name)}
        if not threads and self._threads != {}:
            lack = f"no worker with Fractile {self._release}" if present else "no worker"
            self._reporter.warn(f"the scheduler at {self._address} has {lack}; waiting for one")
        self._threads, self._counted_at = threads, time.monotonic()
        for future, (remote, workers) in self._under_way.items():
            if not future.done() and workers.isdisjoint(threads):
                # Dask would wait for just those workers to come back.
                remote.cancel()

    def _examine(self, workers: list[str]) -> dict[str, bool]:
        """Whether each worker has this version. The test needs only the standard library there."""
        if not workers:
            return {}
        found = self._client.run(version, "fractile", workers=workers, on_error="return")
        answers = {w: answer for w, answer in found.items() if not isinstance(answer, OSError)}
        for worker, answer in answers.items():
            if answer != self._release:
                has = f"Fractile {answer}" if isinstance(answer, str) else "no Fractile"
                self._reporter.warn(
                    f"the worker at {worker} has {has}, and this is {self._release}; it is not used"
                )
        return {worker: answer == self._release for worker, answer in answers.items()}

    def _check_connected(self) -> None:
        if self._client.status != "running":
            raise self._lost() from None

    def _lost(self) -> OSError:
        return OSError(f"lost the scheduler at {self._address}; the same command goes on from here")


class OtherVersion(Exception):
    """The worker's Fractile was replaced after it had been examined."""


class RemoteCall:
    """A call that a Dask worker carries out in a child process, as this machine's pool does.

    So a user's code cannot end the worker, shares no global with another thread, and can be
    cancelled. This is no tuple, since Dask looks into those and would take a run's parts for tasks.
    """

    def __init__(
        self, release: str, batch: str, function: Callable[..., Any], args: Any, kwargs: Any
    ) -> None:
        self._release, self._batch, self._call = release, batch, (function, args, kwargs)

    def __call__(self) -> Any:
        if version("fractile") != self._release:
            raise OtherVersion
        from distributed import get_worker

        place, worker = (self._batch, threading.get_ident()), get_worker()
        with _lock:
            if place not in _children or _children[place].child.process.poll() is not None:
                _children[place] = _WatchedChild(worker, place)
            watched = _children[place]
            watched.task = worker.get_current_task()
        function, args, kwargs = self._call
        try:
            (value,) = watched.child.results(function, *args, **kwargs)
        finally:
            with _lock:
                watched.task, watched.used_at = None, time.monotonic()
        return value


class _WatchedChild:
    """A child that ends when its task is cancelled, or when it has had none for a while."""

    def __init__(self, worker: Any, place: tuple[str, int]) -> None:
        self.child = Child(on_news=lambda news: worker.log_event(NEWS_TOPIC, (place[0], news)))
        self.used_at = time.monotonic()
        self.task: Any = None
        threading.Thread(target=self._watch, args=(worker, place), daemon=True).start()

    def _watch(self, worker: Any, place: tuple[str, int]) -> None:
        while True:
            time.sleep(_LOOK_SECONDS)
            with _lock:
                if self._is_unwanted(worker):
                    if _children.get(place) is self:
                        del _children[place]
                    self.child.process.kill()
                    break
        self.child.process.wait()

    def _is_unwanted(self, worker: Any) -> bool:
        if self.task is None:
            return time.monotonic() > self.used_at + _IDLE_SECONDS
        task = worker.state.tasks.get(self.task)
        return task is None or task.state == "cancelled"
