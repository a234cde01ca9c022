"""The exact solver: a search over directions, and branch and bound for correlated costs.

What is here works for every problem. A method that knows one problem stands in `problems`.
"""

from typing import TYPE_CHECKING

from ...instances.base.registry import offered

if TYPE_CHECKING:
    from .solver import solving

__getattr__, __dir__, __all__ = offered(__name__, __file__)
