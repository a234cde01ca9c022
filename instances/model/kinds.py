"""The names of the problems, and how well an input suits one."""

import enum
from collections.abc import Collection, Iterator
from typing import Any

from ..base.registry import Registry

CUSTOM = "custom"
"""The one problem that no file can hold, since its constraint is code."""
BUILT_IN = (
    "dominating-set",
    "spanning-tree",
    "cardinality",
    "set-cover",
    "linear",
    "route",
    CUSTOM,
)
KINDS: Registry[Any] = Registry(f"{__package__}.problems", *BUILT_IN)
"""The `ProblemKind` of each name. That class refers to this module, so it is not named here."""


class Fit(enum.IntEnum):
    """How well an input suits a problem. Where no problem is named, the best fit is taken."""

    NONE = 0
    USUAL = 1
    """The problem is what such an input means, unless something says more."""
    BY_DATA = 2
    BY_OPTIONS = 3
    ONLY = 4
    """Any other problem would leave out some of what the user gave."""


class _Loadable(Collection[str]):
    """The names that a user may ask for, those that are registered later too."""

    def __iter__(self) -> Iterator[str]:
        return (name for name in KINDS if name != CUSTOM)

    def __contains__(self, name: object) -> bool:
        return any(name == each for each in self)

    def __len__(self) -> int:
        return len(KINDS) - 1


LOADABLE = _Loadable()
