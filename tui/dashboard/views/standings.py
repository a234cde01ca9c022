"""The tables of the dashboard: the best cost for each α, and who leads a race."""

import math
from collections.abc import Callable, Iterator

from ...output.numbers import gap_text, narrow_text, number_text
from ...plotting.axes import short_number
from ...plotting.lines import Line, Span, SpanColumn, cropped, first_that_fits, glyphs, span
from ..playback.frame import Contender, Frame
from .scene import Scene

SERIES_GLYPHS = "●■▲▼◇□△"
SERIES_INKS = 8
_CONTRADICTIONS = ("held_out", "dependence", "not_normal", "uncertain_rule", "beyond_optimum")
NARROW_TABLE = 25
"""Up to this width, a table spares what cells it can."""
_GAP_WIDTH = len("12.34 %")
_LONGEST_LABEL = 16


def series_mark(index: int) -> Span:
    """A contender's glyph, which tells it from the others where there is no colour."""
    return glyphs(SERIES_GLYPHS[index % len(SERIES_GLYPHS)]), f"series-{index % SERIES_INKS}"


def leaders(frame: Frame, level: int) -> list[int]:
    """The contenders that share the best g; none while nothing is feasible."""
    costs = [contender.costs[level] for contender in frame.contenders]
    best = best_cost(frame, level)
    return [index for index, cost in enumerate(costs) if cost == best and math.isfinite(cost)]


def best_cost(frame: Frame, level: int) -> float:
    sense = frame.contenders[0].snapshot.objective.scores[level].sense
    return sense.best(contender.costs[level] for contender in frame.contenders)


def last_improvement_text(scene: Scene, width: int) -> str:
    """How long ago the selected contender last improved at the selected α."""
    frame = scene.frame
    who = f"{series_mark(scene.focus)[0]} " * frame.is_race
    if frame.last_improvement is None:
        return ""
    evaluation, is_exact = frame.last_improvement
    if not evaluation:
        return f"{who}never improved" * bool(frame.position)
    if not (ago := scene.snapshot.evaluations - evaluation):
        return f"{who}improved now" * is_exact
    count = f"{ago:,}" if ago < (10**7 if width > NARROW_TABLE else 1000) else short_number(ago)
    return f"{who}improved {'≥ ' * (not is_exact)}{count} ago"


def front_text(scene: Scene, contender: Contender) -> str:
    """How much of a function's stated front is held, as in `12 of 31`; empty if there is none."""
    if scene.has_sums or scene.has_one_axis or not scene.proof.corners:
        return ""
    return f"{contender.snapshot.front_held:,} of {len(scene.proof.corners):,}"


def ranking(scene: Scene) -> list[int]:
    """The contenders by the front held, then by the selected score, and then by violation."""

    def standing(index: int) -> tuple[float, ...]:
        each = scene.frame.contenders[index]
        held = each.snapshot.front_held if front_text(scene, each) else 0
        return -held, scene.sense.signed(each.costs[scene.level]), each.snapshot.violations.min()

    return sorted(range(len(scene.frame.contenders)), key=standing)


def level_table(scene: Scene, width: int) -> list[Line]:
    """A heading and a row for each α, with as many columns as fit."""
    options = _race_columns(scene) if scene.frame.is_race else _solo_columns(scene)
    return first_that_fits(options, width, 1 + (width > NARROW_TABLE))


def race_table(scene: Scene, width: int) -> list[Line]:
    """A heading and a row for each contender, the best first."""
    order, levels = ranking(scene), range(len(scene.objective.scores))
    contenders = [scene.frame.contenders[index] for index in order]
    names = [span("  algorithm", "dim")]
    for index, contender in zip(order, contenders, strict=True):
        glyph, ink = series_mark(index)
        names.append((f"{glyph} {span(contender.title)[0]}", ink))
    sizes = [span(f"{contender.snapshot.population_size:,}") for contender in contenders]
    winners = [leaders(scene.frame, level) for level in levels]
    unit = "α" if scene.has_sums else f"of {len(levels)}"
    leads = [span(f"{winners.count([index])} {unit}") for index in order]
    gaps = [_gap(scene, scene.level, contender.costs[scene.level]) for contender in contenders]
    who, members = SpanColumn(names, is_text=True), SpanColumn([span("members", "dim"), *sizes])
    lead = SpanColumn([span("leads", "dim"), *leads])
    gap = [SpanColumn([span("gap", "dim"), *gaps], least_width=_GAP_WIDTH)] * bool(
        scene.proof.bounds
    )
    options = [[who, members, lead, *gap], [who, members, *gap], [who, members]]
    if front_text(scene, scene.contender):
        cells = (span(front_text(scene, each).replace(" of ", "/")) for each in contenders)
        held = SpanColumn([span("front", "dim"), *cells])
        options = [[who, members, held, *gap], [who, members, held], [who, held]]
    return first_that_fits(options, width)


