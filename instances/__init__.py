"""What is to be solved: plain data, file readers and generators."""

from .base.errors import InputError
from .loading.adapters import from_arrays, from_networkx
from .loading.sources import load
from .model.instance import Instance

__all__ = ["InputError", "Instance", "from_arrays", "from_networkx", "load"]
