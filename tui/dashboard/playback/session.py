"""The threads behind one run's screen: the player, the exact solver and the graph's layout."""

import threading
from collections.abc import Callable

from ..launch.recipe import Recipe
from .frame import Frame, Status
from .player import Player
from .positions import Positions
from .solver import BackgroundSolver, Proof


class Session:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        run = recipe.runs[0]
        self.player = Player(recipe, self._notify)
        self.solver = BackgroundSolver(
            run.instance, run.settings, recipe.solve_seconds, self._notify
        )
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
