"""Ready runs, each with one thing to see. They need no file and no download."""

from typing import Any, NamedTuple

from ....instances.base.reporter import Reporter
from ....instances.model.load_options import LoadOptions
from .recipe import Origin, Recipe, race


class Scenario(NamedTuple):
    title: str
    hint: str
    origin: Origin
    algorithms: tuple[str, ...]
    settings: dict[str, Any]
    opening: dict[str, Any] | None = None
    """Further fields of the recipe."""

    def recipe(self) -> Recipe:
        runs = race(self.origin.load(Reporter()), self.algorithms, **self.settings)
        return Recipe(runs=runs, origin=self.origin, hint=self.hint, **self.opening or {})


def _drawn(at: int, early_hint: str) -> dict[str, Any]:
    return {"picture": "d", "at": at, "early_hint": early_hint}


SCENARIOS = (
    Scenario(
        "Hull layers",
        "each step, the deepest layer loses one; press . to see",
        Origin("items-60", LoadOptions(k=28)),
        ("convex-mu-plus-one",),
        {"seed": 91, "mu": 30, "mutation": "nonempty", "evaluations": 100_000},
        # Before this, the members differ mostly in size, and lie along one diagonal.
        {"at": 120, "speed": -2},
    ),
    Scenario(
        "Drowning",
        "GSEMO piles up 10,000 members; a handful beats them",
        Origin("c-fat200-1", LoadOptions(weights="negative")),
        ("gsemo", "convex-gsemo"),
        {"seed": 1, "mutation": "nonempty"},
    ),
    Scenario(
        "The trap",
        "the (1+1) EA sticks just above the optimum; w shows why",
        Origin("trap-1000", LoadOptions()),
        ("one-plus-one", "convex-gsemo"),
        {"seed": 1},
    ),
    Scenario(
        "First steps",
        "a small graph: press space, then . and n to see why",
        Origin("karate", LoadOptions()),
        ("gsemo",),
        {"seed": 1, "evaluations": 100_000},
    ),
    Scenario(
        "Local search",
        "our memetic algorithm closes the gap; the paper's lags",
        Origin("random-400", LoadOptions()),
        ("convex-gsemo", "convex-memetic"),
        {"seed": 1, "evaluations": 1_000_000},
    ),
    Scenario(
        "Across town",
        "press down: a higher α leaves the fast, risky avenues",
        Origin("town-100", LoadOptions()),
        ("convex-memetic",),
        {"seed": 1, "evaluations": 100_000},
        _drawn(250, "so far one route serves every α; a safer one is coming"),
    ),
    Scenario(
        "A portfolio",
        "press down for safer projects, and b for what they gain",
        Origin("portfolio-60", LoadOptions(require=("count <= 15",))),
        ("convex-memetic",),
        {"seed": 1, "evaluations": 100_000},
        _drawn(400, "so far one choice serves every α; others are coming"),
    ),
    Scenario(
        "A hedge",
        "press down: the safer choice adds the riskiest business",
        Origin("seaside", LoadOptions()),
        ("gsemo",),
        {"seed": 1, "evaluations": 100_000, "betas": (0.5, 0.1, 0.01)},
        _drawn(20_000, "the search is finding its first choices") | {"beta": 0.5},
    ),
    Scenario(
        "A whole front",
        "LOTZ, a plain function: GSEMO finds its 31 best points",
        Origin("lotz-30", LoadOptions()),
        ("gsemo",),
        {"seed": 1, "evaluations": 100_000},
    ),
)
