"""The keys and clicks that move a run: play, step, seek, and look for a moment."""

from ....engine.runs import Condition
from ..playback.lookups import FirstHolding, Improvement, Lookup, NextChange
from ..playback.playback import Playback
from ..widgets.catalogue import STEP
from ..widgets.messages import Sought
from ..widgets.plots import SpacePanel
from .prompts import GoToPrompt
from .stage import Stage

# How long a gap waits for the solver's proof, before it makes do with the bound.
_PATIENCE_SECONDS = 5.0


class Transport(Stage):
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

        self.app.push_screen(GoToPrompt(self.scene), go)

    def action_improvement(self, is_next: bool) -> None:
        self._look_up(Improvement(is_next=is_next))

    def _look_up(self, lookup: Lookup) -> None:
        if self.scene.contender.lacks_code:
            self.notify("Without its code, a stored run cannot move")
        else:
            self.prefer(STEP)
            self.send(lambda playback: playback.look_up(lookup))
