"""Problems, algorithms, hulls, the exact solver, runs and experiments.

Each public name loads on first use, so that reading results does not wait for numba.
"""

from typing import TYPE_CHECKING

from ..instances.base.registry import offered
from .search.algorithms import ALGORITHMS
from .user_code.built_in import GENERATOR_ALGORITHMS

if TYPE_CHECKING:
    from .answers.assessment import Assessment as Assessment, assess as assess
    from .answers.sheets import write_sheet as write_sheet
    from .experiments.export.tidy import read_results as read_results
    from .model.optimum import (
        Answer as Answer,
        Chance as Chance,
        Corner as Corner,
        Optimum as Optimum,
    )
    from .model.solution import Solution as Solution
    from .runs.run import Run as Run
    from .runs.snapshot import Snapshot as Snapshot
    from .solvers.solver import solve as solve
    from .user_code.decorator import compiled as compiled
    from .user_code.pymoo_bridge import from_pymoo as from_pymoo

__getattr__, __dir__, __all__ = offered(__name__, __file__)

# The search lies below the package of these algorithms, so it cannot register them itself.
for _name, _algorithm in GENERATOR_ALGORITHMS.items():
    ALGORITHMS.register(_name, _algorithm)
