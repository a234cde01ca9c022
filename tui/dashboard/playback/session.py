"""The threads behind one run's screen: the player, the exact solver and the graph's layout."""

import threading
from collections.abc import Callable

import numpy as np

from ....instances import Instance
from ....instances.base.spelling import setting
from ...plotting.canvas import Floats
from ...plotting.graph_layout import elongation, laid_out
from ..launch.recipe import Recipe
from .frame import Frame, Status
from .player import Player
from .solver import BackgroundSolver, Proof

MOST_LAID_OUT = 10_000
MOST_NODES, MOST_EDGES = 100_000, 200_000


class Session:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        run = recipe.runs[0]
        self.player = Player(recipe, self._notify)
        self.solver = BackgroundSolver(run, recipe.solve_seconds, self._notify)
        self.positions = Positions(run.instance, self._notify)
        self._listener: Callable[[], object] = lambda: None
        self._lock = threading.Lock()
        self._screen_is_ready, self._has_news = True, False

    def start(self, listener: Callable[[], object]) -> None:
        """`listener` is called from any thread on news, and not again before `ask_again`."""
        self._listener = listener
        self.player.start()

    def news(self) -> tuple[Frame, Proof]:
        self._has_news = False
        frame = self.player.frame
        # The solver compiles too, and would make the player wait for the cache's lock.
        if frame.status is not Status.COMPILING:
            self.solver.start()
        return frame, self.solver.proof

    def ask_again(self) -> None:
        """The screen has drawn the last frame, and may be told of the next."""
        with self._lock:
            notifies, self._screen_is_ready = self._has_news, not self._has_news
        if notifies:
            self._listener()

    def stop(self) -> None:
        self._listener = lambda: None
        self.solver.stop()
        self.player.stop()

    def _notify(self) -> None:
        with self._lock:
            self._has_news = True
            notifies, self._screen_is_ready = self._screen_is_ready, False
        if notifies:
            self._listener()


class Positions:
    """Where a graph's nodes are drawn: at their own positions, or by a layout from a thread."""

    def __init__(self, instance: Instance, on_news: Callable[[], None]) -> None:
        self._instance, self._on_news = instance, on_news
        self._thread: threading.Thread | None = None
        own = instance.positions
        has_own = own is not None and bool(np.isfinite(own).all(axis=1).any())
        self.obstacle = _obstacle(instance, has_own=has_own)
        """Why the graph cannot be drawn; empty if it can."""
        self._points = own if has_own and not self.obstacle else None
        self.elongation = 1.0 if self._points is None else elongation(self._points)

    def points(self) -> Floats | None:
        """The nodes' positions; None until the layout, which the first call starts, has ended."""
        if self._points is None and self._thread is None and not self.obstacle:
            self._thread = threading.Thread(target=self._work, name="fractile-layout", daemon=True)
            self._thread.start()
        return self._points

    def _work(self) -> None:
        try:
            self._points = laid_out(len(self._instance.labels), self._instance.edges)
        except MemoryError:
            self.obstacle = "There is not enough memory to lay this graph out."
        self._on_news()


def _obstacle(instance: Instance, *, has_own: bool) -> str:
    nodes, edges = len(instance.labels), len(instance.edges)
    words = f"This graph is too large to draw: it has {nodes:,} nodes and {edges:,} edges"
    if nodes > MOST_NODES or edges > MOST_EDGES:
        return f"{words}, and the limits are {MOST_NODES:,} and {MOST_EDGES:,}."
    if nodes > MOST_LAID_OUT and not has_own:
        return f"{words}, and above {MOST_LAID_OUT:,} nodes it needs {setting('positions')}."
    return ""
