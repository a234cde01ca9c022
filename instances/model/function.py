"""An objective that is the user's own function, and the code that an instance came from."""

import hashlib
import math
import numbers
import os
import sysconfig
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, counted, quoted

PLACEHOLDER_BETAS = (0.5, 0.25)
"""Runs and batches keep a β for each score. These stand for a function's objectives."""
_NUMBERS = int, float, np.integer, np.floating, np.bool_, numbers.Real
_USUAL_NUMBERS = frozenset((int, float, np.int64, np.float64))
_BOOLS = np.dtype(np.bool_)
_MOST_SHOWN_BITS = 200
_NOT_THE_USERS = (
    *(str(Path(__file__).parents[2] / folder) + os.sep for folder in ("engine", "instances")),
    *(sysconfig.get_path("stdlib"), str(Path(np.__file__).parents[1]), "<frozen"),
)


class FunctionError(InputError):
    """A user's objective or constraint has failed, or has given what it must not."""

    def at(self, evaluation: int, *, is_exact: bool = True) -> "FunctionError":
        """This error, with the evaluation in its message unless it has one already."""
        if not str(self).startswith(("at evaluation", "by evaluation")):
            self.args = (f"{'at' if is_exact else 'by'} evaluation {evaluation:,}, {self}",)
        return self


def absent(*_: Any) -> NoReturn:
    """Stands for a function that a stored run does not hold."""
    raise InputError("a stored run holds no code")


@dataclass(frozen=True)
class InstanceCode:
    """What a stored run or a batch keeps of the code that made its instance."""

    name: str
    """The file's and the function's name, as in `mine.py:lotz`; or a built-in name."""
    digest: str = ""
    """The digest of the file. A built-in instance has none."""
    options: Mapping[str, Any] = field(default_factory=dict)
    probe: str = ""
    """A digest of what the functions give for a few strings. Their data may have changed."""
    reference: str = field(default="", compare=False)
    """The name with the path that the user gave. It is never stored."""

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "reference"}


@dataclass(frozen=True)
class Function:
    """One or two objectives of a bit string, with the user's names and senses."""

    names: tuple[str, ...]
    maximise: tuple[bool, ...]
    optimum: tuple[tuple[float, ...], ...] = ()
    """The points of the optimal front, as the user states them. One objective has one point."""
    evaluate: Callable[[NDArray[np.bool_]], Any] = absent

    @property
    def title(self) -> str:
        """The objectives for a heading, as in `maximise ones, minimise weight`."""
        verbs = ("maximise" if each else "minimise" for each in self.maximise)
        return ", ".join(map(" ".join, zip(verbs, self.names, strict=True)))

    def as_json(self) -> dict[str, Any]:
        return {"names": self.names, "maximise": self.maximise, "optimum": self.optimum}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Function":
        names, senses = tuple(map(str, stored["names"])), tuple(map(bool, stored["maximise"]))
        if not 1 <= len(names) == len(senses) <= 2:
            raise ValueError("a function has one objective or two")
        return cls(names, senses, tuple(tuple(map(float, each)) for each in stored["optimum"]))


def trial_bits(size: int, number: int = 0) -> NDArray[np.bool_]:
    """A string like a search's first, on which to try a function. It is the same everywhere."""
    drawn = hashlib.shake_128(bytes([number])).digest(-(-size // 8))
    return np.unpackbits(np.frombuffer(drawn, np.uint8), count=size).view(np.bool_)


def values_of(function: Any, chosen: NDArray[np.bool_], count: int | None) -> list[float]:
    """The function's checked values: `count` of them, or for None one or two."""
    try:
        result = function(np.frombuffer(chosen.tobytes(), _BOOLS))
    except (Exception, SystemExit) as error:
        raise failure_of(error, "the function", chosen) from error
    if type(given := result) is not tuple:
        given = result.tolist() if isinstance(result, np.ndarray) else result
        given = given if isinstance(given, (tuple, list)) else (given,)
    try:
        if len(given) != count and (count or len(given) not in (1, 2)):
            raise ValueError(f"it must give {counted(count, 'number') if count else 'one or two'}")
        return list(map(as_float, given))
    except ValueError as error:
        gave = quoted(" ".join(str(result).split()))
        cause = f"the function gave {gave} for {bits_text(chosen)}; {error}"
        raise FunctionError(f"{place_of(function)}: {cause}") from None


def as_float(value: Any) -> float:
    # This first test settles nearly every value of a run, in a third of the time.
    if type(value) in _USUAL_NUMBERS and -(2**53) < value < 2**53:
        return float(value)
    if not isinstance(value, _NUMBERS):
        raise ValueError("an objective is a real number")
    is_whole = isinstance(value, int | np.integer)
    if is_whole and not (abs(int(value)) < 2**1023 and float(value) == int(value)):
        raise ValueError("a float cannot hold that exactly; if it may be rounded, give float(…)")
    if not math.isfinite(value):
        raise ValueError("an objective is a finite number, and a constraint rules solutions out")
    return float(value)


def failure_of(
    error: BaseException, subject: str, chosen: NDArray[np.bool_] | None = None
) -> FunctionError:
    """An exception from a user's code as one message, with the last of their lines that ran."""
    if isinstance(error, FunctionError):
        return FunctionError(str(error))
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [each for each in frames if not each.filename.startswith(_NOT_THE_USERS)]
    cause = f"{subject} raised {type(error).__name__}: {error}".removesuffix(": ")
    cause = str(error) if isinstance(error, InputError) else cause
    if chosen is not None:
        cause += f", for {bits_text(chosen)}"
        cause += "; it must not change its argument, so use a .copy()" * ("read-only" in cause)
    if not theirs:
        return FunctionError(cause)
    last = theirs[-1]
    line = f". The line is: {last.line}" if last.line else ""
    return FunctionError(f"{last.filename}, line {last.lineno}: {cause}{line}")


def place_of(function: Any) -> str:
    """Where a function is defined, for a message."""
    code = getattr(getattr(function, "func", function), "__code__", None)
    return f"{code.co_filename}, line {code.co_firstlineno}" if code else type(function).__name__


def bits_text(chosen: NDArray[np.bool_]) -> str:
    digits = "".join("01"[bit] for bit in chosen[:_MOST_SHOWN_BITS].tolist())
    return f"the bits {digits}{'...' * (len(chosen) > _MOST_SHOWN_BITS)}"
