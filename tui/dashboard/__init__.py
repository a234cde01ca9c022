"""The full-screen dashboard, on a run, a race or a batch.

Commands use this folder as `dashboard.name`, so that `--help` loads none of it.
"""

from typing import TYPE_CHECKING

from ...instances.base.registry import offered

if TYPE_CHECKING:
    from .app import Dashboard
    from .launch.recipe import Origin, Recipe, Warnings
    from .launch.scenarios import SCENARIOS
    from .playback.session import Session
    from .screens.batch import BatchScreen
    from .terminal import check_terminal, show

__getattr__, __dir__, __all__ = offered(__name__, __file__)
