"""The screen of a run or a race, with the keys that move it, select and change the view."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

from textual import events
from textual.binding import BindingType

from ....engine.model import stated_optimum
from ....engine.runs import CONDITION_HELP, Condition, parse_condition
from ....instances import InputError
from ....instances.base.options import parse_count
from ..launch.recipe import Recipe
from ..playback.frame import Status
from ..playback.lookups import FirstHolding, Improvement, Lookup, NextChange
from ..playback.playback import Playback
from ..playback.player import error_text
from ..views.inspection import in_full
from ..views.members import member_columns, sorted_members
from ..views.scene import Scene
from ..widgets.catalogue import ANCESTRY, MEMBERS, PANELS, SOLUTION, STEP
from ..widgets.declaration import Picked, Sought
from ..widgets.plots import PlotPanel, SpacePanel
from .actions import ACTIONS, bindings_of, idle_keys
from .deciding import Deciding
from .dialogs import Prompt, ReadingDialog
from .form import Loaded, RunForm, load_for

# How long a gap waits for the solver's proof, before it makes do with the bound.
_PATIENCE_SECONDS = 5.0
_ROWS_AHEAD = 30


class RunScreen(Deciding):
    BINDINGS: ClassVar[list[BindingType]] = bindings_of(ACTIONS)

    _is_reloading = False

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.scene.frame.has_members or action in ("reload", "new_run", "help", "leave")

    def on_key(self, event: events.Key) -> None:
        """The panels' keys. They cannot be bindings, which are fixed before plugins are loaded."""
        if event.character in idle_keys(self.scene):
            # Bindings are looked up where a key ends, at the application.
            event.stop()
            self.tell(f"{event.character} has no meaning for this objective; ? lists the keys")
        elif event.character and self.scene.frame.has_members:
            keyed = (panel for panel in PANELS.values() if panel.key == event.character)
            if any(panel.applies(self.scene) for panel in keyed):
                self.action_picture(event.character)

    def on_picked(self, event: Picked) -> None:
        """The click was on an earlier frame, perhaps, so only its selection is taken."""
        now = self.scene
        self.select(replace(event.scene, frame=now.frame, proof=now.proof, printed=now.printed))

    def on_loaded(self, event: Loaded) -> None:
        self._is_reloading = False
        if isinstance(event.outcome, Recipe):
            self.session.stop()
            self.session.player.failure = None
            self.open_run(event.outcome)
        else:
            self.reload_error = error_text(event.outcome)
            self.show(self.scene)

    def on_sought(self, event: Sought) -> None:
        self.action_seek(event.evaluation)

    def action_toggle_pause(self) -> None:
        if self.choice.detail is STEP:
            self.prefer(self.usual_detail)
        self.send(Playback.toggle)

    def action_step(self, evaluations: int) -> None:
        self.prefer(STEP)
        self.send(lambda playback: playback.step(evaluations))

    def action_next_change(self) -> None:
        self._look_up(NextChange())

    def action_faster(self) -> None:
        self.send(lambda playback: playback.pace.faster())

    def action_slower(self) -> None:
        self.send(Playback.slower)

    def action_full_speed(self) -> None:
        self.send(lambda playback: playback.pace.toggle_full())

    def action_restart(self) -> None:
        self.query_one(SpacePanel).viewport.reset()
        self.send(Playback.restart)

    def action_leap(self, factor: float) -> None:
        self.send(lambda playback: playback.leap(factor))

    def action_seek(self, evaluation: int | None) -> None:
        if evaluation is not None and self.scene.frame.has_members:
            self.send(lambda playback: playback.seek(evaluation))

    def action_seek_end(self) -> None:
        self.send(Playback.seek_end)

    def action_go_to(self) -> None:
        def go(place: int | Condition | None) -> None:
            if isinstance(place, Condition):
                self._look_up(FirstHolding(place, self.session.solver, _PATIENCE_SECONDS))
            else:
                self.action_seek(place)

        question = (
            "Which evaluation? For example 5000 or 2.5M. Or the first with a condition, "
            f"{self.scene.at_score}: {self.scene.worded(CONDITION_HELP)}."
        )
        self.app.push_screen(Prompt("Go to", question, "", partial(_destination, self.scene)), go)

    def action_improvement(self, is_next: bool) -> None:
        self._look_up(Improvement(is_next=is_next))

    def action_reload(self) -> None:
        recipe = replace(self.recipe_here(), paused=self.scene.frame.status is Status.PAUSED)
        if not (recipe.own_files or recipe.instance_file):
            self.notify("Only code that was named as a file can be reloaded; r restarts")
        elif not self._is_reloading:
            self._is_reloading = True
            load_for(self, recipe.reloaded)

    def action_new_run(self) -> None:
        form = RunForm(self.session.recipe)
        self.app.push_screen(form, lambda recipe: self.open_run(recipe) if recipe else None)

    def action_level(self, offset: int) -> None:
        """Where the ancestry or the table of members is on show, up and down move in that."""
        scene = self.scene
        if self.panels[MEMBERS.id].display:
            order = sorted_members(scene)
            row = min(max(int((order == scene.member).argmax()) + offset, 0), len(order) - 1)
            self.select(scene.picking(scene.focus, int(order[row])))
        elif not self.panels[ANCESTRY.id].display or scene.subject is None:
            self.select(scene.at_level(scene.level + offset))
        elif (why := scene.why) and why.ancestors:
            row = min(max(scene.ancestor + offset, 0), len(why.ancestors) - 1)
            self.show(replace(scene, ancestor=row))
            if why.has_older_ancestors and row + _ROWS_AHEAD >= len(why.ancestors):
                self.send(Playback.trace_further)

    def action_pin(self) -> None:
        self.show(self.scene.with_pin_toggled())
        if not self.panels[ANCESTRY.id].display:
            self.notify("Pinned; w compares others with it" if self.scene.pinned else "Unpinned")

    def action_member(self, offset: int) -> None:
        """In the table of members, left and right choose the order."""
        scene = self.scene
        if self.panels[MEMBERS.id].display:
            orders = 2 * len(member_columns(scene))
            self.show(replace(scene, sorting=(scene.sorting + offset) % orders))
        else:
            self.select(scene.picking_next(offset))

    def action_element(self, offset: int) -> None:
        if not self.panels[SOLUTION.id].display:
            self.action_picture(SOLUTION.key)
        self.select(self.scene.with_next_element(offset))

    def action_contender(self) -> None:
        self.select(self.scene.focused_on(self.scene.focus + 1))

    def action_deselect(self) -> None:
        if self.scene.frame.progress or not self.session.player.is_idle:
            self.send(Playback.cancel)
        if self.scene.frame.progress:
            return
        self.reload_error = ""
        self.select(replace(self.scene, picked=None, element=None))

    def action_details(self) -> None:
        scene = self.scene
        if self.panels[ANCESTRY.id].display and (why := scene.why) and why.ancestors:
            self.action_seek(why.ancestors[scene.ancestor].evaluation)
            self.select(scene.picking_ancestor(why))
            return
        title = f"At evaluation {scene.snapshot.evaluations:,}"
        self.app.push_screen(ReadingDialog(title, lambda width: in_full(scene, width)))

    def action_zoom(self, factor: float) -> None:
        if isinstance(plot := self.large_panel, PlotPanel):
            plot.zoom(factor)

    def action_pan(self, right: int, up: int) -> None:
        if isinstance(plot := self.large_panel, PlotPanel):
            plot.pan(right, up)

    def action_automatic_limits(self) -> None:
        if isinstance(plot := self.large_panel, PlotPanel):
            plot.viewport.reset()
            plot.redraw()

    def action_picture(self, key: str) -> None:
        is_covered = not self.large_panel.display
        self.choice = self.choice._replace(
            key=key if is_covered or key != self.choice.key else "",
            flips_curves=self.choice.flips_curves and not is_covered,
        )
        if self.choice.key == ANCESTRY.key:
            self.send(Playback.pause)
        self.show(self.scene)

    def action_maximise(self) -> None:
        self.choice = self.choice._replace(is_maximised=not self.choice.is_maximised)
        self.show(self.scene)

    def action_toggle_axis(self) -> None:
        self.query_one(SpacePanel).viewport.reset()
        self.show(replace(self.scene, shows_deviation=not self.scene.shows_deviation))

    def action_toggle_hull(self) -> None:
        self.show(replace(self.scene, shows_hull=not self.scene.shows_hull))

    def action_toggle_curves(self) -> None:
        self.choice = self.choice._replace(
            flips_curves=not self.choice.flips_curves, is_maximised=False
        )
        self.show(self.scene)

    def _look_up(self, lookup: Lookup) -> None:
        if self.scene.contender.lacks_code:
            self.notify("Without its code, a stored run cannot move")
        else:
            self.prefer(STEP)
            self.send(lambda playback: playback.look_up(lookup))


def _destination(scene: Scene, text: str) -> int | Condition:
    if text[:1].isalpha():
        condition = parse_condition(text, scene.instance)
        if condition.needs_optimum and not scene.has_sums:
            stated_optimum(scene.instance)  # It refuses a function that has none.
        elif condition.needs_optimum and not scene.has_solver:
            raise InputError("that needs the exact solver, which is not running")
        return condition
    evaluation, end = parse_count(text, "the evaluation"), scene.frame.end
    if end is not None and evaluation > end:
        raise InputError(f"the run ends at {end:,}")
    return evaluation
