"""A recipe at work: its player and its solver, from the first frame to the last."""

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
        self.player = Player(recipe.runs, self._tell, paused=recipe.paused, save=recipe.save)
        self.solver = BackgroundSolver(run.instance, run.settings, recipe.solve_seconds, self._tell)
        self.positions = Positions(run.instance, self._tell)
        self._listener: Callable[[], object] = lambda: None
        self._lock = threading.Lock()
        self._is_awaited, self._has_more = True, False

    def start(self, listener: Callable[[], object]) -> None:
        """`listener` is called from any thread on news, and not again before `ask_again`."""
        self._listener = listener
        self.player.start()

    def news(self) -> tuple[Frame, Proof]:
        self._has_more = False
        frame = self.player.frame
        # The solver compiles too, and would make the player wait for the cache's lock.
        if frame.status is not Status.COMPILING:
            self.solver.start()
        return frame, self.solver.proof

    def ask_again(self) -> None:
        """The screen is ready for more."""
        with self._lock:
            tells, self._is_awaited = self._has_more, not self._has_more
        if tells:
            self._listener()

    def stop(self) -> None:
        self._listener = lambda: None
        self.solver.stop()
        self.player.stop()

    def _tell(self) -> None:
        with self._lock:
            self._has_more = True
            tells, self._is_awaited = self._is_awaited, False
        if tells:
            self._listener()
