"""Problems, algorithms, hulls, the exact solver, runs and experiments.

The public names load on first use, so that reading results does not wait for numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .exact.solver import solve
    from .model.optimum import Answer, Corner, Optimum
    from .model.solution import Solution
    from .runs.run import Run
    from .runs.snapshot import Snapshot

__all__ = ["Answer", "Corner", "Optimum", "Run", "Snapshot", "Solution", "solve"]

_HOMES = {
    "Answer": ".model.optimum",
    "Corner": ".model.optimum",
    "Optimum": ".model.optimum",
    "solve": ".exact.solver",
    "Run": ".runs.run",
    "Snapshot": ".runs.snapshot",
    "Solution": ".model.solution",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
