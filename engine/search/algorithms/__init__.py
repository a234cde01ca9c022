"""The algorithms. A new one is a file here and a line in this registry."""

import importlib
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .interface import AlgorithmBuilder


class Entry(NamedTuple):
    module: str
    title: str
    summary: str
    settings: tuple[str, ...] = ()
    """Which of `mu` and `max_population` it reads."""

    def builder(self) -> "AlgorithmBuilder":
        # Imported late: names and titles are wanted long before numba is.
        return importlib.import_module(f"{__name__}.{self.module}").build


ALGORITHMS = {
    "one-plus-one": Entry("one_plus_one", "(1+1) EA", "one solution for each α"),
    "gsemo": Entry("gsemo", "GSEMO", "keeps every trade-off of mean and variance"),
    "convex-gsemo": Entry(
        "convex_gsemo", "Convex GSEMO", "keeps the corners of the hull", ("max_population",)
    ),
    "convex-mu-plus-one": Entry(
        "convex_mu_plus_one", "Convex (μ+1) EA", "keeps μ members, by hull layer", ("mu",)
    ),
    "convex-memetic": Entry(
        "convex_memetic",
        "Convex memetic",
        "Convex GSEMO with local search (not from the paper)",
        ("max_population",),
    ),
}
