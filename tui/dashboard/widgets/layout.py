"""Where each panel goes, for a terminal of any size."""

from typing import NamedTuple

from textual.geometry import Region, Size

SMALLEST = Size(80, 24)
_ROOMY_HEIGHT = 36
_LEAST_DETAIL_ROWS = 7
_FRAME_AND_HEADING = 3
_NARROWEST_SIDE = 27
_LEAST_TABLE_ROWS = 9
_LONG = 3


class Panels(NamedTuple):
    levels: int
    contenders: int
    has_hint: bool
    has_gap: bool
    flips_curves: bool
    """The viewer wants curves where there is no room for both, or none where there is."""
    detail: str
    """Which of `step`, `member` and `race` to show where only one fits."""
    main: str
    """Which of `space`, `solution` and `distribution` is large. A `notice` hides all others."""
    elongation: float
    """How many times as long as wide the drawing of the solution is."""


def is_too_small(size: Size) -> bool:
    return size.width < SMALLEST.width or size.height < SMALLEST.height


def arrange(size: Size, wanted: Panels) -> dict[str, Region]:
    """The regions of the panels that are shown, by name."""
    if is_too_small(size):
        return {"too-small": size.region}
    bars = ["heading", "timeline", *["hint"] * wanted.has_hint]
    places = {name: Region(0, row, size.width, 1) for row, name in enumerate(bars)}
    places["keys"] = Region(0, size.height - 1, size.width, 1)
    body = Region(0, len(bars), size.width, size.height - len(bars) - 1)
    if wanted.main == "notice":
        return places | {"notice": body}
    curves = ["sizes", "costs", *["gaps"] * wanted.has_gap]
    is_roomy = size.height >= _ROOMY_HEIGHT
    if is_roomy and not wanted.flips_curves:
        body, strip = body.split_horizontal(body.height - max(body.height * 2 // 7, 9))
        places |= _side_by_side(curves, strip)
    shows_curves = wanted.flips_curves and not is_roomy
    if wanted.main == "solution" and wanted.elongation > _LONG and not shows_curves:
        return places | _across(body, wanted)
    share, widest = (0.45, 84) if wanted.contenders > 1 else (0.4, 64)
    side_width = min(max(int(size.width * share), SMALLEST.width // 2), widest)
    if wanted.main != "space" and not shows_curves:
        side_width = min(side_width, max(size.width // 3, _NARROWEST_SIDE))
    main, side = body.split_vertical(body.width - side_width)
    table_rows = min(wanted.levels + _FRAME_AND_HEADING, side.height - _LEAST_DETAIL_ROWS)
    places["levels"], rest = side.split_horizontal(max(table_rows, _LEAST_TABLE_ROWS))
    if shows_curves:
        places |= _stacked(curves[:2], main)
        if wanted.has_gap:
            return places | {"gaps": rest}
    else:
        places[wanted.main] = main
    return places | _details(rest, wanted)


def arrange_batch(size: Size, rows: int, failures: int) -> dict[str, Region]:
    if is_too_small(size):
        return {"too-small": size.region}
    heading, body = size.region.split_horizontal(2)
    body, keys = body.split_horizontal(-1)
    places = {"heading": heading, "keys": keys}
    if failures:
        body, places["failures"] = body.split_horizontal(-min(failures + 4, size.height // 5 + 1))
    table_rows = min(rows + _FRAME_AND_HEADING, body.height // 2)
    places["summary"], places["runs"] = body.split_horizontal(table_rows)
    return places


def _across(room: Region, wanted: Panels) -> dict[str, Region]:
    """A long drawing gets the whole width, and the others go below it."""
    needed = int(room.width / 2 / wanted.elongation) + 5
    rows = min(wanted.levels + _FRAME_AND_HEADING, room.height - needed)
    main, below = room.split_horizontal(-max(rows, _LEAST_TABLE_ROWS - 1))
    details = [wanted.detail]
    if room.width >= 3 * SMALLEST.width // 2:
        details = ["race" if wanted.detail == "race" else "step", "member"]
    return {"solution": main} | _side_by_side(["levels", *details], below)


def _details(room: Region, wanted: Panels) -> dict[str, Region]:
    places = {}
    race_rows = wanted.contenders + _FRAME_AND_HEADING
    if wanted.contenders > 1 and room.height >= race_rows + _LEAST_DETAIL_ROWS:
        places["race"], room = room.split_horizontal(race_rows)
    elif wanted.detail == "race":
        return {"race": room}
    if room.height >= 2 * _LEAST_DETAIL_ROWS:
        places["step"], places["member"] = room.split_horizontal(min(room.height // 2, 8))
    else:
        places["member" if wanted.detail == "member" else "step"] = room
    return places


def _side_by_side(names: list[str], room: Region) -> dict[str, Region]:
    places = {}
    for index, name in enumerate(names):
        places[name], room = room.split_vertical(room.width // (len(names) - index))
    return places


def _stacked(names: list[str], room: Region) -> dict[str, Region]:
    return dict(zip(names, room.split_horizontal(room.height // 2), strict=True))
