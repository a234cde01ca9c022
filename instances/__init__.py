"""What is to be solved: plain data, file readers and generators."""

from .adapters import from_arrays, from_networkx
from .errors import InputError
from .instance import Instance
from .loading import load

__all__ = ["InputError", "Instance", "from_arrays", "from_networkx", "load"]
