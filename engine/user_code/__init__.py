"""Algorithms that are Python generators: the user's own, plain or `@compiled`, and pymoo's."""

from typing import TYPE_CHECKING

from ...instances.base.registry import offered

if TYPE_CHECKING:
    from .code import INSTANCE, Code, read_code
    from .instances import load_instance, names_code
    from .mistakes import users_traceback
    from .recording import ReplayDiffers

__getattr__, __dir__, __all__ = offered(__name__, __file__)
