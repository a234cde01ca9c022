"""The layers that are counted, drawn and told, against the transcription's own peeling."""

import dataclasses
import re
from collections import Counter

import pytest

from fractile.engine import Run
from fractile.instances import load
from fractile.tui.dashboard.playback.playback import Playback
from fractile.tui.dashboard.playback.solver import Proof
from fractile.tui.dashboard.views.narration import narrate
from fractile.tui.dashboard.views.pseudocode import code_lines
from fractile.tui.dashboard.views.scatter import Scatter
from fractile.tui.dashboard.views.scene import Scene
from fractile.tui.dashboard.widgets.catalogue import PANELS
from fractile.tui.plotting.axes import Viewport
from tests.engine.cases import instance_of, population_of
from tests.engine.transcription import objectives, ranks, sums, violation, weakly_dominates

CASES = [("cardinality", "ties"), ("cardinality", "collinear"), ("dominating-set", "spread")]
CASES += [("spanning-tree", "ties")]


def scenes(run, evaluations):
    playback = Playback([run], paused=True)
    playback.compile()
    for evaluation in evaluations:
        playback.seek(evaluation)
        while not playback.status.is_at_rest:
            playback.work()
        yield Scene(frame=playback.frame(), proof=Proof(), positions=None, has_solver=False)


def text_of(lines):
    return "\n".join("".join(text for text, _ in line) for line in lines)


def peeled(instance, solutions):
    return ranks([objectives(instance, x) for x in solutions])


@pytest.mark.parametrize(("problem", "style"), CASES)
def test_each_layer_is_counted_and_drawn(problem, style, monkeypatch):
    instance, lines = instance_of(problem, style, 1, 12), []
    monkeypatch.setattr(
        Scatter, "_join", lambda _, points, ink, every=1: lines.append({*zip(*points, strict=True)})
    )
    run = Run(instance, algorithm="convex-mu-plus-one", mu=20, seed=1)
    for scene in scenes(run, [0, 10, 50, 100, 1000]):
        members = population_of(scene.snapshot)
        layers, points = peeled(instance, members), [sums(instance, x) for x in members]
        assert f"20 members · {max(layers)} layer" in PANELS["space"].title(scene)
        feasible = [at for at, x in enumerate(members) if not violation(instance, x)]
        picked = max(feasible, key=lambda at: (layers[at] < max(layers), layers[at]), default=0)
        lines.clear()
        quiet = dataclasses.replace(scene.frame, is_readable=False)
        scatter = Scatter(
            dataclasses.replace(scene.picking(0, picked), frame=quiet), Viewport(), 99, 30
        )
        wanted = {*range(1, 7), max(layers), layers[picked]} & {layers[at] for at in feasible}
        assert lines == [
            {points[at] for at in feasible if layers[at] == layer}
            for layer in sorted(wanted, reverse=True)
        ]
        assert sorted(scatter.copies.values()) == sorted(
            n for n in Counter(points).values() if n > 1
        )
        census = scene.contender.censuses[-1]
        assert census.evaluations == scene.snapshot.evaluations
        assert census.sizes.tolist() == [[min(n, 7) for n in layers].count(n) for n in range(1, 8)]


@pytest.mark.parametrize(("problem", "style"), CASES)
@pytest.mark.parametrize(
    "algorithm", ["convex-mu-plus-one(mu=8)", "gsemo", "convex-gsemo(max_population=2)"]
)
def test_each_story_agrees_with_peeling(problem, style, algorithm):
    instance = instance_of(problem, style, 1, 12)
    for scene in scenes(Run(instance, algorithm=algorithm, seed=2), range(1, 70)):
        step = scene.contender.step
        story, code = text_of(narrate(scene, step, 9)), text_of(code_lines(scene, 99))
        old = population_of(step.before)
        child = tuple(
            bit ^ (at in step.added + step.removed) for at, bit in enumerate(old[step.parent])
        )
        everyone = [child, *old]
        points, layers = [objectives(instance, x) for x in everyone], peeled(instance, everyone)
        assert ("▸else" in code) == ("accepted" in story or "the population is full" in story)
        if step.verdict in ("infeasible", "unchanged"):
            continue
        assert f"layer {layers[0]} of {max(layers)}" in story
        assert "mean {}  variance {}".format(*sums(instance, child)) in story
        named = re.search(r"members? ([\d, ]+) out", story)
        gone = [int(number) for number in named[1].split(",")] if named else []
        if "mu" in algorithm:
            loser = max(range(9), key=lambda at: (layers[at], points[at][1]))
            assert gone == [loser] * bool(loser)
            is_alone = layers.count(max(layers)) == 1
            reason = f"{'alone' if is_alone else 'the highest variance'} on layer {max(layers)},"
            assert ("furthest from" if violation(instance, everyone[loser]) else reason) in story
        for at in gone * ("mu" not in algorithm):
            if weakly_dominates(points[0], points[at]):
                assert re.search("dominated by the child|same point|near(er)? to feasible", story)
            else:
                assert ("inside the hull" if layers[at] > 1 else "population is full") in story


def test_the_view_fits_the_population_and_seldom_moves():
    run = Run(load("items-60", k=28), algorithm="convex-mu-plus-one", mu=30, seed=1)
    viewport, limits = Viewport(), set()
    for scene in scenes(run, range(300, 400, 2)):
        playing = dataclasses.replace(scene, frame=dataclasses.replace(scene.frame, jumps=0))
        chart = Scatter(playing, viewport, 99, 30).chart
        limits.add((chart.x, chart.y))
        for axis, values in zip((chart.x, chart.y), scene.contender.points, strict=True):
            assert axis.low <= values.min() and values.max() <= axis.high
    assert len(limits) <= 8
