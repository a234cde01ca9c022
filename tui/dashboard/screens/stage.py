"""What a run's screen shows, and how it follows its session. Its keys are in the subclasses."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from textual.app import ComposeResult
from textual.geometry import Region
from textual.message import Message

from ..launch.recipe import Recipe
from ..playback.frame import Status
from ..playback.lookups import FirstHolding
from ..playback.player import Command
from ..playback.session import Session
from ..playback.why import Subject
from ..views.notes import notes
from ..views.pseudocode import summaries
from ..views.scene import Scene, first_scene
from ..widgets import bars
from ..widgets.catalogue import ANCESTRY, MEMBER, PANELS, RACE, SIZES
from ..widgets.declaration import PanelKind, Place, ScenePanel
from ..widgets.layout import ROOMY_HEIGHT, SMALLEST, Choice, arrange, is_too_small
from ..widgets.panels import NoticePanel
from .actions import actions_for, guide_for, idle_keys, key_hints
from .base import PanelScreen

_BREATH_SECONDS = 0.008
_START_POLL_SECONDS = 0.2
_WAITING = "Waiting for the first population…"
_COMPILING = "Compiling the algorithm… This takes some seconds, once for each change of its file."


class News(Message):
    """The player has a new frame, or the solver a new answer."""


class Stage(PanelScreen):
    def __init__(self, session: Session, open_run: Callable[[Recipe], None]) -> None:
        scene = first_scene(session)
        super().__init__(actions_for(scene), guide_for(scene), summaries(scene))
        self.session, self.open_run, self.scene = session, open_run, scene
        # After a reload, the objective may be one that the earlier picture cannot show.
        picture = session.recipe.picture
        self.choice = Choice(picture * (picture not in idle_keys(scene)), self.usual_detail)
        self.reload_error = ""
        self.panels = {name: panel.widget() for name, panel in PANELS.items()}
        self._large = [panel for panel in self.panels.values() if panel.kind.place is Place.LARGE]
        self._heading, self._timeline = bars.Heading("heading"), bars.TimelineBar("timeline")
        self._notes, self._keys = bars.Notes("notes", []), bars.Keys("keys")
        self._notice = NoticePanel("notice")
        self._save_failure = ""
        self._turn = 0
        self._asked: Subject | None = None

    @property
    def large_panel(self) -> ScenePanel:
        keyed = (panel for panel in self._large if panel.kind.key == self.choice.key)
        return next(panel for panel in keyed if panel.kind.applies(self.scene))

    @property
    def usual_detail(self) -> PanelKind:
        return RACE if self.scene.frame.is_race else SIZES

    def compose(self) -> ComposeResult:
        yield from (self._heading, self._timeline, self._notes, *self.panels.values())
        yield from (self._notice, self._keys, bars.TooSmall("too-small", ()))

    def on_mount(self) -> None:
        self.scene = replace(self.scene, has_ramp=not self.app.current_theme.ansi)
        self._tell_selection(self.scene)
        if condition := self.session.recipe.until:
            lookup = FirstHolding(condition, self.session.solver)
            self.send(lambda playback: playback.look_up(lookup))
        self.session.start(lambda: self.post_message(News()))
        self.show(self.scene)
        self._start_timer = self.set_interval(_START_POLL_SECONDS, self._follow_start)
        stated = " ".join(caveat.text for caveat in self.scene.frame.findings.caveats)
        for warning in self.session.recipe.warnings:
            if warning not in stated:
                self.tell(warning, "warning", timeout=10)

    def on_unmount(self) -> None:
        self.session.stop()

    def on_resize(self) -> None:
        self.show(self.scene)

    def on_screen_resume(self) -> None:
        self.on_news()

    def on_news(self) -> None:
        frame, proof = self.session.news()
        if frame.status is Status.FAILED and not frame.error:
            self.app.exit()
        failure = str(self.session.player.save_failure or "")
        if failure and failure != self._save_failure:
            self.tell(f"{failure}; the run goes on", "error")
        self._save_failure = failure
        if self.is_active:
            is_flowing = not frame.is_readable and frame.status is self.scene.frame.status
            has_begun = frame.has_members or frame.error
            printed = self.session.player.printout.lines() if has_begun else ()
            scene = replace(self.scene, frame=frame, proof=proof, printed=printed)
            self.show(scene, in_turns=is_flowing)
        # However long drawing took, painting and keys get their turn before the next frame.
        asyncio.get_running_loop().call_later(_BREATH_SECONDS, self.session.ask_again)

    def send(self, command: Command) -> None:
        self.session.player.send(command)

    def prefer(self, detail: PanelKind) -> None:
        self.choice = self.choice._replace(detail=detail)

    def select(self, scene: Scene) -> None:
        if scene.picked is not None:
            self.prefer(MEMBER)
        elif self.choice.detail is MEMBER:
            self.prefer(self.usual_detail)
        if scene.selection != self.scene.selection:
            self._tell_selection(scene)
        self.show(scene)

    def show(self, scene: Scene, *, in_turns: bool = False) -> None:
        """Draw a scene. `in_turns` draws only one small panel, since at speed none is readable."""
        self.scene = scene
        large = self._large
        small = [self._heading, *(panel for panel in self.panels.values() if panel not in large)]
        self._turn = (self._turn + 1) % len(small)
        if not in_turns or self._turn == 0:
            self._show_frame_around(scene)
        for widget in (self._timeline, *large, *([small[self._turn]] if in_turns else small)):
            widget.show(scene)
        self._ask_why(scene.subject if self.panels[ANCESTRY.id].display else None)

    def _follow_start(self) -> None:
        """No frames come while a user's algorithm is loaded and compiled, so it is polled."""
        if self.scene.frame.status is Status.COMPILING:
            self._show_frame_around(self.scene)
        else:
            self._start_timer.stop()

    def _ask_why(self, subject: Subject | None) -> None:
        """The player forgets the answer when the run moves, so it may have to be asked again."""
        is_forgotten = subject and not self.scene.frame.why and self.session.player.is_idle
        is_latest = self.scene.frame is self.session.player.frame
        if subject != self._asked or (is_forgotten and is_latest):
            self._asked, self.scene = subject, replace(self.scene, ancestor=0)
            self.send(lambda playback: playback.ask_why(subject))

    def _tell_selection(self, scene: Scene) -> None:
        self.send(lambda playback: playback.select(scene.selection))

    def _show_frame_around(self, scene: Scene) -> None:
        """Place the panels, and show the notes above them and the keys below."""
        recipe, (width, height) = self.session.recipe, self.app.size
        is_early = recipe.early_hint and len(set(scene.snapshot.best_members)) < 2
        hint = recipe.early_hint if is_early else recipe.hint
        most = 0 if self.choice.is_maximised else 4 if height >= ROOMY_HEIGHT else 2
        is_tight = height <= SMALLEST.height + 1 and not self.choice.key
        lines = notes(scene, hint, width, most, is_tight=is_tight)
        error = self.reload_error or scene.frame.error
        self.put(self._regions_for(len(lines), bool(error) or not scene.frame.has_members))
        self._notes.show(lines)
        reloads = bool(recipe.own_files or recipe.instance_file)
        asks_why = self.choice.key == ANCESTRY.key
        hints = key_hints(scene, closes=not self.is_first, reloads=reloads, asks_why=asks_why)
        if hints != self._keys.subject:
            self._keys.show(hints)
        back = ["esc goes back" if self.reload_error else ", goes back"] * scene.frame.has_members
        advice = " · ".join(["R reloads"] * reloads + back)
        waiting = _COMPILING if self.session.player.is_compiling_own else _WAITING
        self._notice.show((error, advice if error else waiting))

    def _regions_for(self, note_rows: int, shows_notice: bool) -> dict[str, Region]:
        size = self.app.size
        if is_too_small(size):
            return {"too-small": size.region}
        regions, body = {}, size.region
        for bar, rows in (("heading", 1), ("timeline", 1), ("notes", note_rows)):
            if rows:
                regions[bar], body = body.split_horizontal(rows)
        body, regions["keys"] = body.split_horizontal(-1)
        if shows_notice:
            return regions | {"notice": body}
        is_roomy = size.height >= ROOMY_HEIGHT
        return regions | arrange(body, self.scene, self.choice, is_roomy=is_roomy)
