"""Every action of a run's screen, once, and the words that its help explains.

The keys, the help and the palette all come from here.
"""

from typing import NamedTuple

from textual.binding import Binding, BindingType

from ....engine.runs import CONDITION_HELP
from ...plotting.lines import glyphs
from ..playback.frame import Status
from ..views.scene import Scene
from ..widgets.catalogue import PANELS


class Action(NamedTuple):
    keys: str
    """The keys by Textual's names, with commas between them."""
    label: str
    """The keys as a person reads them."""
    call: str
    words: str


PROGRAM = [
    Action("t", "t", "app.switch_theme", "Light or dark theme"),
    Action("question_mark,f1", "?", "help", "Help"),
    Action("ctrl+p", "ctrl+p", "app.command_palette", "Command palette"),
    Action("ctrl+z", "ctrl+z", "app.suspend_process", "Suspend; fg comes back"),
    Action("q", "q", "leave", "Quit"),
]

ACTIONS = {
    "Play": [
        Action("space", "space", "toggle_pause", "Pause or play"),
        Action("full_stop", ".", "step(1)", "Step one evaluation"),
        Action("comma", ",", "step(-1)", "Step back"),
        Action("n", "n", "next_change", "Run to the next change"),
        Action("plus,equals_sign", "+", "faster", "Speed up"),
        Action("minus", "-", "slower", "Slow down"),
        Action("f", "f", "full_speed", "Full speed, on or off"),
        Action("r", "r", "restart", "Restart, with the same seed"),
        Action("R", "R", "reload", "Reload your file, up to here"),
    ],
    "Seek": [
        Action("left_square_bracket", "[", "leap(0.5)", "Seek back to half"),
        Action("right_square_bracket", "]", "leap(2)", "Seek ahead to double"),
        Action("home", "home", "seek(0)", "Seek to the start"),
        Action("end", "end", "seek_end", "Seek to the end"),
        Action("g", "g", "go_to", "Go to a number or a condition"),
        Action("i", "i", "improvement(True)", "The next improvement"),
        Action("I", "I", "improvement(False)", "The previous improvement"),
    ],
    "Inspect": [
        Action("up", "up", "level(-1)", "Select the α above"),
        Action("down", "down", "level(1)", "Select the α below"),
        Action("left", "left", "member(-1)", "Select the previous member"),
        Action("right", "right", "member(1)", "Select the next member"),
        Action("enter", "enter", "details", "Notes, step, member in full"),
        Action("escape", "esc", "deselect", "Cancel, or clear the selection"),
        Action("tab", "tab", "contender", "Next algorithm of a race"),
        Action("m", "m", "pin", "Pin the member, to compare"),
        Action("less_than_sign", "<", "element(-1)", "Select the previous element"),
        Action("greater_than_sign", ">", "element(1)", "Select the next element"),
    ],
    "Decide": [
        Action("A", "A", "change_alpha", "Add or change an α"),
        Action("F", "F", "force", "Force an element in or out"),
        Action("S", "S", "save_answer", "Save the proven choice"),
        Action("s", "s", "save_solution", "Save the member to a file"),
        Action("p", "p", "save_population", "Save the population"),
        Action("P", "P", "save_screen", "Save the screen as SVG"),
    ],
    "Plot": [
        Action("M", "M", "maximise", "Whole screen, and back"),
        Action("z", "z", "zoom(1.6)", "Zoom in"),
        Action("x", "x", "zoom(0.625)", "Zoom out"),
        Action("H,shift+left", "H", "pan(-1, 0)", "Pan left"),
        Action("J,shift+down", "J", "pan(0, -1)", "Pan down"),
        Action("K,shift+up", "K", "pan(0, 1)", "Pan up"),
        Action("L,shift+right", "L", "pan(1, 0)", "Pan right"),
        Action("a,0", "a", "automatic_limits", "Automatic limits"),
        Action("v", "v", "toggle_axis", "Variance or std deviation"),
        Action("e", "e", "toggle_hull", "Exact hull, on or off"),
        Action("c", "c", "toggle_curves", "Curves, on or off"),
    ],
    "Program": [Action("o", "o", "new_run", "Open a new run or scenario"), *PROGRAM],
}

Actions = dict[str, list[Action]]


