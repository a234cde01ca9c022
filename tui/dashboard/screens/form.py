"""The form that starts a run from inside: a ready scenario, or the viewer's own choices."""

import dataclasses
import os
import threading
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.dom import DOMNode
from textual.message import Message
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Button, Input, Label, OptionList

from ....engine.model import RISKS
from ....engine.search import ALGORITHMS, MUTATIONS, algorithm_options
from ....engine.user_code import names_code
from ....instances.base.spelling import dashed
from ....instances.generators.built_in import FAMILIES, Family, family_of
from ....instances.generators.weights import SETTINGS
from ....instances.model.kinds import CUSTOM, KINDS, LOADABLE
from ....instances.model.load_options import LOAD_OPTIONS
from ...output.console import shown
from ..launch.recipe import Recipe
from ..launch.request import (
    FORCING,
    FieldErrors,
    Request,
    is_made_by_code,
    load_fields,
    path_fields,
    problem_fields,
    reading_fields,
    request_of,
)
from ..launch.scenarios import SCENARIOS
from ..widgets.choices import OneOf, PathSuggester, Rows, SomeOf

_PLACEHOLDERS = {
    "instance": "a file, mine.py:lotz(n=50), or one below at any size",
    "weights": "uniform, degree, negative, or a file; empty: its own",
    "own_algorithm": "mine.py:search(rate=2); convex-mu-plus-one(mu=5)",
    "budget": "evaluations, such as 1e6; empty: 10M",
    "seed": "empty: a new one is drawn",
    "alpha": "such as 0.9 0.99 1-1e-6; empty: ten levels",
}
_SHORT_HELPS = {
    "require": "rules such as load <= 995, with ; between them",
    "maximise": "yes if the numbers are gains",
    "directed": "yes or no; empty: as the file says",
    "include": "labels to force in, with ; between; an edge is A,B",
    "exclude": "labels to force out",
    "cv": "deviation as a share of a lone cost, such as 30%",
    "rate": "bits that a mutation flips on average; empty: 1",
    "heavy_tail": "exponent of a power law on the rate, such as 1.5",
}
# A longer hint would be cut off in its field, so it stands below that.
_LONGEST_PLACEHOLDER = 55
_OF_ANY_INSTANCE = ("instance_seed", *FORCING)
_BUILT_IN = (*FAMILIES, Family("lotz-30", CUSTOM, "a function: leading ones, trailing zeros"))


@dataclasses.dataclass
class Loaded(Message, bubble=False):
    outcome: Recipe | Exception


