"""Problems, algorithms, hulls, the exact solver, runs and experiments.

The public names load on first use, so that reading results does not wait for numba.
"""

from typing import TYPE_CHECKING

from ..instances.base.registry import public_names

if TYPE_CHECKING:
    from .decisions.assessment import Assessment, assess
    from .decisions.sheets import write_sheet
    from .exact.solver import solve
    from .model.optimum import Answer, Chance, Corner, Optimum
    from .model.solution import Solution
    from .python_algorithms.pymoo_bridge import from_pymoo
    from .runs.run import Run
    from .runs.snapshot import Snapshot

__all__ = [
    "Answer",
    "Assessment",
    "Chance",
    "Corner",
    "Optimum",
    "Run",
    "Snapshot",
    "Solution",
    "assess",
    "from_pymoo",
    "solve",
    "write_sheet",
]

__getattr__ = public_names(
    __name__,
    dict.fromkeys(("Answer", "Chance", "Corner", "Optimum"), ".model.optimum")
    | {"Solution": ".model.solution", "solve": ".exact.solver"}
    | dict.fromkeys(("Assessment", "assess"), ".decisions.assessment")
    | {"write_sheet": ".decisions.sheets"}
    | {"from_pymoo": ".python_algorithms.pymoo_bridge"}
    | {"Run": ".runs.run", "Snapshot": ".runs.snapshot"},
)


def __dir__() -> list[str]:
    return __all__