GUIDE = {
    "the task": "Choose elements (items, nodes or edges) that meet a constraint. Each has an "
    "uncertain cost, so a choice has a mean μ and a variance, whose root is the std dev σ.",
    "g(x), α": "g(x) = μ + K σ is the budget that a choice x stays within with probability α. "
    "Lower is better, and a higher α makes variance count for more. With gains, g(x) = μ − K σ is "
    "the floor that it reaches, and higher is better.",
    "member": "A choice that the algorithm keeps. In each evaluation it copies one (the parent), "
    "flips a few elements in or out, and accepts or rejects the result (the child).",
    "hull, layer": "The plot has a point for each member; down and left is better (right, for "
    "gains). Only the corners of the lower hull (layer 1) can be best for some α. Layer 2 is the "
    "hull of the rest, and so on to the deepest. The infeasible come last. Labels say which corner "
    "is best for which α.",
    "copies": "×3 marks three members on one point. Only one of them is a corner, so each copy "
    "lies on a deeper layer than the last.",
    "a step": "The plot marks the parent, the child and the member pushed out. The child's layer "
    "is counted before anyone leaves. If the hull changed, the old one is dotted.",
    "exact hull": "That of all feasible choices, proved by a solver in the background. Until all "
    "of it is proved, only the optima that are known are marked.",
    "same g(x)": "Points on this curve cost as much as the best at the selected α.",
    "gap": 'How far the best lies from the optimum. "At most" means that only a bound is proved so '
    "far.",
    "violation": "How far a choice is from meeting the constraint. At 0 it is feasible.",
    "the line": "Among the items, it has the chosen on one side and the rest on the other, at the "
    "rate at which this α trades mean for variance. Rules and covers keep some on the wrong side.",
    "improvement": "A better g(x) than any before, at the selected α. The timeline marks each with "
    "a bar.",
    "condition": f"g goes to the first evaluation at which one holds: {CONDITION_HELP}.",
    "why": "w shows what became of the recent offspring, where the member on show came from, and "
    "whether one or two flips would improve it. Up and down then move in its ancestry.",
    "shade": "Where members differ in violation, the densest are the nearest to feasible. Those in "
    "a sliding window are lit.",
    "optimal?": "Optimal for the model, but a warning speaks against the model. enter has it.",
    "race": "Several algorithms at the same evaluation. The (1+1) EA runs one search for each α, "
    "each with the whole budget. Convex memetic is ours, not the paper's, and its evaluations are "
    "moves of a local search.",
    "mouse": "Click a member, an element, an α, a curve or the timeline. Drag to pan, and turn the "
    "wheel to zoom. Shift and an arrow key pans too.",
}


_FUNCTION_GUIDE = {
    "the task": "Find the bits for which a function is best. It gives one value or two.",
    "front, layer": "With two objectives the plot has a point for each member. Front 1 has those "
    "that no other dominates, front 2 those of the rest, and so on. A convex algorithm has layers "
    "instead: the hull, then the hull of the rest. The infeasible come last.",
    "gap": "How far the best lies from the optimum that was given to from_function. With two "
    "objectives that is the stated front, and the condition optimal waits for all of it.",
    "improvement": "A better value of the selected objective. The timeline marks each with a bar.",
}
_OF_ANY_OBJECTIVE = ("member", "a step", "violation", "condition", "why", "shade")


def guide_for(scene: Scene) -> dict[str, str]:
    shared = {term: scene.worded(GUIDE[term]) for term in _OF_ANY_OBJECTIVE}
    return GUIDE if scene.has_sums else _FUNCTION_GUIDE | shared


def idle_keys(scene: Scene) -> set[str]:
    """The keys that have no meaning for this run's objective."""
    return {*"ASbv" * (not scene.has_sums), *"zxHJKLae" * scene.has_one_axis}


def actions_for(scene: Scene) -> Actions:
    idle = idle_keys(scene)
    return {
        group: [a._replace(words=scene.worded(a.words)) for a in actions if a.label not in idle]
        for group, actions in run_actions().items()
    }


def run_actions() -> Actions:
    """`ACTIONS`, and the keys that the table of panels names."""
    keys = {panel.key: panel for panel in reversed(list(PANELS.values())) if panel.key}
    actions = each_action(ACTIONS)
    taken = {key for action in actions for key in (action.label, *action.keys.split(","))}
    if clash := taken & keys.keys():
        raise ValueError(f"the key of the panel {keys[min(clash)].id} is in use already")
    pictures = [
        Action(key, key, f"picture({key!r})", panel.key_words or f"Show or hide {panel.id}")
        for key, panel in reversed(keys.items())
    ]
    return ACTIONS | {"Plot": [*pictures, *ACTIONS["Plot"]]}


def each_action(actions: Actions) -> list[Action]:
    return [action for group in actions.values() for action in group]


def bindings_of(actions: Actions) -> list[BindingType]:
    return [Binding(each.keys, each.call, each.words, show=False) for each in each_action(actions)]


def key_hints(
    scene: Scene, *, closes: bool, reloads: bool, asks_why: bool
) -> list[tuple[str, str]]:
    """The keys for the bottom line, most wanted first."""
    frame, always = scene.frame, [("?", "help"), ("q", "close" if closes else "quit")]
    if frame.progress:
        words, share = frame.progress
        doing = f"cancels · {words}…" + (f" {int(100 * share)} %" if share is not None else "")
        return [("esc", doing), ("space", "stops here"), *always]
    if frame.status is Status.FINISHED:
        playing = [("r", "restart"), (",", "back"), ("o", "new run"), ("w", "why"), ("d", "draw")]
    else:
        playing = [
            ("space", "play" if frame.status.is_at_rest else "pause"),
            *((".", "step"), (",", "back"), ("o", "new run"), ("w", "why"), ("d", "draw")),
            *(("n", "next"), ("+/-", "speed")),
        ]
    looking = [
        ("M", "maximise"),
        ("T", "table"),
        *[("b", "budget")] * scene.has_sums,
        ("c", "curves"),
        *[(glyphs("↑↓"), scene.worded("α"))] * (not scene.has_one_axis),
        (glyphs("←→"), "member"),
    ]
    others = [("g", "go to"), ("i/I", "improvement"), ("f", "full speed"), ("s", "save")]
    if asks_why:
        looking = [each for each in looking if each[0] not in map(glyphs, ("↑↓", "←→"))]
        moving = [(glyphs("↑↓"), "ancestor"), ("o", "new run"), (glyphs("←→"), "member")]
        playing = [("w", "close"), *moving, *(each for each in playing if each[0] != "w")]
    hints = dict([*[("R", "reload")] * reloads, *playing, *looking, *others])
    if frame.status is Status.FINISHED:
        del hints["f"]
    return [*hints.items(), *always]
