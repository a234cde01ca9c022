"""Machine code on disk: one file for each key, with a checksum, and no index to fall out of step.

Nothing that goes wrong here may stop a run. What cannot be read or written is compiled again.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import platformdirs

from ....instances.base.files import replacing
from .machine_code import MachineCode

MOST_FILES = 1000
"""The size of the cache, about 50 MB. Beyond it, the files unused for longest are deleted."""
_FORMAT = b"fractile machine code 1\n"
_LOCK_PATIENCE_SECONDS = 120
_HOUR = 3600
_notes: dict[Path | str, str] = {}
"""The notes that this process has set, in case that they could not be written."""


def read(key: str) -> MachineCode | None:
    if (folder := cache_folder()) is None:
        return None
    content = _checked_content(folder / f"{key}.nbc", key)
    return None if content is None else MachineCode(*pickle.loads(content))


def write(key: str, code: MachineCode) -> None:
    if (folder := cache_folder()) is None:
        return
    content = pickle.dumps(tuple(code))
    _store(folder / f"{key}.nbc", _heading(key, content) + content)


def remembered(key: str, work_out: Callable[[], str]) -> str:
    """A short text that is slow to work out, and that the key alone decides."""
    if (folder := cache_folder()) is None:
        return work_out()
    path = folder.with_name("syntax") / key
    if (content := _checked_content(path, key)) is None:
        content = work_out().encode()
        with contextlib.suppress(OSError):
            path.parent.mkdir(exist_ok=True)
        _store(path, _heading(key, content) + content)
    return content.decode()


def note_on(key: str) -> str | None:
    """The text that `set_note` has kept with the machine code of this key in numba's cache."""
    path = _note_path(key)
    content = path and _checked_content(path, key)
    return content.decode() if content else _notes.get(path or key)


def set_note(key: str, text: str) -> None:
    path, content = _note_path(key), text.encode(errors="replace")
    _notes[path or key] = text
    if path:
        _store(path, _heading(key, content) + content)


def _note_path(key: str) -> Path | None:
    return (folder := cache_folder()) and folder.with_name("numba") / key / "note"


def _checked_content(path: Path, key: str) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[len(_heading(key, b"")) :]
    if not stored.startswith(_heading(key, content)):
        return None
    with contextlib.suppress(OSError):
        if path.stat().st_mtime < time.time() - _HOUR:
            os.utime(path)
    return content


def _store(path: Path, content: bytes) -> None:
    with contextlib.suppress(OSError), replacing(path) as file:
        file.write(content)
    for unused in least_used(path.parent, MOST_FILES):
        _remove(unused)


def least_used(folder: Path, kept: int) -> list[Path]:
    """The folder's entries, less the `kept` that were used last."""
    with contextlib.suppress(OSError):
        return sorted(folder.iterdir(), key=lambda each: each.lstat().st_mtime)[:-kept]
    return []


def _heading(key: str, content: bytes) -> bytes:
    """The checksum covers the key, so that a file under another's name fails it."""
    return _FORMAT + hashlib.sha256(key.encode() + content).digest()


@contextlib.contextmanager
def compiling(key: str) -> Iterator[None]:
    """Wait for any other process that compiles this entry. The lock only saves work."""
    from filelock import FileLock

    with contextlib.ExitStack() as stack:
        if (folder := cache_folder()) is not None:
            path = folder / f"{key}.lock"
            with contextlib.suppress(OSError, NotImplementedError):
                stack.enter_context(FileLock(path, timeout=_LOCK_PATIENCE_SECONDS))
                stack.callback(_remove, path)
        yield


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


@functools.cache
def cache_folder() -> Path | None:
    """The first writable place for compiled code, or None."""
    for find_root in (_users_cache, _private_temporary_folder):
        with contextlib.suppress(OSError, RuntimeError):
            folder = find_root() / "machine-code"
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _users_cache() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen, "fractile") if chosen else platformdirs.user_cache_path("fractile")


def _private_temporary_folder() -> Path:
    """The cache holds code that gets run, so a folder that another user could fill is refused."""
    user = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(tempfile.gettempdir(), f"fractile-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if user is not None and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(folder)
    return folder
