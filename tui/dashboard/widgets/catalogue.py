"""Every panel of a run's screen. The layout, the keys and the help all derive from this table.

A module that `FRACTILE_PLUGINS` lists may add a panel with `register`.
"""

from textual.geometry import Size

from ....instances.base.registry import Registry
from ..views import titles
from ..views.rules import has_uncertain_rule
from ..views.scene import Scene
from . import panels, plots, why
from .declaration import PanelKind, Place

_FRAME_AND_HEADING = 3

PANELS: Registry[PanelKind] = Registry()


def register(panel: PanelKind) -> PanelKind:
    PANELS.register(panel.id, panel)
    return panel


def _has_uncertain_rule(scene: Scene) -> bool:
    return has_uncertain_rule(scene.instance)


SPACE = register(PanelKind(id="space", title=titles.space, view=plots.SpacePanel))
SOLUTION = register(
    PanelKind(
        id="solution",
        title=titles.solution,
        view=plots.SolutionPanel,
        key="d",
        key_words="Draw the solution, on or off",
        elongation=lambda scene: scene.positions.elongation,
    )
)
DISTRIBUTION = register(
    PanelKind(
        id="distribution",
        title=titles.distribution,
        view=panels.distribution,
        key="b",
        key_words="Budget and tail, on or off",
        least=Size(38, 12),
        applies=lambda scene: not (scene.frame.findings.is_certain and _has_uncertain_rule(scene)),
    )
)
RULES = register(
    PanelKind(
        id="rules",
        title=titles.rules,
        view=panels.rules,
        key="b",
        least=Size(38, 12),
        applies=_has_uncertain_rule,
    )
)
OFFSPRING = register(
    PanelKind(
        id="offspring",
        title=titles.offspring,
        view=why.offspring,
        key="w",
        key_words="Why the run is here, on or off",
        least=Size(40, 10),
    )
)
ANCESTRY = register(
    PanelKind(
        id="ancestry", title=titles.ancestry, view=why.AncestryPanel, key="w", least=Size(40, 7)
    )
)
DISTANCE = register(
    PanelKind(id="distance", title=titles.distance, view=why.distance, key="w", least=Size(40, 16))
)
PRINTOUT = register(
    PanelKind(
        id="printout",
        title="Printed by your algorithm",
        view=panels.printout,
        key="l",
        key_words="What your algorithm printed",
    )
)
LEVELS = register(
    PanelKind(
        id="levels",
        title=titles.levels,
        view=panels.LevelPanel,
        place=Place.TABLE,
        least=lambda scene: Size(27, len(scene.betas) + _FRAME_AND_HEADING),
    )
)
RACE = register(
    PanelKind(
        id="race",
        title=titles.race,
        view=panels.RacePanel,
        place=Place.DETAIL,
        least=lambda scene: Size(27, len(scene.frame.contenders) + _FRAME_AND_HEADING),
        applies=lambda scene: scene.frame.is_race,
    )
)
STEP = register(
    PanelKind(id="step", title=titles.step, view=panels.step, place=Place.DETAIL, least=Size(27, 8))
)
MEMBER = register(
    PanelKind(
        id="member", title=titles.member, view=panels.member, place=Place.DETAIL, least=Size(27, 5)
    )
)
SIZES = register(PanelKind(id="sizes", title=titles.sizes, view=plots.SizePanel, place=Place.CURVE))
COSTS = register(PanelKind(id="costs", title=titles.costs, view=plots.CostPanel, place=Place.CURVE))
GAPS = register(
    PanelKind(
        id="gaps",
        title=titles.gaps,
        view=plots.GapPanel,
        place=Place.CURVE,
        applies=lambda scene: scene.has_solver,
    )
)
