"""Choose at least k items."""

from typing import Any

from ...base.spelling import setting
from ..content import Content
from ..instance import Instance
from ..load_options import LoadOptions
from .declaration import Fit, ProblemKind


class Cardinality(ProblemKind):
    options = ("k",)

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        return Fit.USUAL if content.edges is None else Fit.NONE

    def fields(self, content: Content, options: LoadOptions) -> dict[str, Any]:
        return {"k": options.k or content.k}

    def lacks(self, content: Content, options: LoadOptions) -> tuple[str, Any] | None:
        return None if options.k or content.k else ("k", None)

    def check(self, instance: Instance) -> None:
        if instance.k is None:
            size = f"{instance.size:,}"
            raise instance.error(f"say how many of the {size} items to choose, with {setting('k')}")


DECLARATION = Cardinality()
