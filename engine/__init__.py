"""Problems, algorithms, hulls, the exact solver, runs and experiments.

`__init__.pyi` lists the public names. Each loads on first use, so that reading results does not
wait for numba.
"""

import lazy_loader

from .search.algorithms import ALGORITHMS
from .user_code.built_in import GENERATOR_ALGORITHMS

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

# The search lies below the package of these algorithms, so it cannot register them itself.
for _name, _algorithm in GENERATOR_ALGORITHMS.items():
    ALGORITHMS.register(_name, _algorithm)
