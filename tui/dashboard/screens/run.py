"""The dashboard of a run or a race: it passes keys to the player, and scenes to the panels."""

import asyncio
import itertools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.message import Message

from ...output.console import shown
from ..launch.recipe import Recipe
from ..playback.frame import Status
from ..playback.playback import Playback
from ..playback.player import trouble_of
from ..playback.session import Session
from ..views import exporting
from ..views.inspection import in_full
from ..views.scene import Scene, first_scene
from ..widgets import bars, panels
from ..widgets.layout import Panels, arrange
from ..widgets.messages import Loaded, Picked, Sought, load_for
from ..widgets.plots import PlotPanel, SolutionPanel, SpacePanel
from .actions import ACTIONS, Actions, bindings_of, key_hints
from .base import PanelScreen
from .form import RunForm
from .guide import GUIDE
from .prompts import GoToPrompt, SavePrompt
from .reading import ReadingDialog

_BREATH_SECONDS = 0.008


class News(Message):
    """The player has a new frame, or the solver a new answer."""


class RunScreen(PanelScreen):
    ACTIONS: ClassVar[Actions] = ACTIONS
    GUIDE: ClassVar[list[tuple[str, str]]] = GUIDE
    BINDINGS: ClassVar[list[BindingType]] = bindings_of(ACTIONS)

    def __init__(self, session: Session, open_run: Callable[[Recipe], None]) -> None:
        super().__init__()
        self.session, self._open_run = session, open_run
        self.scene = first_scene(*session.news())
        self._detail = "race" if self.scene.frame.is_race else "step"
        self._flips_curves = False
        self._main = session.recipe.picture
        self._save_failure = self._reload_trouble = ""
        self._is_reloading = False
        self._notice = panels.NoticePanel("notice")
        self.space = SpacePanel("space")
        self.solution = SolutionPanel("solution", session.positions)
        self._keys = bars.Keys("keys")
        self._lively = [bars.TimelineBar("timeline"), self.space, self.solution]
        self._lively.append(panels.DistributionPanel("distribution"))
        groups = [
            [panels.LevelPanel("levels"), panels.RacePanel("race"), panels.MemberPanel("member")],
            [panels.SizePanel("sizes"), panels.CostPanel("costs")],
            [bars.Heading("heading"), panels.StepPanel("step")],
            [panels.GapPanel("gaps")],
        ]
        self._calm = [sheet for group in groups for sheet in group]
        self._turns = itertools.cycle([turn for group in groups for turn in (group, [])])

    def compose(self) -> ComposeResult:
        yield from (*self._lively, *self._calm, self._notice, self._keys)
        yield bars.Hint("hint", self.session.recipe.hint)
        yield bars.TooSmall("too-small", ())

    def on_mount(self) -> None:
        self._attend(self.scene)
        self.session.start(lambda: self.post_message(News()))
        self._show(self.scene)
        for warning in self.session.recipe.warnings:
            self.notify(shown(warning), severity="warning", timeout=10, markup=False)

    def on_unmount(self) -> None:
        self.session.stop()

    def on_resize(self) -> None:
        self._show(self.scene)

    def on_screen_resume(self) -> None:
        self.on_news()

    def on_news(self) -> None:
        frame, proof = self.session.news()
        if frame.status is Status.FAILED and not frame.trouble:
            self.app.exit()
        failure = str(self.session.player.save_failure or "")
        if failure and failure != self._save_failure:
            self.notify(shown(f"{failure}; the run goes on"), severity="error", markup=False)
        self._save_failure = failure
        if self.is_active:
            is_flowing = not frame.is_readable and frame.status is self.scene.frame.status
            self._show(replace(self.scene, frame=frame, proof=proof), in_turns=is_flowing)
        # However long drawing took, painting and keys get their turn before the next frame.
        asyncio.get_running_loop().call_later(_BREATH_SECONDS, self.session.ask_again)

    def on_picked(self, event: Picked) -> None:
        chosen = event.scene
        self._select(
            replace(self.scene, focus=chosen.focus, level=chosen.level, picked=chosen.picked)
        )

    def on_sought(self, event: Sought) -> None:
        self.action_seek(event.evaluation)

    def on_loaded(self, event: Loaded) -> None:
        self._is_reloading = False
        if isinstance(event.outcome, Recipe):
            self.session.stop()
            self.session.player.failure = None
            self._open_run(event.outcome)
        else:
            self._reload_trouble = trouble_of(event.outcome)
            self._show(self.scene)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.scene.frame.has_members or action in ("reload", "new_run", "help", "leave")

    def action_reload(self) -> None:
        is_paused = self.scene.frame.status is Status.PAUSED
        recipe = replace(self.session.recipe, paused=is_paused, picture=self._main)
        if not recipe.own_files:
            self.notify("Only an algorithm that was named as a file can be reloaded; r restarts")
        elif not self._is_reloading:
            self._is_reloading = True
            load_for(self, recipe.reloaded)

    def action_toggle_pause(self) -> None:
        if self.scene.frame.is_race and self._detail == "step":
            self._detail = "race"
        self.session.player.order(Playback.toggle)

    def action_step(self, evaluations: int) -> None:
        self._detail = "step"
        self.session.player.order(lambda playback: playback.step(evaluations))

    def action_next_change(self) -> None:
        self._detail = "step"
        self.session.player.order(Playback.next_change)

    def action_faster(self) -> None:
        self.session.player.order(lambda playback: playback.pace.faster())

    def action_slower(self) -> None:
        self.session.player.order(Playback.slower)

    def action_full_speed(self) -> None:
        self.session.player.order(lambda playback: playback.pace.toggle_full())

    def action_restart(self) -> None:
        self.space.viewport.reset()
        self.session.player.order(Playback.restart)

    def action_leap(self, factor: float) -> None:
        self.session.player.order(lambda playback: playback.leap(factor))

    def action_seek(self, evaluation: int | None) -> None:
        if evaluation is not None and self.scene.frame.has_members:
            self.session.player.order(lambda playback: playback.seek(evaluation))

    def action_seek_end(self) -> None:
        self.session.player.order(Playback.seek_end)

    def action_go_to(self) -> None:
        self.app.push_screen(GoToPrompt(self.scene.frame.end), self.action_seek)

    def action_level(self, offset: int) -> None:
        self._select(self.scene.at_level(self.scene.level + offset))

    def action_member(self, offset: int) -> None:
        self._select(self.scene.picking_next(offset))

    def action_contender(self) -> None:
        self._select(self.scene.focused_on(self.scene.focus + 1))

    def action_deselect(self) -> None:
        self._reload_trouble = ""
        self._select(replace(self.scene, picked=None))

    def action_details(self) -> None:
        scene = self.scene
        title = f"At evaluation {scene.snapshot.evaluations:,}"
        self.app.push_screen(ReadingDialog(title, lambda width: in_full(scene, width)))

    def action_save_solution(self) -> None:
        self._save(f"member {self.scene.member + 1:,}", "solution", exporting.save_solution)

    def action_save_population(self) -> None:
        self._save("the population", "population", exporting.save_population)

    def action_zoom(self, factor: float) -> None:
        self._plot.zoom(factor)

    def action_pan(self, right: int, up: int) -> None:
        self._plot.pan(right, up)

    def action_automatic_limits(self) -> None:
        self._plot.viewport.reset()
        self._plot.redraw()

    def action_picture(self, name: str) -> None:
        is_hidden = not self.query_one(f"#{name}").display
        if self._flips_curves and not self.query_one(f"#{self._main}").display:
            self._flips_curves = False
        self._main = name if is_hidden else "space"
        self._show(self.scene)

    def action_toggle_axis(self) -> None:
        self.space.viewport.reset()
        self._show(replace(self.scene, shows_deviation=not self.scene.shows_deviation))

    def action_toggle_hull(self) -> None:
        self._show(replace(self.scene, shows_hull=not self.scene.shows_hull))

    def action_toggle_curves(self) -> None:
        self._flips_curves = not self._flips_curves
        self._show(self.scene)

    def action_new_run(self) -> None:
        form = RunForm(self.session.recipe)
        self.app.push_screen(form, lambda recipe: self._open_run(recipe) if recipe else None)

    @property
    def _plot(self) -> PlotPanel:
        return self.solution if self._main == "solution" else self.space

    def _save(self, what: str, kind: str, write: Callable[[Scene, Path], None]) -> None:
        def tell(path: Path | None) -> None:
            if path:
                self.notify(shown(f"Saved {what} in {path}"), markup=False)

        scene = self.scene
        name = exporting.suggested_name(scene, kind)
        self.app.push_screen(SavePrompt(what, name, lambda path: write(scene, path)), tell)

    def _select(self, scene: Scene) -> None:
        if scene.picked is not None:
            self._detail = "member"
        elif self._detail == "member":
            self._detail = "race" if scene.frame.is_race else "step"
        if scene.attention != self.scene.attention:
            self._attend(scene)
        self._show(scene)

    def _attend(self, scene: Scene) -> None:
        self.session.player.order(lambda playback: playback.attend(scene.attention))

    def _show(self, scene: Scene, *, in_turns: bool = False) -> None:
        """At speed, figures and curves take turns: nobody could read them in every frame."""
        self.scene = scene
        trouble = self._reload_trouble or scene.frame.trouble
        wanted = Panels(
            levels=len(scene.betas),
            contenders=len(scene.frame.contenders),
            has_hint=bool(self.session.recipe.hint),
            has_gap=self.session.solver.is_wanted,
            flips_curves=self._flips_curves,
            detail=self._detail,
            elongation=self.session.positions.elongation,
            main="notice" if trouble or not scene.frame.has_members else self._main,
        )
        self.put(arrange(self.app.size, wanted))
        reloads = bool(self.session.recipe.own_files)
        hints = key_hints(scene.frame, closes=not self.is_first, reloads=reloads)
        if hints != self._keys.subject:
            self._keys.show(hints)
        back = [
            "esc goes back" if self._reload_trouble else ", goes back"
        ] * scene.frame.has_members
        self._notice.show((trouble, " · ".join(["R reloads"] * reloads + back)))
        for sheet in (*self._lively, *(next(self._turns) if in_turns else self._calm)):
            sheet.show(scene)
