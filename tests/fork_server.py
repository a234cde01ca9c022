"""Imports the libraries once, then forks the program for each request. See `forking.py`."""

import fcntl
import gc
import importlib
import json
import os
import runpy
import signal
import socket
import sys
import termios

# None of these looks at the terminal, or at a variable in `forking.READ_LATE`, on being imported.
PRELOADED = """
    fractile.tui.commands.main fractile.engine.runs.run fractile.instances.loading.sources
    typer._adapters pydantic.plugin._loader llvmlite.binding filelock highspy
    scipy.sparse.csgraph rich.table rich.progress textual.app
"""


def next_run(channel):
    """Returns only in a new process, with what that process is to do."""
    while True:
        message, descriptors, _, _ = socket.recv_fds(channel, 1 << 20, 3)
        if not message:
            os._exit(0)
        answer, answering = os.pipe()
        if (middle := os.fork()) == 0:
            if os.fork():
                os._exit(0)
            channel.close()
            request = json.loads(message)
            become(descriptors, **request)
            os.write(answering, str(os.getpid()).encode())
            os.close(answering)
            os.close(answer)
            return
        for descriptor in (*descriptors, answering):
            os.close(descriptor)
        os.waitpid(middle, 0)
        channel.send(os.read(answer, 20) or b"failed")
        os.close(answer)


def become(descriptors, words, env, cwd, in_terminal):
    for number, descriptor in enumerate(descriptors):
        os.dup2(descriptor, number)
        os.close(descriptor)
    if in_terminal:
        os.setsid()
        fcntl.ioctl(1, termios.TIOCSCTTY, 0)
        sys.stdout.reconfigure(line_buffering=not sys.stdout.write_through)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.path.insert(0, cwd)
    sys.argv[1:] = words


if __name__ == "__main__":
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
    for name in PRELOADED.split():
        importlib.import_module(name)
    gc.freeze()
    next_run(socket.socket(fileno=int(sys.argv[1])))
    runpy.run_module("fractile.tui", run_name="__main__", alter_sys=True)
