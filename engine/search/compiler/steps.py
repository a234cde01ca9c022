"""What has been declared for kernels to call. numba is told when it is first needed."""

from collections.abc import Callable
from typing import Any, NamedTuple


class DeclaredStep(NamedTuple):
    function: Callable[..., Any]
    is_inlined: bool


class Implementation(NamedTuple):
    interface: Callable[..., Any]
    kind: type
    function: Callable[..., Any]


STEPS: list[DeclaredStep] = []
IMPLEMENTATIONS: list[Implementation] = []


class Intrinsic:
    """A machine operation. `lowering.py` generates its code."""

    def __init__(self, declaration: Callable[..., Any]) -> None:
        self.__wrapped__ = declaration

    def __call__(self, *arguments: Any) -> Any:
        raise NotImplementedError(f"only compiled code can call {self.__wrapped__.__name__}")

    @property
    def _numba_type_(self) -> Any:
        """numba reads this attribute of an object that it does not know."""
        from . import lowering

        return lowering.TYPES[self.__wrapped__.__name__]
