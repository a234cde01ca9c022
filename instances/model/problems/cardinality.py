"""Choose at least k items."""

from typing import Any

from ...base.spelling import setting
from .declaration import Content, Fit, Instance, LoadOptions, ProblemKind


class CardinalityKind(ProblemKind):
    has_negative_means = True
    options = ("k", "maximise")

    def fit(self, content: Content, options: LoadOptions, costs_on_edges: bool) -> Fit:
        if content.edges is not None:
            return Fit.NONE
        # A table may have a `covers` column among others; a file of a cover has nothing else.
        return (
            Fit.BY_OPTIONS
            if options.k and content.format not in ("or-library", "pace")
            else Fit.USUAL
        )

    def fields(self, content: Content, options: LoadOptions) -> dict[str, Any]:
        return {"k": options.k or content.k}

    def lacks(self, content: Content, options: LoadOptions) -> tuple[str, Any] | None:
        return None if options.k or content.k else ("k", None)

    def check(self, instance: Instance) -> None:
        if instance.k is None:
            size = f"{instance.size:,}"
            raise instance.error(f"say how many of the {size} items to choose, with {setting('k')}")
        if (left := instance.size - len(instance.excluded)) < instance.k:
            raise instance.error(f"k is {instance.k:,}, but only {left:,} items are not excluded")

    def task(self, instance: Instance) -> str:
        return f"at least {instance.k:,} of {instance.size:,} items"


DECLARATION = CardinalityKind()