class RunForm(ModalScreen[Recipe]):
    # The automatic focus may scroll before there is a layout, and so hide the first row.
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss", "Cancel"),
        Binding("enter", "start", "Start"),
        Binding("up", "app.focus_previous", "Previous field"),
        Binding("down", "app.focus_next", "Next field"),
    ]

    def __init__(self, current: Recipe) -> None:
        super().__init__()
        self._current, self._request = current, request_of(current)
        self.is_loading = False

    def compose(self) -> ComposeResult:
        request = self._request
        scenarios = [Content(shown(f"{each.title:<14}{each.hint}")) for each in SCENARIOS]
        families = [Content(f"{each.example:<13}{each.words}") for each in _BUILT_IN]
        problems = {"": "automatic"} | {name: name.replace("-", " ") for name in LOADABLE}
        algorithms = {
            name: f"{each.title} ({each.credit})" if each.credit else each.title
            for name, each in ALGORITHMS.items()
        }
        with _FormScroller(classes="dialog") as dialog:
            dialog.border_title = "New run"
            dialog.border_subtitle = shown(
                "up/down move · space ticks · right completes · enter starts · esc cancels"
            )
            yield Label("A ready scenario", classes="section")
            yield Rows(*scenarios, id="scenarios", compact=True)
            yield Label("Or your own. The instance", classes="section later")
            yield _row(_input("instance", request.instance))
            yield _row(Rows(*families, id="built_in", compact=True))
            yield _row(OneOf(problems, request.problem, id="problem"))
            yield from (_load_row(name, request) for name in (*problem_fields(), *FORCING))
            yield Label("The costs, and how sure to be", id="costs", classes="section later")
            yield _row(_input("weights", request.weights))
            yield from (_load_row(name, request) for name in ("cv", "instance_seed"))
            yield _row(_input("alpha", request.alpha))
            yield _row(OneOf({name: name for name in RISKS}, request.risk, id="risk"))
            yield Label("The search; several algorithms make a race", classes="section later")
            yield _row(SomeOf(algorithms, request.algorithms, id="algorithms"))
            yield _row(_input("own_algorithm", request.own_algorithm))
            for name, option in algorithm_options().items():
                yield _hinted_row(name, request.options.get(name, ""), option.help)
            yield _row(OneOf({name: name for name in MUTATIONS}, request.mutation, id="mutation"))
            yield _row(_input("budget", request.budget))
            yield _row(_input("seed", request.seed))
            yield Horizontal(Label(), Button("Start", compact=True), classes="row")
            yield Label("How the file is read", id="reading", classes="section later")
            yield from (
                _load_row(name, request) for name in reading_fields() if name != "instance_seed"
            )

    def on_mount(self) -> None:
        self.query_one("#scenarios").focus(scroll_visible=False)
        self._show_what_applies()

    def on_input_changed(self, event: Input.Changed) -> None:
        """What was said of the present instance is not said of another, so it is cleared."""
        if event.input.id == "instance":
            request = self._request
            is_same = event.value.strip() == request.instance
            for name, present in {**request.load_options, "weights": request.weights}.items():
                field = self.query_one(f"#{name}", Input)
                if field.value in ("", present) and name != "graphs":
                    field.value = present if is_same else ""
            if (problem := self.query_one("#problem", OneOf)).value in ("", request.problem):
                problem.value = request.problem if is_same else ""
                problem.refresh()
        if event.input.id in ("instance", "weights", "own_algorithm"):
            self._show_what_applies()

    def on_chosen(self) -> None:
        self._show_what_applies()

    def _show_what_applies(self) -> None:
        """Hide the fields that the instance, its problem and the ticked algorithms do not read."""
        source, request = self._typed("instance"), self._request
        family = None if os.path.exists(source) else family_of(source)  # noqa: PTH110 (Path's may raise)
        usual, is_code = family.problem if family else "", is_made_by_code(source)
        # What a user's file makes is not known until it has run.
        has_sums = not is_code or names_code(source)
        if source == request.instance:
            present = self._current.runs[0].instance
            usual, has_sums = present.problem, not present.function
        problem = self._chosen("problem") or usual
        ticked = [ALGORITHMS[name] for name in self.query_one(SomeOf).values]
        read = {option.name for each in ticked for option in each.options}
        reads_file = not family or self._typed("weights") not in ("", *SETTINGS)
        applies = {
            **{name: reads_file or bool(self._typed(name)) for name in load_fields()},
            **dict.fromkeys(_OF_ANY_INSTANCE, True),
            # What problem a new file poses is not known until it is read.
            **{name: not problem or name in KINDS[problem].options for name in problem_fields()},
            **{name: name in FORCING for name in load_fields() if is_code},
            **dict.fromkeys(("problem", "weights"), not is_code),
            **dict.fromkeys(("alpha", "risk"), has_sums),
            **{name: name in read for name in algorithm_options()},
            "mutation": any(each.takes_mutation for each in ticked)
            or bool(self._typed("own_algorithm")),
        }
        for name, is_shown in applies.items():
            self._row_of(name).display = is_shown
        self.query_one("#costs").display = has_sums
        self.query_one("#reading").display = any(
            applies[name] for name in reading_fields() if name not in _OF_ANY_INSTANCE
        )

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if event.option_list.id == "built_in":
            field = self.query_one("#instance", Input)
            field.value = _BUILT_IN[event.option_index].example
            field.focus()
            return
        scenario, seconds = SCENARIOS[event.option_index], self._current.solve_seconds
        self._load(lambda: dataclasses.replace(scenario.recipe(), solve_seconds=seconds))

    @on(Input.Submitted)
    @on(Button.Pressed)
    def action_start(self) -> None:
        def typed(names: Iterable[str]) -> dict[str, Any]:
            return {name: self._typed(name) * self._row_of(name).display for name in names}

        def chosen(name: str, default: str) -> str:
            return self._chosen(name) if self._row_of(name).display else default

        request = Request(
            **typed(_PLACEHOLDERS),
            options=typed(algorithm_options()),
            load_options=typed(load_fields()),
            problem=chosen("problem", ""),
            risk=chosen("risk", Request.risk),
            mutation=chosen("mutation", Request.mutation),
            algorithms=self.query_one(SomeOf).values,
        )
        self._load(lambda: request.recipe(self._current))

    def on_loaded(self, event: Loaded) -> None:
        self._set_loading(False)
        if isinstance(event.outcome, Recipe):
            self.dismiss(event.outcome)
        elif isinstance(event.outcome, FieldErrors):
            self._show_errors(event.outcome.causes)
        else:
            raise event.outcome

    def _typed(self, field: str) -> str:
        return self.query_one(f"#{field}", Input).value.strip()

    def _chosen(self, field: str) -> str:
        return self.query_one(f"#{field}", OneOf).value

    def _row_of(self, field: str) -> DOMNode:
        return self.query_one(f"#{field}").query_ancestor(".row")

    def _show_errors(self, causes: dict[str, str]) -> None:
        for label in reversed(list(self.query(".error").results(Label))):
            field = str(label.name)
            label.update(shown(causes.get(field, "")))
            label.display = field in causes
            if field in causes:
                self._row_of(field).display = True
                self.query_one(f"#{field}").focus()

    def _load(self, make: Callable[[], Recipe]) -> None:
        if not self.is_loading:
            self._set_loading(True)
            load_for(self, make)

    def _set_loading(self, is_loading: bool) -> None:
        self.is_loading = is_loading
        self.query_one(Button).label = shown("Loading…") if is_loading else "Start"


