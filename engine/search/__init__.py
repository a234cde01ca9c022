"""The compiled search: its kernels, its algorithms, and the compiler that builds them.

It offers the table `ALGORITHMS` with each one's options, the `Settings` that decide a run, the
`Objective` that scores its members, and their ranking by hull layers.
"""

from typing import TYPE_CHECKING

from ...instances.base.registry import offered

if TYPE_CHECKING:
    from .algorithms import ALGORITHMS, algorithm_options, algorithm_text, is_own, parse_algorithm
    from .core.arrays import pack
    from .objective import Objective, Score, peeled
    from .settings import DEFAULT_ALGORITHM, DEFAULT_EVALUATIONS, MUTATIONS, Settings

__getattr__, __dir__, __all__ = offered(__name__, __file__)
