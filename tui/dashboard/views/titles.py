"""The titles of the panels, which say whose numbers they show, and at which α."""

from ....engine.model import DEFAULT_RISK
from ....instances.base.errors import counted
from ...output.numbers import alpha_text
from .scene import Scene


def space(scene: Scene) -> str:
    size = counted(scene.snapshot.population_size, "member")
    return "Objective space" if scene.frame.is_race else f"Objective space · {size}"


def solution(scene: Scene) -> str:
    return f"Solution · member {scene.member + 1:,} · {_alpha(scene)}{_contender(scene)}"


def distribution(scene: Scene) -> str:
    return f"Distribution of the {scene.sense.noun} · {_alpha(scene)}"


def rules(scene: Scene) -> str:
    return f"Rules · member {scene.member + 1:,}"


def levels(scene: Scene) -> str:
    risk = scene.snapshot.settings.risk
    title = f"Best {scene.sense.either('g(x)', 'gain')} per α"
    return title if risk == DEFAULT_RISK else f"{title} · {risk}"


def race(scene: Scene) -> str:
    return f"Race at {_alpha(scene)}"


def step(scene: Scene) -> str:
    if scene.contender.step is None:
        return "Last step"
    own_search = f" · {_alpha(scene)}" * scene.snapshot.search_per_beta
    return f"Last step{_contender(scene) or own_search}"


def member(scene: Scene) -> str:
    return f"Member {scene.member + 1:,} of {scene.snapshot.population_size:,}{_contender(scene)}"


def offspring(scene: Scene) -> str:
    return f"Recent offspring{_contender(scene)}"


def ancestry(scene: Scene) -> str:
    return f"Ancestry of member {scene.member + 1:,} · {_alpha(scene)}"


def distance(scene: Scene) -> str:
    return f"Near member {scene.member + 1:,} · {_alpha(scene)}"


def sizes(scene: Scene) -> str:
    peak = "" if scene.frame.is_race else f" · peak {scene.snapshot.max_population:,}"
    return f"Population size{peak}"


def costs(scene: Scene) -> str:
    return f"Best g(x) at {_alpha(scene)}"


def gaps(scene: Scene) -> str:
    is_bound = bool(scene.proof.bounds) and not scene.proof.proven[scene.level]
    return f"Gap in % at {_alpha(scene)}" + ", at most" * is_bound


def _alpha(scene: Scene) -> str:
    return f"α {alpha_text(scene.beta)}"


def _contender(scene: Scene) -> str:
    return f" · {scene.contender.title}" if scene.frame.is_race else ""
