"""The compiled search: its settings, its objective, its algorithms and their compiler."""

from typing import TYPE_CHECKING

from ...instances.base.registry import offered

if TYPE_CHECKING:
    from .algorithms import ALGORITHMS, algorithm_options, algorithm_text, is_own, parse_algorithm
    from .core.arrays import pack
    from .objective import Objective, Score, peeled
    from .settings import (
        DEFAULT_ALGORITHM,
        DEFAULT_EVALUATIONS,
        MUTATIONS,
        WARNING_MODULE,
        Settings,
        default_algorithm,
    )

__getattr__, __dir__, __all__ = offered(__name__, __file__)
