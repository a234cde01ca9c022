"""Every panel of a run's screen. The layout, the keys and the help all derive from this table.

A module that `FRACTILE_PLUGINS` lists may add a panel with `register`.
"""

from textual.geometry import Size

from ....engine.model import DEFAULT_RISK
from ....instances.base.errors import counted
from ....instances.base.registry import Registry
from ..views import curves
from ..views.bells import has_uncertain_rule
from ..views.inspection import member_title
from ..views.pseudocode import CODE
from ..views.scene import Scene
from . import panels, plots
from .base import FRAME_AND_HEADING
from .declaration import PanelKind, Place

PANELS: Registry[PanelKind] = Registry()


def register(panel: PanelKind) -> PanelKind:
    PANELS.register(panel.id, panel)
    return panel


def _member(scene: Scene) -> str:
    return f"member {scene.member + 1:,}"


def _population(scene: Scene) -> str:
    """The end of a title, such as ` · 30 members · 6 layers`. A race's own table has the sizes."""
    contender = scene.contender
    words = scene.whose or f" · {counted(scene.snapshot.population_size, 'member')}"
    if not (scene.has_layers and contender.layers.any()):
        return words
    layers = counted(int(contender.layers.max()), scene.objective.layer_noun)
    return f"{words} · {'over ' * (not contender.deepest)}{layers}"


def _shows_bands(scene: Scene) -> bool:
    """Whether all sizes are fixed, so that the layers' sizes say more than the population's."""
    return scene.has_layers and all(each.censuses for each in scene.frame.contenders)


def _shows_sizes(scene: Scene) -> bool:
    is_flat = all(each.snapshot.search_per_beta for each in scene.frame.contenders)
    return not (is_flat or _shows_bands(scene))


def _levels_title(scene: Scene) -> str:
    risk = scene.snapshot.settings.risk
    title = f"Best {scene.sense.either('g(x)', 'gain')} per α"
    title = title if scene.has_sums else "Best values"
    return title if risk == DEFAULT_RISK else f"{title} · {risk}"


def _step_title(scene: Scene) -> str:
    own_search = f" · {scene.score.name}" * scene.snapshot.search_per_beta
    return "Last step" + ("" if scene.contender.step is None else scene.whose or own_search)


def _gaps_title(scene: Scene) -> str:
    is_bound = bool(scene.proof.bounds) and not scene.proof.proven[scene.level]
    return f"Gap in % {scene.at_score}" + ", at most" * is_bound


def _recorded_curve(place: int) -> PanelKind:
    return PanelKind(
        id=f"recorded-{place}",
        title="Recorded",
        view=plots.RecordedPanel,
        place=Place.CURVE,
        applies=lambda scene: place < len(scene.frame.recorded_names),
    )


