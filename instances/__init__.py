"""What is to be solved: plain data, file readers and generators.

Each public name loads on first use.
"""

from typing import TYPE_CHECKING

from .base.registry import offered

if TYPE_CHECKING:
    from .base.errors import InputError as InputError
    from .loading.adapters import from_arrays as from_arrays, from_networkx as from_networkx
    from .loading.functions import from_function as from_function
    from .loading.sources import load as load
    from .model.instance import Instance as Instance

__getattr__, __dir__, __all__ = offered(__name__, __file__)