class _FormScroller(VerticalScroll, can_focus=False, inherit_bindings=False):
    """Scrolls after the focus, and leaves the arrow keys to the form."""


def _input(name: str, value: str, hint: str = "") -> Input:
    field = Input(value, placeholder=_PLACEHOLDERS.get(name, hint), id=name, compact=True)
    field.cursor_blink = False
    if name in ("instance", "weights", "own_algorithm", *path_fields()):
        field.suggester = PathSuggester()
    return field


def _load_row(name: str, request: Request) -> Horizontal:
    option = LOAD_OPTIONS[name]
    choices = "yes or no" if option.kind is bool else ", ".join(option.choices)
    hint = (f"{choices}. " * bool(choices)) + option.help
    return _hinted_row(name, request.load_options.get(name, ""), hint)


def _hinted_row(name: str, value: str, hint: str) -> Horizontal:
    hint = shown(_SHORT_HELPS.get(name, hint))
    if len(hint) <= _LONGEST_PLACEHOLDER:
        return _row(_input(name, value, hint))
    return _row(_input(name, value), Label(hint, classes="hint", markup=False))


def _row(field: Widget, *below: Widget) -> Horizontal:
    error = Label(classes="error", name=field.id, markup=False)
    error.display = False
    return Horizontal(Label(dashed(str(field.id))), Vertical(field, error, *below), classes="row")


def load_for(screen: Widget, make: Callable[[], Recipe]) -> None:
    """Make a recipe on a thread, and post `Loaded`. Quitting would wait for a Textual worker."""

    def work() -> None:
        try:
            screen.post_message(Loaded(make()))
        except Exception as error:
            screen.post_message(Loaded(error))

    threading.Thread(target=work, name="fractile-loader", daemon=True).start()
