"""A Dask cluster, as an Executor."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from importlib.metadata import version
from typing import Any

from ....instances import InputError
from ....instances.base.reporter import Reporter
from ....instances.base.spelling import setting

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2.0


class Cluster(Executor):
    def __init__(self, address: str, reporter: Reporter) -> None:
        try:
            from distributed import Client
        except ImportError:
            advice = "install it with: pip install 'fractile[cluster]'"
            raise InputError(f"{setting('scheduler')} needs Dask; {advice}") from None
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(f"{setting('scheduler', address)}: not an address ({error})") from None
        except OSError:
            raise OSError(f"no Dask scheduler answers at {address}") from None
        self._address, self._reporter = address, reporter
        self._executor = self._client.get_executor(pure=False)
        self._threads: dict[str, int] | None = None
        self._counted_at = -_RECOUNT_SECONDS

    def room(self) -> int:
        """How many calls to have under way: enough that no thread waits for the network."""
        if time.monotonic() >= self._counted_at + _RECOUNT_SECONDS:
            self._count()
        return 2 * sum((self._threads or {}).values())

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        self._check_connected()
        return self._executor.submit(_Call(version("fractile"), fn, args, kwargs))

    def hurry(self) -> bool:
        """False: a call on another machine cannot be made to return."""
        return False

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._executor.shutdown(wait=wait and not cancel_futures)
        self._client.close()

    def _count(self) -> None:
        self._check_connected()
        try:
            threads = self._client.nthreads()
        except OSError:
            raise self._lost() from None
        if not threads and self._threads != {}:
            self._reporter.warn(f"the scheduler at {self._address} has no worker; waiting for one")
        self._threads, self._counted_at = threads, time.monotonic()

    def _check_connected(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> OSError:
        return OSError(f"lost the scheduler at {self._address}; the same command goes on from here")


class _Call:
    """Opaque, since Dask looks into tuples and would take a run's parts for tasks."""

    def __init__(self, release: str, function: Callable[..., Any], args: Any, kwargs: Any) -> None:
        self._release, self._call = release, (function, args, kwargs)

    def __call__(self) -> Any:
        if (found := version("fractile")) != self._release:
            raise InputError(f"the worker has Fractile {found}, and the batch {self._release}")
        function, args, kwargs = self._call
        return function(*args, **kwargs)
