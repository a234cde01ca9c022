"""Each problem's name, its data, and which inputs give it: a module for each."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

from ...base.registry import Registry

if TYPE_CHECKING:
    from .declaration import ProblemKind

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
KINDS: "Registry[ProblemKind]" = Registry(__name__, *BUILT_IN)


class _Loadable(Collection[str]):
    """The names that a user may ask for, those that are registered later too."""

    def __iter__(self) -> Iterator[str]:
        return (name for name in KINDS if name != CUSTOM)

    def __contains__(self, name: object) -> bool:
        return any(name == each for each in self)

    def __len__(self) -> int:
        return len(KINDS) - 1


LOADABLE = _Loadable()
