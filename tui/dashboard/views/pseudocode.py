"""What each built-in algorithm does: in a sentence, and in lines of which a step lights some."""

from typing import NamedTuple

from ....engine.runs import Step
from ...plotting.lines import Line, glyphs, span, width_of
from .scene import Scene


class CodeLine(NamedTuple):
    text: str
    """At most 23 cells, which is what the smallest terminal has room for."""
    remark: str
    verdicts: tuple[str, ...] = ()
    """The verdicts of the steps that take this line. With none, every step does."""


_RANDOM_PARENT = CodeLine("mutate a random member", "flip a few bits")
_LESS_FEASIBLE = CodeLine("if less feasible: drop", "than the members", ("infeasible",))
_HULL_KEEPING = (
    _LESS_FEASIBLE,
    CodeLine("if inside hull: drop", "it is no corner", ("dominated", "inside-hull")),
    CodeLine("else: keep the new hull", "only its corners stay", ("accepted", "over-cap")),
    CodeLine("if full: drop riskiest", "the highest variance", ("over-cap", "full")),
)
CODE = {
    "one-plus-one": (
        CodeLine("mutate the solution", "flip a few bits"),
        _LESS_FEASIBLE._replace(remark="than its parent"),
        CodeLine("if g(x) is worse: drop", "at this search's α", ("costlier",)),
        CodeLine("else: replace parent", "a tie does too", ("accepted",)),
    ),
    "gsemo": (
        _RANDOM_PARENT,
        _LESS_FEASIBLE,
        CodeLine("if dominated: drop", "one is as good in both", ("dominated",)),
        CodeLine("else: keep the child,", "", ("accepted",)),
        CodeLine("  drop all it dominates", "and its equal", ("accepted",)),
    ),
    "convex-gsemo": (_RANDOM_PARENT, *_HULL_KEEPING),
    "convex-memetic": (CodeLine("make one local move", "for one α at a time"), *_HULL_KEEPING),
    "convex-mu-plus-one": (
        _RANDOM_PARENT,
        CodeLine("add it, peel the layers", "hull after hull"),
        CodeLine("find deepest, riskiest", "by layer, then variance"),
        CodeLine("if the child: drop it", "rejected", ("deepest", "infeasible")),
        CodeLine("else: drop that member", "accepted", ("accepted",)),
    ),
}
_SUMMARIES = {
    "one-plus-one": "For each α it keeps one solution, flips a few of its bits, and keeps the "
    "child unless that is less feasible or has a worse g(x).",
    "gsemo": "It flips a few bits of a random member, and keeps every solution that no other beats "
    "in both mean and variance. That serves every α, but the population can grow huge.",
    "convex-gsemo": "It flips a few bits of a random member, and keeps only the corners of the "
    "hull, since nothing else can be best for any α.",
    "convex-mu-plus-one": "It keeps μ members. It flips a few bits of a random one, adds the child "
    "and peels the hull layers, with the infeasible last. Of the deepest layer, the one with the "
    "highest variance leaves, be it the child or an old member.",
    "convex-memetic": "It keeps the corners of the hull, as Convex GSEMO does, but makes its "
    "children by a local search that knows the problem.",
    "gsemo3d": "It is GSEMO with the violation as a third objective, so it keeps infeasible "
    "members too.",
    "sliding-window": "It is GSEMO with the violation as a third objective. Its parents come from "
    "a window of violations, which slides towards 0 as the budget is spent.",
    "nsga2": "Each generation makes μ children by crossover and mutation, and keeps the best "
    "fronts. Of the last that fits, it keeps the least crowded members.",
    "sms-emoa": "It makes children by crossover and mutation, and keeps the best fronts. Of the "
    "last that fits, it keeps the members that add most hypervolume.",
}
_UNKNOWN = "It is not built in. The screen shows what it evaluates, and whom it keeps."


def summaries(scene: Scene) -> dict[str, str]:
    """What each running algorithm does, by its title."""
    settings = (each.snapshot.settings for each in scene.frame.contenders)
    texts = {each.declared.title: _SUMMARIES.get(each.algorithm, _UNKNOWN) for each in settings}
    return {title: scene.worded(text) for title, text in texts.items()}


def code_lines(scene: Scene, width: int) -> list[Line]:
    """The pseudocode, with the lines of the last step lit and the branch that it took marked."""
    code, step = CODE[scene.snapshot.settings.algorithm], scene.contender.step
    verdicts = _verdicts(scene, step) if step else set()
    ink = "good-bold" if "accepted" in verdicts else "bad-bold"
    lines, remarked = [], []
    for line in code:
        is_branch = bool(verdicts.intersection(line.verdicts))
        is_run = bool(verdicts) and not line.verdicts
        mark = glyphs("▸") if is_branch else " "
        words, remark = scene.worded(line.text).ljust(23), scene.worded(line.remark)
        text = span(mark + words, ink if is_branch else "text" if is_run else "dim")
        lines.append([text])
        remarked.append([text, span(f"  # {remark}" * bool(remark), "deeper")])
    return remarked if max(map(width_of, remarked)) <= width else lines


def _verdicts(scene: Scene, step: Step) -> set[str]:
    """The step's verdict, and `full` if a member left only for want of room."""
    ranks = scene.contender.ranks if step.pushed_out and not step.violation else None
    is_full = ranks is not None and any(ranks[member + 1] == 1 for member in step.pushed_out)
    return {step.verdict, *["full"] * is_full} - {"skipped"}
