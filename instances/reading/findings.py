"""Each decision about a table is made by a ranked list of small rules, which give their reasons."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

Subject = TypeVar("Subject")
Value = TypeVar("Value", covariant=True)


@dataclass(frozen=True)
class Conclusion(Generic[Value]):
    value: Value
    reason: str
    """A clause that can follow "since"."""


def first_conclusion(
    rules: Iterable[Callable[[Subject], Conclusion[Value] | None]], subject: Subject
) -> Conclusion[Value]:
    """The conclusion of the first rule that applies. The last rule of a list must always apply.

    A rule that finds two readings raises the refusal itself, and names both.
    """
    return next(found for rule in rules if (found := rule(subject)))
