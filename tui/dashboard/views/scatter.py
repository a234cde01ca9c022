"""The objective space: members by hull layer, the exact hull, a level curve, the last step."""

import itertools
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....engine.runs import Step
from ...output.console import is_ascii
from ...output.numbers import amount_text
from ...plotting.axes import Viewport
from ...plotting.canvas import CLICK_REACH, Floats
from ...plotting.chart import Chart, key
from ...plotting.lines import Line, span
from ..playback.frame import SHOWN_LAYERS, Contender
from .narration import layer_text
from .planes import RulePlane, Shades, VariancePlane, in_window, plane_of, window_key
from .scene import Scene
from .standings import series_mark

# Beyond this many points, glyphs would be one smear, and dots still show a shape.
_CROWD = 150
# So few members have no shape of their own, and are best seen against the exact hull.
_HANDFUL = 8
_MOST_COUNTED = 2000
_CURVE_SAMPLES = 64
_LEAST_CURVE_WIDTH = 64
_ARROWS = ("↙↓↘", "←✱→", "↖↑↗")


def layer_mark(scene: Scene, layer: int, glyph: str = "●") -> tuple[str, str]:
    """The glyph and the ink of one of the outer layers. Without a ramp, its glyph is its number."""
    return glyph if scene.has_ramp and not is_ascii() else str(layer), f"layer-{layer}"


def _copies_of(contender: Contender) -> dict[int, int]:
    """For each point that several members share, the first of them and their number."""
    members = contender.snapshot.members
    if len(members) > _MOST_COUNTED and (np.diff(members.means) > 0).all():
        return {}
    copies: dict[tuple[int, int], list[int]] = {}
    for member, point in enumerate(
        zip(members.means.tolist(), members.variances.tolist(), strict=True)
    ):
        copies.setdefault(point, []).append(member)
    return {each[0]: len(each) for each in copies.values() if len(each) > 1}


