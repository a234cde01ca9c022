"""The panels behind `w`. The player works out what they show while the run is paused."""

from dataclasses import replace

from textual import events
from textual.message import Message

from ...plotting.lines import notice
from ..views.scene import Scene
from ..views.why import ancestry_table, distance_lines, offspring_lines
from .declaration import Contents, ScenePanel
from .messages import Picked
from .sheet import TablePanel


def offspring(scene: Scene, width: int, height: int) -> Contents:
    if not (why := scene.why) or (not why.fates and "fates" in why.unfinished):
        return _waiting(scene, width, height)
    if not why.fates:
        return Contents(notice("No offspring are on record here.", width, height))
    counting = "counting… " * ("fates" in why.unfinished)
    lines = offspring_lines(why.fates, width, height)
    return Contents(lines, f"{counting}the last {why.fates.total():,}")


def distance(scene: Scene, width: int, height: int) -> Contents:
    if not (why := scene.why):
        return _waiting(scene, width, height)
    pin = f"pinned at {scene.pinned.evaluation:,}" if scene.pinned else "m pins a member"
    return Contents(distance_lines(scene, why, width, height), pin)


class AncestryPanel(ScenePanel, TablePanel[Scene]):
    def contents(self, scene: Scene, width: int, height: int) -> Contents:
        ancestors = scene.why.ancestors if scene.why else ()
        rows = self.window(scene.ancestor, len(ancestors), height)
        if not scene.why or not ancestors:
            return _waiting(scene, width, height)
        table = ancestry_table(scene, ancestors, rows, width)
        count = f"{len(ancestors):,}{'+' * scene.why.has_older_ancestors}"
        note = f"{scene.ancestor + 1:,} of {count} · enter goes there"
        return Contents(self.marked(table, scene.ancestor, width), note)

    def chosen(self, subject: Scene, row: int, event: events.Click) -> Message:
        return Picked(replace(subject, ancestor=row))


def _waiting(scene: Scene, width: int, height: int) -> Contents:
    words = "Replaying…" if scene.subject else "Pause to see why."
    if scene.contender.lacks_code:
        words = "A stored run holds no code, so it cannot be replayed."
    return Contents(notice(words, width, height))
