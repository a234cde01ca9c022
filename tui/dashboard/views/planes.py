"""The objective space's upright axis (variance, deviation or a rule's load), and its shades.

Shades and the window's gauge show how far the infeasible members are from feasible.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....engine.model import main_rule, rule_loads
from ....engine.runs import Step
from ...plotting.axes import short_number
from ...plotting.canvas import Floats
from ...plotting.lines import Line, glyphs, span
from ..playback.frame import Contender, child_of
from .scene import Scene

_SHADES = "▓▒░"
_GAUGE_CELLS = 12


class VariancePlane:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        aims = (axis.sense.either(" (min)", " (max)") for axis in scene.objective.axes)
        across, up = (name + next(aims) * (not scene.has_sums) for name in scene.axis_names)
        self.names = across, up

    def height(self, variances: ArrayLike) -> Floats:
        variances = np.asarray(variances, np.float64)
        return np.sqrt(variances) if self._scene.shows_deviation else variances

    def points(self, contender: Contender) -> tuple[Floats, Floats]:
        means, variances = contender.points
        return means, self.height(variances)

    def optima(self) -> Floats:
        """A row of means, and one of heights."""
        means, variances = np.array(self._scene.proof.corners, np.float64).reshape(-1, 2).T
        return np.array([means, self.height(variances)])

    def step_heights(self, step: Step) -> tuple[float | None, float | None]:
        """The parent's height and the child's, where they are known."""
        child = float(self.height(step.variance))
        if step.parent is None:
            return None, child
        return float(self.height(step.before.variances[step.parent])), child


class RulePlane:
    """Plots a rule's load, for a certain objective, whose variances are all 0."""

    def __init__(self, scene: Scene, rule: int) -> None:
        self._scene, self._rule = scene, rule
        total = scene.rules[rule]
        self.limit = total.limit
        load = "total" if not total.k else "μ + K σ" if total.limit == total.upper else "μ − K σ"
        self.names = scene.sense.noun, f"{load} for {total.rule}"

    def points(self, contender: Contender) -> tuple[Floats, Floats]:
        return contender.points[0], contender.loads

    def optima(self) -> Floats:
        scene = self._scene
        if not (scene.proof.answers and scene.proof.proven[scene.level]):
            return np.zeros((2, 0))
        answer = scene.proof.answers[scene.level]
        return np.array([[answer.fields["mean"]], [self._load(answer.chosen(scene.instance))]])

    def step_heights(self, step: Step) -> tuple[float | None, float | None]:
        if step.parent is None:
            return None, None
        return self._load(step.before.chosen(step.parent)), self._load(child_of(step, step.parent))

    def _load(self, chosen: NDArray[np.bool_]) -> float:
        risk = self._scene.snapshot.settings.risk
        return float(rule_loads(self._scene.instance, chosen[None], self._rule, risk)[0])


def plane_of(scene: Scene) -> VariancePlane | RulePlane:
    rule = main_rule(scene.instance) if scene.is_certain else None
    return VariancePlane(scene) if rule is None else RulePlane(scene, rule)


class Shades:
    """The nearer a member is to feasible, the denser its glyph. One violation alone is a cross."""

    def __init__(self, violations: Floats) -> None:
        positive = violations[violations > 0]
        is_varied = len(positive) and positive.min() < positive.max()
        self._glyphs = _SHADES if is_varied else "×"
        ends = (positive.min(), positive.max()) if is_varied else (0, 0)
        self._steps = np.linspace(*ends, len(self._glyphs) + 1)[1:-1]
        self._violations = violations

    def groups(self, violations: Floats) -> list[tuple[NDArray[np.bool_], str]]:
        """The infeasible among these, by their glyph; the least violations first."""
        if not violations.any():
            return []
        shade = np.where(violations > 0, np.searchsorted(self._steps, violations), -1)
        found = ((shade == index, glyph) for index, glyph in enumerate(self._glyphs))
        return [(members, glyph) for members, glyph in found if members.any()]

    def key(self, ink: str) -> Line:
        """The legend of the shades; empty if all members are feasible."""
        groups = self.groups(self._violations)
        if len(groups) < 2:
            return [(glyphs("×"), ink), span(" infeasible", "dim")] * len(groups)
        positive = self._violations[self._violations > 0]
        least, most = short_number(positive.min()), short_number(positive.max())
        return [span(f"violation {least} ", "dim"), (glyphs(_SHADES), ink), span(f" {most}", "dim")]


def in_window(contender: Contender) -> NDArray[np.bool_]:
    least, most = contender.window or (math.inf, -math.inf)
    violations = contender.snapshot.violations
    return (least <= violations) & (violations <= most)


def window_key(contender: Contender) -> Line:
    """A gauge from the first violation, on the left, to 0. Empty where there is no window."""
    if contender.window is None:
        return []
    least, most = (max(end, 0) for end in contender.window)
    first = max(contender.snapshot.trace[0].violation, most) or 1
    start, stop = (
        min(int((1 - end / first) * _GAUGE_CELLS), _GAUGE_CELLS - 1) for end in (most, least)
    )
    return [
        span("window ", "dim"),
        (glyphs("─" * start), "faint"),
        (glyphs("█" * (stop - start + 1)), "best"),
        (glyphs("─" * (_GAUGE_CELLS - 1 - stop)), "faint"),
        span(f" {short_number(most)} to {short_number(least)}", "dim"),
    ]
