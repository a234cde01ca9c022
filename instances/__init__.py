"""What is to be solved: plain data, file readers and generators."""

from typing import TYPE_CHECKING

from .base.errors import InputError
from .base.registry import public_names

if TYPE_CHECKING:
    from .loading.adapters import from_arrays, from_networkx
    from .loading.sources import load
    from .model.instance import Instance

__all__ = ["InputError", "Instance", "from_arrays", "from_networkx", "load"]

__getattr__ = public_names(
    __name__,
    {"Instance": ".model.instance", "load": ".loading.sources"}
    | dict.fromkeys(("from_arrays", "from_networkx"), ".loading.adapters"),
)


def __dir__() -> list[str]:
    return __all__
