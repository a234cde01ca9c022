"""What a problem says about itself on this side. The engine has the other half."""

import enum
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from ..content import Content
    from ..instance import Instance
    from ..load_options import LoadOptions


class Fit(enum.IntEnum):
    """How well an input suits a problem. Where no problem is named, the best fit is taken."""

    NONE = 0
    USUAL = 1
    """It is what such an input means, unless something says more."""
    BY_DATA = 2
    BY_OPTIONS = 3


class ProblemKind:
    noun: ClassVar[str] = "item"
    """What an element is called."""
    has_graph: ClassVar[bool] = False
    chooses_edges: ClassVar[bool] = False
    """Whether the elements are the graph's edges; otherwise each label is one."""
    options: ClassVar[tuple[str, ...]] = ()
    """Which of the load options that belong to some problem this one takes."""

    def fit(self, content: "Content", options: "LoadOptions", costs_on_edges: bool) -> Fit:
        return Fit.NONE

    def fields(self, content: "Content", options: "LoadOptions") -> dict[str, Any]:
        """The instance's `k` and `data`, and any other field that this problem fills itself."""
        return {}

    def lacks(self, content: "Content", options: "LoadOptions") -> tuple[str, Any] | None:
        """The setting, with its value if one is plain, that the user has yet to give."""
        return None

    def check(self, instance: "Instance") -> None:
        """Raise `instance.error(cause)` for data that is malformed, or that no choice satisfies."""

    def title(self, instance: "Instance") -> str:
        """The problem with its parameters, for a heading."""
        return instance.problem + (f", k = {instance.k:,}" if instance.k else "")