def cost_cell(cost: float, spelt: Callable[[float], str] = number_text) -> Span:
    return span(spelt(cost)) if math.isfinite(cost) else span("infeasible", "bad")


def _solo_columns(scene: Scene) -> Iterator[list[SpanColumn]]:
    costs, alphas = scene.contender.costs, _alphas(scene)
    best = _column(scene, "best", lambda level: cost_cell(costs[level]))
    short = _column(scene, "best", lambda level: cost_cell(costs[level], narrow_text))
    if scene.proof.bounds:
        gaps = _column(scene, "gap", lambda level: _gap(scene, level, costs[level]))
        yield [alphas, best, _optima(scene), gaps]
        yield [alphas, best, gaps]
        yield [alphas, short, gaps]
        yield [alphas, short, _column(scene, "gap", lambda at: _gap(scene, at, costs[at], "≤"))]
    yield [alphas, best]
    yield [alphas, short]


def _race_columns(scene: Scene) -> Iterator[list[SpanColumn]]:
    frame, alphas = scene.frame, _alphas(scene)
    least = [best_cost(frame, level) for level in range(len(scene.objective.scores))]
    leader = _column(scene, "leader", lambda level: _leader(frame, level))
    each = [_own_costs(scene, index, one) for index, one in enumerate(frame.contenders)]
    best = _column(scene, "best", lambda level: cost_cell(least[level]))
    gaps = [_column(scene, "gap", lambda level: _gap(scene, level, least[level]))]
    gaps = gaps if scene.proof.bounds else []
    yield [alphas, *each, leader, *gaps]
    yield [alphas, leader, best, *gaps]

    def marked(level: int) -> Span:
        marks, ink = _leader(frame, level, named=False)
        cost, _ = cost_cell(least[level], narrow_text)
        return span(f"{cost} {marks.removesuffix(' tie')}", ink)

    yield [alphas, _column(scene, "best", marked), *gaps]
    yield [alphas, _column(scene, "best", marked)]


def _column(scene: Scene, heading: str, cell: Callable[[int], Span]) -> SpanColumn:
    cells = [span(heading, "dim"), *map(cell, range(len(scene.objective.scores)))]
    return SpanColumn(cells, heading == "leader", _GAP_WIDTH if heading == "gap" else 0)


def _alphas(scene: Scene) -> SpanColumn:
    def cell(level: int) -> Span:
        marker = glyphs("▸") if level == scene.level else " "
        label = span(marker + scene.objective.scores[level].label)
        return cropped([label], _LONGEST_LABEL)[0]

    return _column(scene, scene.worded(" α"), cell)._replace(is_text=True)


def _own_costs(scene: Scene, index: int, contender: Contender) -> SpanColumn:
    def cell(level: int) -> Span:
        leads = index in leaders(scene.frame, level)
        return cost_cell(contender.costs[level])[0], "text" if leads else "dim"

    heading = span(contender.title, series_mark(index)[1])
    return SpanColumn([heading, *map(cell, range(len(scene.objective.scores)))])


def _optima(scene: Scene) -> SpanColumn:
    def cell(level: int) -> Span:
        if not math.isfinite(bound := scene.proof.bounds[level]):
            return span("–", "dim")
        side = "" if scene.proof.proven[level] else f"{scene.sense.bound_symbol} "
        return span(side + number_text(bound), "dim")

    return _column(scene, "optimum", cell)


def _leader(frame: Frame, level: int, *, named: bool = True) -> Span:
    indices = leaders(frame, level)
    if len(indices) != 1:
        marks = "".join(series_mark(index)[0] for index in indices)
        return span(f"{marks} tie" if indices else "–", "dim")
    glyph, ink = series_mark(indices[0])
    return span(f"{glyph} {frame.contenders[indices[0]].title}" if named else glyph, ink)


def _gap(scene: Scene, level: int, cost: float, at_most: str = "at most") -> Span:
    share = scene.proof.gap(level, cost)
    if share is None:
        return span("–", "dim")
    if share == 0:
        # It is the optimum of the model, and a warning says that the data speak against that.
        is_doubted = any(each.kind in _CONTRADICTIONS for each in scene.frame.findings.caveats)
        return span("optimal?", "warn") if is_doubted else span("optimal", "good")
    bound = "" if scene.proof.proven[level] else f"{at_most} "
    return span(bound + gap_text(share), "warn")
