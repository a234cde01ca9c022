import importlib
import sys

import pytest

from fractile.engine.search.compiler import cache, keys, steps

SOURCES = {
    "limits": "FACTOR = 3\n",
    "far": "OFFSET = 100\n",
    "helpers": """
from fractile.engine.search.compiler.kernels import inlined
from . import far
from .limits import FACTOR

@inlined
def scaled(number):
    return FACTOR * number + far.OFFSET
""",
    "loop": """
from fractile.engine.search.compiler.kernels import Kernel
from .helpers import scaled

def worth(shape):
    raise NotImplementedError

def total(shape):
    return scaled(worth(shape))

kernel = Kernel(total)
""",
    "shapes": """
from typing import Any, NamedTuple

class Square(NamedTuple):
    side: int

class Twice(NamedTuple):
    inner: Any
""",
    "areas": """
from fractile.engine.search.compiler.kernels import implements
from .loop import worth
from .shapes import Square, Twice

@implements(worth, Square)
def _of_square(shape):
    return shape.side * shape.side

@implements(worth, Twice)
def _of_twice(shape):
    return 2 * worth(shape.inner)
""",
    "lines": """
from typing import NamedTuple
from fractile.engine.search.compiler.kernels import implements
from .loop import worth

class Line(NamedTuple):
    length: int

@implements(worth, Line)
def _of_line(shape):
    return shape.length
""",
    "__init__": "from . import areas, loop, shapes\n",
}


class Plugin:
    """A tiny package of kernels outside the source, which can be edited and imported afresh."""

    def __init__(self, folder):
        self.folder = folder / "tiny"
        self.folder.mkdir(parents=True)
        for name, source in SOURCES.items():
            (self.folder / f"{name}.py").write_text(source)

    def edit(self, name, old, new):
        file = self.folder / f"{name}.py"
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new, 1))

    def forget(self):
        for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
            del sys.modules[name]
        for declared in (steps.STEPS, steps.IMPLEMENTATIONS):
            declared[:] = [each for each in declared if each.function.__module__[:5] != "tiny."]
        keys._source_of.cache_clear()

    def afresh(self):
        self.forget()
        importlib.invalidate_caches()
        with pytest.MonkeyPatch.context() as patch:
            patch.syspath_prepend(self.folder.parent)
            patch.setattr(sys, "dont_write_bytecode", True)
            return importlib.import_module("tiny")

    def answer(self):
        """3 · (2 · 5²) + 100, as a new process would work it out."""
        tiny = self.afresh()
        return tiny.loop.kernel(tiny.shapes.Twice(tiny.shapes.Square(5)))


@pytest.fixture
def plugin(tmp_path):
    made = Plugin(tmp_path / "source")
    yield made
    made.forget()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty cache, for this process and its children."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    cache.cache_folder.cache_clear()
    yield cache.cache_folder()
    cache.cache_folder.cache_clear()


@pytest.fixture
def builds(monkeypatch):
    """The kernels that have been compiled."""
    from fractile.engine.search.compiler import building

    built, build = [], building.build
    monkeypatch.setattr(building, "build", lambda *given: built.append(given) or build(*given))
    return built
