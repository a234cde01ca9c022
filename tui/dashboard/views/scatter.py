"""The objective space: members by hull layer, the exact hull, a level curve, the last step."""

import numpy as np
from numpy.typing import NDArray

from ....engine.runs import Step
from ...output.numbers import amount_text
from ...plotting.axes import Viewport
from ...plotting.canvas import CLICK_REACH, Floats
from ...plotting.chart import Chart, key
from ...plotting.lines import Line
from ..playback.frame import Contender
from .planes import RulePlane, Shades, VariancePlane, in_window, plane_of, window_key
from .scene import Scene
from .standings import series_mark

# Beyond this many points, glyphs would be one smear, and dots still show a shape.
_CROWD = 150
_CURVE_SAMPLES = 64
_ARROWS = ("↙↓↘", "←✱→", "↖↑↗")


class Scatter:
    def __init__(self, scene: Scene, viewport: Viewport, width: int, height: int) -> None:
        self._scene, self._is_zoomed = scene, viewport.is_manual
        self.plane = plane = plane_of(scene)
        self.keys: list[Line] = []
        contenders = scene.frame.contenders
        self._points = {contender: plane.points(contender) for contender in contenders}
        self._shades = Shades(np.concatenate([each.snapshot.violations for each in contenders]))
        optima = plane.optima() if scene.shows_hull else np.zeros((2, 0))
        means, heights = np.hstack([optima, *map(_extremes, self._points.values())])
        if isinstance(plane, RulePlane):
            # Members press against the limit, and children that break it should be in view too.
            heights = np.append(heights, plane.limit * np.array([0.9, 1.1]))
        x, y = viewport.follow(means, heights, scene.frame.jumps)
        self.chart = Chart(width, height, x, y, steady_margin=True)
        if isinstance(plane, RulePlane):
            self.chart.line([x.low, x.high], [plane.limit] * 2, "level", every=2)
            self._key("┄", "level", f"limit {amount_text(plane.limit)}")
        else:
            self._draw_level_curve()
        self._draw_optima(*optima)
        behind, self.keys = self.keys, []
        if scene.frame.is_race:
            self._draw_race()
        else:
            self._draw_population(scene.contender)
        infeasible = self._shades.key("text" if scene.frame.is_race else "bad")
        self.keys += filter(None, [infeasible, window_key(scene.contender)])
        self._draw_highlights()
        self.keys += reversed(behind)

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

    def _has_layers(self, contender: Contender) -> bool:
        return isinstance(self.plane, VariancePlane) and not contender.snapshot.search_per_beta

    def _join(self, means: Floats, heights: Floats, ink: str) -> None:
        """A hull's edges are straight in the variance, and so bend in the deviation."""
        order = np.argsort(means)
        means, heights = means[order], heights[order]
        if self._scene.shows_deviation and 1 < len(means) < _CROWD:
            along = np.arange(8 * len(means) - 7) / 8
            means, variances = (np.interp(along, range(len(v)), v) for v in (means, heights**2))
            heights = np.sqrt(variances)
        self.chart.line(means, heights, ink)

    def _draw_level_curve(self) -> None:
        scene, y = self._scene, self.chart.y
        if scene.best_member is None or y.high <= 0:
            return
        heights = np.linspace(max(y.low, 0), y.high, _CURVE_SAMPLES)
        variances = heights**2 if scene.shows_deviation else heights
        mean, variance = (values[scene.best_member] for values in scene.contender.points)
        g, k_alpha = scene.sense.g, scene.k_alpha
        means = mean + (g(0, variance, k_alpha) - g(0, variances, k_alpha))
        self.chart.line(means, heights, "level", every=3)
        self._key("┄", "level", "same g(x)")

    def _draw_optima(self, means: Floats, heights: Floats) -> None:
        if not len(means):
            return
        # Between proven optima there may be corners that are not known yet.
        is_hull = self._scene.proof.is_whole_hull and isinstance(self.plane, VariancePlane)
        if is_hull:
            self._join(means, heights, "exact-line")
        if len(means) <= _CROWD:
            self.chart.marks(means, heights, "+", "exact")
        words = "exact hull" if is_hull else "optima" if len(means) > 1 else "optimum"
        self._key("+", "exact", words)

    def _draw_population(self, contender: Contender) -> None:
        layers, feasible = contender.layers, contender.snapshot.violations == 0
        groups = [(feasible, "●", "series-0", "member")]
        if self._has_layers(contender) and layers.any():
            groups = [
                (feasible & (layers == 1), "●", "series-0", "layer 1"),
                (feasible & (layers == 2), "○", "layer-2", "layer 2"),
                (feasible & (layers != 1) & (layers != 2), "•", "deeper", "deeper"),
            ]
        groups = [group for group in groups if group[0].any()]
        self._draw_infeasible(contender, "bad")
        for members, glyph, ink, words in reversed(groups):
            self._draw_members(contender, members, glyph, ink, joined=words.startswith("layer"))
        for _, glyph, ink, words in groups:
            self._key(glyph, ink, words)

    def _draw_race(self) -> None:
        """Large populations lie under small ones, and the selected one's hull on top of all."""
        contenders, focus = self._scene.frame.contenders, self._scene.focus
        by_size = sorted(enumerate(contenders), key=lambda pair: -pair[1].snapshot.population_size)
        for index, contender in by_size:
            self._draw_infeasible(contender, series_mark(index)[1])
            self._draw_members(contender, contender.snapshot.violations == 0, *series_mark(index))
        for index, contender in sorted(by_size, key=lambda pair: pair[0] == focus):
            outer, has_layers = contender.snapshot.violations == 0, self._has_layers(contender)
            outer &= contender.layers == 1 if has_layers else True
            self._draw_members(contender, outer, *series_mark(index), joined=has_layers)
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
        self,
        contender: Contender,
        members: NDArray[np.bool_],
        glyph: str,
        ink: str,
        *,
        joined: bool = False,
    ) -> None:
        means, heights = (values[members] for values in self._points[contender])
        if joined:
            self._join(means, heights, f"{ink}-line")
        in_view = self.chart.count(means, heights) if self._is_zoomed else len(means)
        if in_view > _CROWD:
            self.chart.dots(means, heights, ink)
        else:
            self.chart.marks(means, heights, glyph, ink)

    def _draw_highlights(self) -> None:
        scene, step = self._scene, self._scene.contender.current_step
        means, heights = self._points[scene.contender]
        if (best := scene.best_member) is not None:
            self.chart.marks(means[best], heights[best], "◆", "best")
            level = f" at {scene.score.label}" * (not scene.frame.findings.is_certain)
            whose = f" of {scene.contender.title}" * scene.frame.is_race
            self._key("◆", "best", f"best{whose or level}")
        if step and scene.shows_step and step.verdict not in ("unchanged", "skipped"):
            self._draw_step(step)
        if (picked := scene.picked_member) is not None:
            self.chart.marks(means[picked], heights[picked], "◉", "picked")
            self._key("◉", "picked", "selected")

    def _draw_step(self, step: Step) -> None:
        chart, (parents_height, height) = self.chart, self.plane.step_heights(step)
        if height is None:
            return
        if step.parent is not None and parents_height is not None:
            start = step.before.means[step.parent], parents_height
            chart.line([start[0], step.mean], [start[1], height], "dim", every=2)
            chart.marks(*start, "◎", "title")
            self._key("◎", "title", "parent")
        # Limits that followed every child would jump, so a far one is an arrow on the edge.
        across, up = float(chart.x.place(step.mean)), float(chart.y.place(height))
        glyph = _ARROWS[1 + (up > 1) - (up < 0)][1 + (across > 1) - (across < 0)]
        ink = "good-bold" if step.verdict == "accepted" else "bad-bold"
        chart.canvas.marks(np.clip(across, 0, 1), np.clip(up, 0, 1), glyph, ink)
        self._key(glyph, ink, "child")


def _extremes(points: tuple[Floats, Floats]) -> list[list[float]]:
    return [[values.min(), values.max()] for values in points]
