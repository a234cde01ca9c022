"""Where each panel goes, for a terminal of any size."""

from typing import NamedTuple

from textual.geometry import Region, Size

from ..views.scene import Scene
from .catalogue import PANELS, PSEUDOCODE, STEP
from .declaration import PanelKind, Place
from .panels import STRIP_ROWS

SMALLEST = Size(80, 24)
ROOMY_HEIGHT = 36
_LEAST_DETAIL_ROWS = 7
_LEAST_TABLE_ROWS = 9
_LONG = 3
_NARROW_SIDE, _WIDE_SIDE = 27, 54
_SMALL_CURVE_ROWS = 4


class Choice(NamedTuple):
    """Which panels the viewer has asked for."""

    key: str
    """The key of the large panels that are shown."""
    detail: PanelKind
    """The detail panel to keep where not all fit."""
    flips_curves: bool = False
    """Curves are wanted where there is no room for both, or none where there is."""
    is_maximised: bool = False


def is_too_small(size: Size) -> bool:
    return size.width < SMALLEST.width or size.height < SMALLEST.height


def arrange(body: Region, scene: Scene, choice: Choice, *, is_roomy: bool) -> dict[str, Region]:
    """The regions of the panels that are shown, by id."""
    panels = [panel for panel in PANELS.values() if panel.applies(scene)]
    large, tables, details, curves = ([p for p in panels if p.place is place] for place in Place)
    large = [panel for panel in large if panel.key == choice.key]
    # Where there are no curves, the layout is the one that leaves them out.
    choice = choice if curves else choice._replace(flips_curves=is_roomy)
    if choice.is_maximised:
        return _tiled(large, body, scene)
    if not (is_roomy or choice.key):
        beside = [] if choice.flips_curves else curves[:1]
        main, places = _small_side(body, scene, choice, tables, details, beside)
        if choice.flips_curves:
            return places | _stacked(curves, main)
        return places | _tiled(large, main, scene)
    if choice.key:
        details = [panel for panel in details if panel is not PSEUDOCODE]
    shows_curves = choice.flips_curves and not is_roomy
    strip_rows = max(body.height // 4, 9) * (is_roomy and not choice.flips_curves)

    def above_curves(room: Region) -> tuple[Region, dict[str, Region]]:
        above, strip = room.split_horizontal(room.height - strip_rows)
        return above, _side_by_side(curves, strip) if strip_rows else {}

    table_rows = sum(table.least_size(scene).height for table in tables)
    if not shows_curves and (elongation := large[0].elongation(scene)) > _LONG:
        # A long drawing gets the whole width, and the others go below it.
        body, places = above_curves(body)
        rows = min(table_rows, body.height - int(body.width / 2 / elongation) - 5)
        main, below = body.split_horizontal(-max(rows, _LEAST_TABLE_ROWS - 1))
        room = 2 if body.width >= 3 * SMALLEST.width // 2 else 1
        while len(details) > room:
            details = _without_least_wanted(details, choice)
        return places | _side_by_side(large, main) | _side_by_side(tables + details, below)
    side_width = min(max(body.width // 3, _NARROW_SIDE), _WIDE_SIDE)
    if scene.frame.is_race and not choice.key:
        side_width = min(int(body.width * 0.45), 84)
    main, side = body.split_vertical(body.width - side_width)
    columns = min(len(large), 2)
    if not shows_curves and main.width < columns * max(p.least_size(scene).width for p in large):
        body, places = above_curves(body)
        return places | _tiled(large, body, scene)
    main, places = above_curves(main)
    table_rows = max(min(table_rows, side.height - _LEAST_DETAIL_ROWS), _LEAST_TABLE_ROWS)
    top, rest = side.split_horizontal(table_rows)
    places |= _stacked(tables, top) | _details(details, rest, scene, choice)
    return places | (_stacked(curves, main) if shows_curves else _tiled(large, main, scene))


def _small_side(
    body: Region,
    scene: Scene,
    choice: Choice,
    tables: list[PanelKind],
    details: list[PanelKind],
    curves: list[PanelKind],
) -> tuple[Region, dict[str, Region]]:
    """What is left for the plot on a small terminal, and the regions around it.

    The step is a strip below. The side has the tables, the detail that was asked for, any
    others that fit, and a curve.
    """
    body, strip = body.split_horizontal(-STRIP_ROWS)
    places = {STEP.id: strip}
    side_width = min(body.width // 3, _WIDE_SIDE)
    main, side = body.split_vertical(body.width - side_width)
    wanted = PSEUDOCODE if choice.detail is STEP else choice.detail
    rows = {each: min(each.least_size(scene).height, _LEAST_DETAIL_ROWS) for each in details}
    shown = [wanted] * (wanted in details)
    spare = side.height - sum(table.least_size(scene).height for table in tables)
    spare -= sum(rows[each] for each in shown)
    for each in details:
        if each not in (STEP, wanted) and spare - rows[each] >= _LEAST_DETAIL_ROWS:
            shown, spare = [*shown, each], spare - rows[each]
    rows |= dict.fromkeys(curves, max(spare, _SMALL_CURVE_ROWS))
    for each in reversed([*(each for each in details if each in shown), *curves]):
        side, places[each.id] = side.split_horizontal(-rows[each])
    return main, places | _stacked(tables, side)


def _tiled(panels: list[PanelKind], room: Region, scene: Scene) -> dict[str, Region]:
    """The last of several panels gets the right half, and the others share the left."""
    if len(panels) == 1:
        return {panels[0].id: room}
    left, right = room.split_vertical(room.width // 2)
    return _at_least_heights(panels[:-1], left, scene) | {panels[-1].id: right}


def _details(
    panels: list[PanelKind], room: Region, scene: Scene, choice: Choice
) -> dict[str, Region]:
    """The regions of as many detail panels as fit."""
    heights = {panel: panel.least_size(scene).height for panel in panels}
    while len(panels) > 1 and sum(heights[panel] for panel in panels) > room.height:
        panels = _without_least_wanted(panels, choice)
    return _at_least_heights(panels, room, scene)


def _at_least_heights(panels: list[PanelKind], room: Region, scene: Scene) -> dict[str, Region]:
    """Stack the panels. Each gets its least height, and the last what is left."""
    places = {}
    for panel in panels[:-1]:
        places[panel.id], room = room.split_horizontal(panel.least_size(scene).height)
    return places | {panels[-1].id: room}


def _without_least_wanted(panels: list[PanelKind], choice: Choice) -> list[PanelKind]:
    last = next(panel for panel in reversed(panels) if panel is not choice.detail)
    return [panel for panel in panels if panel is not last]


def _side_by_side(panels: list[PanelKind], room: Region) -> dict[str, Region]:
    places = {}
    for index, panel in enumerate(panels):
        places[panel.id], room = room.split_vertical(room.width // (len(panels) - index))
    return places


def _stacked(panels: list[PanelKind], room: Region) -> dict[str, Region]:
    places = {}
    for index, panel in enumerate(panels):
        places[panel.id], room = room.split_horizontal(room.height // (len(panels) - index))
    return places