class Scatter:
    """`keys` is the legend, the most wanted first. What has a label in the plot comes last."""

    def __init__(self, scene: Scene, viewport: Viewport, width: int, height: int) -> None:
        self._scene, self._is_zoomed = scene, viewport.is_manual
        self.plane = plane = plane_of(scene)
        self.keys: list[Line] = []
        contenders, step = scene.frame.contenders, scene.contender.current_step
        is_told = step and scene.shows_step and step.verdict not in ("unchanged", "skipped")
        self._step = step if is_told else None
        self._points = {contender: plane.points(contender) for contender in contenders}
        self.copies = _copies_of(scene.contender)
        self._shades = Shades(np.concatenate([each.snapshot.violations for each in contenders]))
        optima = plane.optima() if scene.shows_hull else np.zeros((2, 0))
        means, heights = self._kept_in_view(optima)
        x, y = viewport.follow(means, heights, scene.frame.jumps)
        self.chart = Chart(width, height, x, y, steady_margin=True)
        if isinstance(plane, RulePlane):
            self.chart.line([x.low, x.high], [plane.limit] * 2, "level", every=2)
            self._key("┄", "level", f"limit {amount_text(plane.limit)}")
        elif width >= _LEAST_CURVE_WIDTH and scene.has_sums:
            self._draw_level_curve()
        self._draw_optima(*optima)
        self._draw_earlier_hull()
        behind, self.keys = self.keys, []
        if scene.frame.is_race:
            self._draw_race()
        else:
            self._draw_population(scene.contender)
        infeasible = self._shades.key("text" if scene.frame.is_race else "bad")
        self.keys += filter(None, [infeasible, window_key(scene.contender), *reversed(behind)])
        self._draw_highlights()

    def place_of(self, member: int) -> tuple[float, float]:
        means, heights = self._points[self._scene.contender]
        return float(self.chart.x.place(means[member])), float(self.chart.y.place(heights[member]))

    def member_near(self, across: float, up: float) -> tuple[int, int] | None:
        """The contender and the member that a click on this place of the canvas means."""
        chart, scene, nearest = self.chart, self._scene, []
        for index, (contender, (means, heights)) in enumerate(self._points.items()):
            columns = (chart.x.place(means) - across) * chart.canvas.width
            rows = (chart.y.place(heights) - up) * chart.canvas.height
            # Within the cell itself, the member whose glyph lies on top is the one that is meant.
            in_cell = (np.abs(columns) <= 0.5) & (np.abs(rows) <= 0.5)
            depth = np.where(contender.layers > 0, contender.layers, len(means) + 1)
            distances = np.where(in_cell, -1 / depth, np.hypot(columns, 2 * rows))
            if index == scene.focus and scene.best_member is not None:
                distances[scene.best_member] -= 2 * in_cell[scene.best_member]
            member = int(distances.argmin())
            nearest.append((distances[member], len(means), index, member))
        distance, _, index, member = min(nearest)
        return (index, member) if distance <= CLICK_REACH else None

    def _key(self, glyph: str, ink: str, words: str) -> None:
        self.keys.append(key(glyph, ink, words))

    def _kept_in_view(self, optima: Floats) -> Floats:
        """A row of means and one of heights, which the limits are to fit."""
        scene, plane = self._scene, self.plane
        parts = [np.array([[v.min(), v.max()] for v in each]) for each in self._points.values()]
        if not scene.has_sums or all(
            each.snapshot.max_population <= _HANDFUL or each.snapshot.search_per_beta
            for each in self._points
        ):
            parts.append(optima)
        if isinstance(plane, RulePlane):
            # Members press against the limit, and children that break it should be in view too.
            parts.append(np.array([parts[0][0], [0.9 * plane.limit, 1.1 * plane.limit]]))
        elif self._step and scene.has_layers:
            parts.append(self._earlier_points(self._step, list(self._step.pushed_out)))
        return np.hstack(parts)

    def _earlier_points(self, step: Step, members: list[int] | NDArray[np.bool_]) -> Floats:
        assert isinstance(self.plane, VariancePlane)
        before = step.before
        return np.array([before.means[members], self.plane.height(before.variances[members])])

    def _join(self, points: Iterable[Floats], ink: str, every: int = 1) -> None:
        """A hull's edges are straight in the variance, and so bend in the deviation."""
        means, heights = points
        order = np.argsort(means)
        means, heights = means[order], heights[order]
        if self._scene.shows_deviation and 1 < len(means) < _CROWD:
            along = np.arange(8 * len(means) - 7) / 8
            means, variances = (np.interp(along, range(len(v)), v) for v in (means, heights**2))
            heights = np.sqrt(variances)
        if len(means) > 1:
            self.chart.line(means, heights, ink, every=every)

    def _draw_level_curve(self) -> None:
        scene, y = self._scene, self.chart.y
        if scene.best_member is None or y.high <= 0:
            return
        heights = np.linspace(max(y.low, 0), y.high, _CURVE_SAMPLES)
        variances = heights**2 if scene.shows_deviation else heights
        mean, variance = (values[scene.best_member] for values in scene.contender.points)
        g, k_alpha = scene.sense.g, scene.k_alpha
        means = mean + (g(0, variance, k_alpha) - g(0, variances, k_alpha))
        self.chart.line(means, heights, "level", every=5)
        self._key("┄", "level", "same g(x)")

    def _draw_optima(self, means: Floats, heights: Floats) -> None:
        if not len(means):
            return
        # Between proven optima there may be corners that are not known yet.
        is_hull = self._scene.proof.is_whole_hull and isinstance(self.plane, VariancePlane)
        if is_hull:
            self._join((means, heights), "exact-line")
        if len(means) <= _CROWD:
            self.chart.marks(means, heights, "+", "exact")
        words = "exact hull" if is_hull else "optima" if len(means) > 1 else "optimum"
        words = words if self._scene.has_sums else "stated front"
        if not self.chart.count(means, heights):
            across, up = self.chart.x.place(means.mean()), self.chart.y.place(heights.mean())
            arrow = _arrow(float(across), float(up)).strip("✱")
            words += f" {arrow}" if arrow and not is_ascii() else " (away)"
        self._key("+", "exact", words)

    def _draw_earlier_hull(self) -> None:
        """Draw layer 1 as it was before the step. The new one covers what has not changed."""
        step, contender = self._step, self._scene.contender
        if not (step and step.member is not None and self._scene.has_layers):
            return
        if contender.layers[step.member] == 1 and step.violation == 0:
            corners = (step.before.layers(1) == 1) & (step.before.violations == 0)
            if corners.sum() > 1:
                self._join(self._earlier_points(step, corners), "dim", every=2)
                is_hull = self._scene.objective.layer_noun == "layer"
                self._key("┄", "dim", "hull before" if is_hull else "front before")

    def _draw_population(self, contender: Contender) -> None:
        scene, feasible = self._scene, contender.snapshot.violations == 0
        self._draw_infeasible(contender, "bad")
        if not (scene.has_layers and contender.layers.any()):
            self._draw_members(contender, feasible, "●", "series-0")
            self.keys += [key("●", "series-0", "member")] * bool(feasible.any())
            return
        layers, deepest = contender.layers * feasible, contender.deepest or 0
        last, has_ramp = int(layers.max()), layer_mark(scene, 1)[0] == "●"
        marks = {layer: layer_mark(scene, layer) for layer in range(1, min(last, SHOWN_LAYERS) + 1)}
        if marks:
            numbers = [(f" {layer}", f"{ink}-bold") for layer, (_, ink) in marks.items()]
            noun = span(scene.objective.layer_noun, "dim")
            self.keys.append([*[("● ", "layer-1")] * has_ramp, noun, *numbers])
        if last == deepest > 1:
            glyph, ink = marks.get(last, ("D", "deepest"))
            marks[last] = "○" if has_ramp else glyph, ink
            self._key(*marks[last], "deepest" + f": {last:,}" * (has_ramp or glyph == "D"))
        if scene.picked_member is not None and (own := int(layers[scene.picked_member])):
            marks.setdefault(own, ("●", "accent"))
        drawn = {layer: np.flatnonzero(layers == layer) for layer in sorted(marks, reverse=True)}
        for members in drawn.values():
            feasible[members] = False
        self._draw_members(contender, feasible, "•", "deeper")
        for layer, members in drawn.items():
            points = (values[members] for values in self._points[contender])
            # Where all lines have one colour, every other one is dotted.
            self._join(points, marks[layer][1], every=1 if scene.has_ramp or layer % 2 else 3)
        for layer, members in drawn.items():
            self._draw_members(contender, members, *marks[layer])

    def _draw_race(self) -> None:
        """Large populations lie under small ones, and the selected one's hull on top of all."""
        contenders, focus = self._scene.frame.contenders, self._scene.focus
        by_size = sorted(enumerate(contenders), key=lambda pair: -pair[1].snapshot.population_size)
        for index, contender in by_size:
            self._draw_infeasible(contender, series_mark(index)[1])
            self._draw_members(contender, contender.snapshot.violations == 0, *series_mark(index))
        for index, contender in sorted(by_size, key=lambda pair: pair[0] == focus):
            outer = contender.snapshot.violations == 0
            if isinstance(self.plane, VariancePlane) and not contender.snapshot.search_per_beta:
                outer &= contender.layers == 1
                points = (values[outer] for values in self._points[contender])
                self._join(points, f"{series_mark(index)[1]}-line")
            self._draw_members(contender, outer, *series_mark(index))
        for index, contender in enumerate(contenders):
            is_infeasible = contender.snapshot.violations.min() > 0
            self._key(*series_mark(index), contender.title + " (infeasible)" * bool(is_infeasible))

    def _draw_infeasible(self, contender: Contender, ink: str) -> None:
        """Draw them as glyphs, since dots have no shade. Members in the window are lit."""
        means, heights = self._points[contender]
        groups, is_lit = self._shades.groups(contender.snapshot.violations), in_window(contender)
        for among, their_ink in ((~is_lit, ink), (is_lit, "best")):
            for members, glyph in reversed(groups):
                self.chart.marks(means[members & among], heights[members & among], glyph, their_ink)

    def _draw_members(
        self, contender: Contender, members: NDArray[np.bool_ | np.intp], glyph: str, ink: str
    ) -> None:
        means, heights = (values[members] for values in self._points[contender])
        in_view = self.chart.count(means, heights) if self._is_zoomed else len(means)
        if in_view > _CROWD:
            self.chart.dots(means, heights, ink)
        else:
            self.chart.marks(means, heights, glyph, ink)

    def _draw_highlights(self) -> None:
        """Marks first, and then their labels, which give way to marks and to earlier labels."""
        scene, chart = self._scene, self.chart
        points = np.array(self._points[scene.contender])
        if (best := scene.best_member) is not None:
            chart.marks(*points[:, best], glyph="◆", ink="best")
            level = f" {scene.at_score.replace('at α', 'at', 1)}" * (not scene.is_certain)
            whose = f" of {scene.contender.title}" * scene.frame.is_race
            self._key("◆", "best", f"best{whose or level}")
        labels = self._draw_step(self._step) if self._step else []
        if (picked := scene.picked_member) is not None:
            chart.marks(*points[:, picked], glyph="◉", ink="picked")
            layer = layer_text(scene, scene.contender.layers, picked) * scene.has_layers
            labels.append((points[:, picked], [layer or "selected"], "picked"))
            self._key("◉", "picked", "selected")
        if scene.frame.is_race:
            self._draw_the_hidden()
        elif len(self.copies) <= _CROWD:
            for member, count in self.copies.items():
                chart.callout(points[:, member], [f"×{count:,}"], "dim", reach=0)
            self.keys += [[span("×2", "dim"), span(" copies", "dim")]] * bool(self.copies)
        for label in labels:
            chart.callout(*label)
        is_blur = points.shape[1] > _MOST_COUNTED and not scene.frame.is_readable
        if scene.has_sums and not (scene.frame.is_race or scene.is_certain or is_blur):
            self._name_the_corners(points)

    def _draw_the_hidden(self) -> None:
        """Runs from one seed begin at one point, where the hidden glyphs are put side by side."""
        chart = self.chart
        for index, (means, heights) in enumerate(self._points.values()):
            glyph, ink = series_mark(index)
            x, y = chart.x.place(means[:_CROWD]), chart.y.place(heights[:_CROWD])
            if len(means) <= _CROWD and not chart.canvas.shows(x, y, ink):
                any(chart.canvas.callout(x[0], y[0], glyph, ink, reach=reach) for reach in range(3))

    def _name_the_corners(self, points: Floats) -> None:
        """Write the scores for which a member is the best beside it, on the hull's outer side."""
        scene = self._scene
        pairs = zip(scene.snapshot.best_members, scene.objective.scores, strict=True)
        groups = [
            (member, [score for _, score in group])
            for member, group in itertools.groupby(pairs, key=lambda pair: pair[0])
            if member is not None
        ]
        side = -scene.objective.axes[0].sense.sign
        for member, scores in sorted(groups, key=lambda group: scene.score not in group[1]):
            text = scores[0].name + f" to {scores[-1].label}" * (len(scores) > 1)
            ink = "best" if scene.score in scores else "level"
            texts = [text, scores[0].name + "…" * (len(scores) > 1)]
            self.chart.callout(points[:, member], texts, ink, side=side)

    def _draw_step(self, step: Step) -> list[tuple[ArrayLike, list[str], str]]:
        """Mark the parent, the child and those pushed out. Returns their labels."""
        chart, (parents_height, height) = self.chart, self.plane.step_heights(step)
        if height is None:
            return []
        labels, scene = [], self._scene
        if step.parent is not None and parents_height is not None:
            start = step.before.means[step.parent], parents_height
            chart.line([start[0], step.mean], [start[1], height], "dim", every=3)
            chart.marks(*start, "◎", "title")
            labels.append((start, ["parent"], "text"))
            self._key("◎", "title", "parent")
        if step.pushed_out and scene.has_layers:
            gone = self._earlier_points(step, list(step.pushed_out))
            chart.marks(*gone, glyph="†", ink="bad-bold")
            labels.insert(0, (gone[:, 0], ["pushed out", "out"], "bad"))
        # Limits that followed every child would jump, so a far one is an arrow on the edge.
        across, up = float(chart.x.place(step.mean)), float(chart.y.place(height))
        ink = "good" if step.verdict == "accepted" else "bad"
        end = chart.x.value(min(max(across, 1e-3), 0.999)), chart.y.value(min(max(up, 1e-3), 0.999))
        chart.marks(*end, _arrow(across, up), f"{ink}-bold")
        self._key(_arrow(across, up), f"{ink}-bold", "child")
        ranks = scene.contender.ranks if scene.has_layers and not step.violation else None
        told = [] if ranks is None else [f"child: {layer_text(scene, ranks, 0)}"]
        return [(end, [*told, "child"], ink), *labels]


def _arrow(across: float, up: float) -> str:
    """The direction in which a place lies from the canvas, or a star if it is on it."""
    return _ARROWS[1 + (up > 1) - (up < 0)][1 + (across > 1) - (across < 0)]
