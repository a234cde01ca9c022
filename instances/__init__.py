"""What is to be solved: plain data, file readers and generators."""

from .errors import InputError
from .instance import Instance

__all__ = ["InputError", "Instance"]
