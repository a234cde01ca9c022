"""The keys that change the question, and those that save what is on screen."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from ....instances.base.files import replacing
from ....instances.model.naming import Names
from ...output.console import shown
from ...output.numbers import alpha_text
from ..launch.recipe import Recipe
from ..launch.variations import typed_name, with_alpha, with_forcing
from ..playback.frame import Status
from ..views import exporting
from ..views.scene import Scene
from ..widgets.screenshot import screenshot
from ..widgets.sheet import Sheet
from .prompts import ChangePrompt, SavePrompt
from .stage import Stage

_ANY_TABLE = ".csv, .xlsx or .json"


class Deciding(Stage):
    def as_svg(self) -> str:
        sheets = (child for child in self.children if isinstance(child, Sheet))
        return screenshot(sheets, self.size.height, dark=self.app.current_theme.dark)

    def action_change_alpha(self) -> None:
        selected = alpha_text(self.scene.beta).replace("−", "-")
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
        question = f"Which {instance.kind.noun}? Write in {label}, out {label} or free {label}."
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
            self.notify(shown(f"The exact solver has no answer: {cause}"), markup=False)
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
            self.notify(shown(str(error)), severity="error", markup=False)
        else:
            self.notify(shown(f"Saved the screen in {path}"), markup=False)

    def _ask_for_change(
        self, title: str, question: str, suggestion: str, change: Callable[[Recipe, str], Recipe]
    ) -> None:
        """The changed runs keep their seeds, and open where these stand."""
        frame = self.scene.frame
        recipe = replace(
            self.session.recipe,
            at=frame.position,
            until=None,
            paused=frame.status is not Status.RUNNING,
            beta=self.scene.beta,
            picture=self.choice.key,
        )
        question += " The run is then repeated up to here."
        if recipe.save:
            question += f" {recipe.save} keeps the present run."
        prompt = ChangePrompt(title, question, suggestion, partial(change, recipe))
        self.app.push_screen(prompt, lambda changed: self.open_run(changed) if changed else None)

    def _save(
        self, what: str, formats: str, kind: str, write: Callable[[Scene, Path], None]
    ) -> None:
        def tell(path: Path | None) -> None:
            if path:
                self.notify(shown(f"Saved {what} in {path}"), markup=False)

        name = exporting.suggested_name(self.scene, kind)
        inputs = self.session.recipe.input_files
        prompt = SavePrompt(f"Save {what} as {formats}:", name, partial(write, self.scene), inputs)
        self.app.push_screen(prompt, tell)