for _panel in (
    PanelKind(
        id="space",
        title=lambda scene: f"Objective space{_population(scene)}",
        view=plots.SpacePanel,
        applies=lambda scene: not scene.has_one_axis,
    ),
    PanelKind(
        id="progress",
        title=lambda scene: f"Progress {scene.at_score}, and the bits{scene.whose}",
        view=plots.CurvePanel.of(curves.progress_plot),
        applies=lambda scene: scene.has_one_axis,
    ),
    PanelKind(
        id="solution",
        title=lambda scene: f"Solution · {_member(scene)} · {scene.score.name}{scene.whose}",
        view=plots.SolutionPanel,
        key="d",
        key_words="Draw the solution, on or off",
        elongation=lambda scene: scene.positions.elongation,
    ),
    PanelKind(
        id="distribution",
        title=lambda scene: f"Distribution of the {scene.sense.noun} · {scene.score.name}",
        view=panels.distribution,
        key="b",
        key_words="Budget and tail, on or off",
        least=Size(38, 12),
        applies=lambda scene: (
            scene.has_sums and not (scene.is_certain and has_uncertain_rule(scene))
        ),
    ),
    PanelKind(
        id="rules",
        title=lambda scene: f"Rules · {_member(scene)}",
        view=panels.rules,
        key="b",
        least=Size(38, 12),
        applies=has_uncertain_rule,
    ),
    PanelKind(
        id="offspring",
        title=lambda scene: f"Recent offspring{scene.whose}",
        view=panels.offspring,
        key="w",
        key_words="Why the run is here, on or off",
        least=Size(40, 10),
    ),
    PanelKind(
        id="ancestry",
        title=lambda scene: f"Ancestry of {_member(scene)} · {scene.score.name}",
        view=panels.AncestryPanel,
        key="w",
        least=Size(40, 7),
    ),
    PanelKind(
        id="distance",
        title=lambda scene: f"Near {_member(scene)} · {scene.score.name}",
        view=panels.distance,
        key="w",
        least=Size(40, 16),
    ),
    PanelKind(
        id="members",
        title=lambda scene: f"Members{_population(scene)}",
        view=panels.MembersPanel,
        key="T",
        key_words="Table of members, on or off",
        least=Size(76, 7),
    ),
    PanelKind(
        id="printout",
        title="Printed by your code",
        view=panels.printout,
        key="l",
        key_words="What your algorithm printed",
    ),
    PanelKind(
        id="recorded",
        title="Recorded by your algorithm",
        view=plots.recorded_values,
        key="V",
        key_words="Your recorded values, on or off",
    ),
    PanelKind(
        id="levels",
        title=_levels_title,
        view=panels.LevelPanel,
        place=Place.TABLE,
        least=lambda scene: Size(
            27, len(scene.objective.scores) + FRAME_AND_HEADING + (not scene.has_sums)
        ),
    ),
    PanelKind(
        id="race",
        title=lambda scene: f"Race {scene.at_score}",
        view=panels.RacePanel,
        place=Place.DETAIL,
        least=lambda scene: Size(27, len(scene.frame.contenders) + FRAME_AND_HEADING),
        applies=lambda scene: scene.frame.is_race,
    ),
    PanelKind(
        id="step", title=_step_title, view=panels.StepPanel, place=Place.DETAIL, least=Size(27, 9)
    ),
    PanelKind(
        id="code",
        title=lambda scene: scene.snapshot.settings.declared.title,
        view=panels.CodePanel,
        place=Place.DETAIL,
        least=Size(26, 7),
        applies=lambda scene: scene.snapshot.settings.algorithm in CODE,
    ),
    PanelKind(
        id="member", title=member_title, view=panels.member, place=Place.DETAIL, least=Size(27, 7)
    ),
    *map(_recorded_curve, range(2)),
    PanelKind(
        id="sizes",
        title="Population size",
        view=plots.CurvePanel.of(curves.population_plot),
        place=Place.CURVE,
        applies=_shows_sizes,
    ),
    PanelKind(
        id="bands",
        title=lambda scene: f"Members per {scene.objective.layer_noun}{scene.whose}",
        view=plots.CurvePanel.of(curves.layers_plot),
        place=Place.CURVE,
        applies=_shows_bands,
    ),
    PanelKind(
        id="costs",
        title=lambda scene: f"Best {'g(x) ' * scene.has_sums}{scene.at_score}",
        view=plots.CurvePanel.of(curves.cost_plot),
        place=Place.CURVE,
        applies=lambda scene: not (curves.has_gap(scene) or scene.has_one_axis),
    ),
    PanelKind(
        id="gaps",
        title=_gaps_title,
        view=plots.CurvePanel.of(curves.gap_plot),
        place=Place.CURVE,
        applies=curves.has_gap,
    ),
):
    register(_panel)

SOLUTION, ANCESTRY, MEMBERS = PANELS["solution"], PANELS["ancestry"], PANELS["members"]
PSEUDOCODE, SIZES = PANELS["code"], PANELS["sizes"]
RACE, STEP, MEMBER = PANELS["race"], PANELS["step"], PANELS["member"]
