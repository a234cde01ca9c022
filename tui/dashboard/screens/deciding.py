"""The keys that change the question, and those that save what is on screen."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from rich.segment import Segment

from ....instances.base.files import replacing
from ....instances.model.naming import Names
from ...plotting.svg import svg_of
from ..launch.recipe import Recipe, typed_name, with_alpha, with_forcing
from ..playback.frame import Status
from ..views import exporting
from ..views.narration import noun_of
from ..views.scene import Scene
from ..widgets.base import LineWidget
from ..widgets.themes import page_colours
from .dialogs import Prompt, SavePrompt
from .stage import Stage

_ANY_TABLE = ".csv, .xlsx or .json"


class Deciding(Stage):
    def as_svg(self) -> str:
        """The screen as one picture. The widgets that are on show must tile it."""
        rows: list[list[Segment]] = [[] for _ in range(self.size.height)]
        widgets = (each for each in self.children if isinstance(each, LineWidget) and each.display)
        for widget in sorted(widgets, key=lambda each: each.region.x):
            for row, strip in enumerate(widget.render_lines(widget.size.region), widget.region.y):
                rows[row].extend(strip)
        return svg_of(rows, *page_colours(dark=self.app.current_theme.dark))

    def action_change_alpha(self) -> None:
        selected = self.scene.score.label.replace("−", "-")
        question = f"Add an α, such as 0.95 or 95%, or change one, as in: {selected} to 0.975"
        self._ask_for_change("Confidence", question, "", with_alpha)

    def action_force(self) -> None:
        scene, suggestion = self.scene, ""
        instance = scene.instance
        if (element := scene.element) is not None:
            is_forced = element in instance.included or element in instance.excluded
            way = "free" if is_forced else "out" if scene.chosen[element] else "in"
            suggestion = f"{way} {typed_name(Names(instance), instance, element)}"
        label = "A,B" if instance.kind.chooses_edges else "LABEL"
        question = f"Which {noun_of(instance)}? Write in {label}, out {label} or free {label}."
        self._ask_for_change("Force", question, suggestion, with_forcing)

    def action_save_solution(self) -> None:
        what = f"member {self.scene.member + 1:,}"
        self._save(what, _ANY_TABLE, "solution", exporting.save_solution)

    def action_save_population(self) -> None:
        self._save("the population", _ANY_TABLE, "population", exporting.save_population)

    def action_save_answer(self) -> None:
        proof = self.scene.proof
        if not proof.answers:
            cause = proof.remark or "it is turned off"
            self.tell(f"The exact solver has no answer: {cause}")
            return
        what = "the proven choice" if all(proof.proven) else "the solver's best, not all proven,"
        self._save(f"{what} for each α", ".csv or .xlsx", "choice", exporting.save_answer)

    def action_save_screen(self) -> None:
        stem = Path(exporting.suggested_name(self.scene, "screen")).stem
        endings = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
        path = next(path for end in endings if not (path := Path(f"{stem}{end}.svg")).exists())
        try:
            with replacing(path) as file:
                file.write(self.as_svg().encode())
        except OSError as error:
            self.tell(error, "error")
        else:
            self.tell(f"Saved the screen in {path}")

    def recipe_here(self) -> Recipe:
        """The present recipe, to be opened where the viewer is and on what they look at."""
        frame = self.scene.frame
        return replace(
            self.session.recipe,
            at=frame.position,
            until=None,
            paused=frame.status is not Status.RUNNING,
            beta=self.scene.beta,
            picture=self.choice.key,
        )

    def _ask_for_change(
        self, title: str, question: str, suggestion: str, change: Callable[[Recipe, str], Recipe]
    ) -> None:
        """Ask for a change, and repeat the runs with it, from the same seeds up to here."""
        recipe = self.recipe_here()
        question += " The run is then repeated up to here."
        if recipe.save:
            question += f" {recipe.save} keeps the present run."
        prompt = Prompt(title, question, suggestion, partial(change, recipe), is_slow=True)
        self.app.push_screen(prompt, lambda changed: self.open_run(changed) if changed else None)

    def _save(
        self, what: str, formats: str, kind: str, write: Callable[[Scene, Path], None]
    ) -> None:
        def tell(path: Path | None) -> None:
            if path:
                self.tell(f"Saved {what} in {path}")

        name = exporting.suggested_name(self.scene, kind)
        inputs = self.session.recipe.input_files
        prompt = SavePrompt(f"Save {what} as {formats}:", name, partial(write, self.scene), inputs)
        self.app.push_screen(prompt, tell)
