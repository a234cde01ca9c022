"""The program as a real child process, without the half second of imports.

A server that has the libraries loaded forks twice, and the test's process adopts the orphan, so
descriptors, signals and exit codes are the real ones. Outside pytest or Linux, and in an
environment that only one test asks for, the program starts cold.
"""

import atexit
import collections
import ctypes
import functools
import json
import os
import socket
import subprocess
import sys
import threading
from pathlib import Path

PROGRAM = [sys.executable, "-m", "fractile.tui"]
READ_LATE = ("PYTEST_", "FRACTILE_CACHE", "FRACTILE_GRAPHS", "NUMBA_CACHE_DIR", "COLUMNS", "LINES")
"""Variables that nothing reads on import. For each setting of the others there is a server."""

_SET_CHILD_SUBREAPER = 36
_COLD_STARTS = 2
_PLAIN_OPTIONS = {"stdin", "stdout", "stderr", "text", "encoding", "env", "cwd"}
_asked = collections.Counter()
_one_at_a_time = threading.Lock()


def forked(command, *, in_terminal=False, **options):
    """What `subprocess.Popen` would give, or None if this command must start cold."""
    is_test = sys.platform == "linux" and "PYTEST_CURRENT_TEST" in os.environ
    if not is_test or command[: len(PROGRAM)] != PROGRAM or options.keys() - _PLAIN_OPTIONS:
        return None
    env = {name: str(value) for name, value in (options.get("env") or os.environ).items()}
    early = frozenset(pair for pair in env.items() if not pair[0].startswith(READ_LATE))
    _asked[early] += 1
    if _asked[early] <= _COLD_STARTS:
        return None
    request = {
        "words": command[len(PROGRAM) :],
        "env": env,
        "cwd": str(Path(options.get("cwd") or ".").resolve()),
        "in_terminal": in_terminal,
    }
    return _Forked(command, early, request, options)


class _Forked(subprocess.Popen):
    def __init__(self, command, early, request, options):
        self._early, self._request = early, request
        super().__init__(command, **options)

    def _execute_child(self, *given):
        pipes = given[10:16]
        streams = [pipes[0], pipes[3], pipes[5]]
        streams = [number if own == -1 else own for number, own in enumerate(streams)]
        with _one_at_a_time:
            channel = _server(self._early)
            _adopt_orphans(True)
            try:
                socket.send_fds(channel, [json.dumps(self._request).encode()], streams)
                self.pid = int(channel.recv(20))
            finally:
                _adopt_orphans(False)
        self._child_created = True
        self._close_pipe_fds(*pipes)


def _adopt_orphans(is_on):
    assert ctypes.CDLL(None).prctl(_SET_CHILD_SUBREAPER, ctypes.c_ulong(is_on)) == 0


@functools.cache
def _server(env):
    """Its channel. The server ends when that closes."""
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    script = Path(__file__).with_name("fork_server.py")
    # Python notes at its start whether its streams can seek, and pipes and terminals cannot.
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with theirs:
        server = subprocess.Popen(
            [sys.executable, "-P", script, str(theirs.fileno())],
            env=dict(env),
            pass_fds=[theirs.fileno()],
            **pipes,
        )
    atexit.register(server.communicate)
    atexit.register(ours.shutdown, socket.SHUT_RDWR)
    return ours
