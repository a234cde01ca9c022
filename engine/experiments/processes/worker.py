"""A worker process: calls come in on standard input, and their outcomes leave on standard output.

Only the parent holds the other end of that input, so its end means that the parent has gone.
"""

import inspect
import os
import pickle
import queue
import signal
import threading
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

from ....instances import InputError

hurry = threading.Event()
"""Set when the parent wants the call in hand to return soon."""
_to_parent: list[BinaryIO] = []


class Announcement(NamedTuple):
    """What a call tells the parent while it is still at work."""

    value: Any


def announce(value: Any) -> None:
    """Send a value to the parent, from the call's own thread. Outside a worker, do nothing."""
    if _to_parent:
        _send(pickle.dumps(Announcement(value)))


def serve() -> None:
    _to_parent.append(os.fdopen(os.dup(1), "wb"))
    # Whatever a library prints must not get among the replies.
    os.dup2(2, 1)
    # And a user's code that reads its input must not get the calls.
    requests = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    # A job scheduler signals every process; the parent decides what is saved, and when to stop.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    while True:
        for reply in _replies(calls.get()):
            _send(reply)


def _send(reply: bytes) -> None:
    try:
        _to_parent[0].write(reply)
        _to_parent[0].flush()
    except OSError:
        os._exit(0)


def _listen(requests: BinaryIO, calls: "queue.SimpleQueue[bytes]") -> None:
    try:
        while True:
            if (call := pickle.load(requests)) is None:
                hurry.set()
            else:
                calls.put(call)
    finally:
        os._exit(0)


def _replies(call: bytes) -> Iterator[bytes]:
    """Pairs of a value and an error. They end at the first error, or else with None."""
    try:
        function, arguments, options = pickle.loads(call)
        result = function(*arguments, **options)
        for value in result if inspect.isgenerator(result) else [result]:
            yield pickle.dumps((value, None))
        yield pickle.dumps(None)
    except InputError as error:
        yield pickle.dumps((None, InputError(str(error))))
    except Exception as error:
        # As text, since not every exception survives pickling.
        message = f"{type(error).__name__}: {error}".removesuffix(": ")
        yield pickle.dumps((None, RuntimeError(message)))
