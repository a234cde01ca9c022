"""The modules beside a user's file, which it may import as it could under `python mine.py`.

Python keeps one module of each name. So where two algorithms' folders both hold a `settings.py`,
the algorithms take turns, and `sys.modules` has the modules of the one whose turn it is.
"""

import contextlib
import functools
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

_names: dict[str, set[str]] = {}
"""The names that can be imported from each folder."""
_set_aside: dict[str, dict[str, ModuleType]] = {}
_turn = threading.RLock()
_latest: list[str] = []
"""The folder whose modules are in `sys.modules`, once there has been a clash."""


def note_folder(file: str) -> str:
    """Make the modules beside this file importable, and return their folder."""
    folder = Path(file).absolute().parent
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        names = {entry.name.partition(".")[0] for entry in entries if _may_be_module(entry)}
        if names != _names.get(str(folder)):
            _names[str(folder)] = names
            _latest.clear()
    return str(folder)


def folder_of(function: object) -> str:
    """The folder of the file that defines this function."""
    while isinstance(function, functools.partial):
        function = function.func
    file = getattr(function, "__globals__", {}).get("__file__")
    return str(Path(file).absolute().parent) if file else ""


@contextlib.contextmanager
def own_neighbours(folder: str) -> Iterator[None]:
    """Have imports find this folder's modules before those of other algorithms' folders."""
    own = _names.get(folder, set())
    rivals = [other for other, names in list(_names.items()) if other != folder and names & own]
    if not rivals:
        yield
        return
    while not _turn.acquire(timeout=0.05):  # Short waits, so that a run can be abandoned.
        pass
    try:
        if _latest != [folder]:
            _take_turn(folder, rivals)
        yield
    finally:
        _turn.release()


def _take_turn(folder: str, rivals: list[str]) -> None:
    for name, module in list(sys.modules.items()):
        top = name.partition(".")[0]
        if top in _names[folder] and (home := _home_of(module, top, rivals)):
            _set_aside.setdefault(home, {})[name] = sys.modules.pop(name)
    sys.modules.update(_set_aside.pop(folder, {}))
    others = [entry for entry in sys.path if entry != folder]
    places = (at for at, entry in enumerate(others) if str(Path(entry).absolute()) in rivals)
    others.insert(next(places, len(others)), folder)
    sys.path[:], _latest[:] = others, [folder]


def _home_of(module: ModuleType, top: str, folders: list[str]) -> str | None:
    """Which of these folders the module was imported from, as `top` or a part of that package."""
    place = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), "")
    for folder in folders:
        if Path(place).is_relative_to(folder):
            inner = Path(place).relative_to(folder).parts
            if inner and inner[0].partition(".")[0] == top:
                return folder
    return None


def _may_be_module(entry: os.DirEntry[str]) -> bool:
    name, _, ending = entry.name.partition(".")
    is_code = ending.rpartition(".")[2] in ("py", "so", "pyd") or (not ending and entry.is_dir())
    return is_code and name.isidentifier() and name != "__pycache__"
