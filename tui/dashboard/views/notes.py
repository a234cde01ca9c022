"""The heading, and the lines under the timeline: the task, what was read, hints and caveats."""

from ...output.numbers import narrow_text
from ...plotting.axes import short_number
from ...plotting.lines import Line, cropped, span, spread, width_of
from .scene import Scene

_WIDEST_RATE = "1.23M"
_SHORTEST_NAME = 8


def heading(scene: Scene, width: int) -> Line:
    """As much of the heading as fits. It always says so if the costs are random."""
    instance, frame = scene.instance, scene.frame
    title = instance.kind.title(instance)
    problem = title.replace("-", " ", instance.problem.count("-"))
    parameters = title.removeprefix(instance.problem).lstrip(", ")
    who = f"race of {len(frame.contenders)}" if frame.is_race else scene.contender.title
    seed = f"seed {scene.snapshot.settings.seed}"
    is_random = instance.costs_title.startswith("random ")
    source = "" if instance.weights == "given" else instance.weights
    bare_costs = costs = "random weights" if is_random else source
    if instance.instance_seed is not None:
        costs += f" (seed {instance.instance_seed})"
    forced = len(instance.included) + len(instance.excluded)
    aim, costs_title = scene.sense.either("", "maximised"), instance.costs_title
    if instance.function:
        aim, costs_title, costs, bare_costs = "", instance.function.title, "", ""
    asked = [aim, f"{forced:,} forced" * bool(forced)]
    unit = "/s with skipped · " if frame.counts_skipped else "/s · "
    rate = short_number(frame.rate) + unit if frame.rate else ""
    # The first choices leave room for any rate, so that the heading does not change with it.
    least_room = width - width_of([span(f" {_WIDEST_RATE}{unit}full speed ")])
    room = least_room if rate else width - width_of([span(f" {frame.pace} ")])
    choices = [
        ([problem, *asked, costs_title, who, seed], least_room),
        ([parameters, *asked, costs_title, who, seed], least_room),
        ([parameters, *asked, costs, who, seed], room),
        ([parameters, *asked, costs, who], room),
        ([parameters, *asked, costs], room if not parameters else 0),
        ([parameters, *asked, bare_costs, who], room),
        ([parameters, *asked, bare_costs], room),
        ([parameters, bare_costs * is_random], room),
        ([bare_costs], room),
    ]
    name, rest = [span(f" {instance.name}", "key")], []
    for parts, limit in choices:
        rest = [span("".join(f" · {part}" for part in parts if part))]
        if width_of(name + rest) <= limit:
            break
    name = cropped(name, max(room - width_of(rest), _SHORTEST_NAME))
    rate = rate if width_of(name + rest) <= room or not is_random else ""
    return spread(name + rest, [span(f" {rate}{frame.pace} ", "dim")], width)


def task(scene: Scene, *, is_short: bool = False) -> str:
    instance = scene.instance
    if instance.function:
        return f"Among the strings of {instance.kind.title(instance)}: {instance.function.title}."
    if not instance.variances.any():
        aim = scene.sense.either("at the least cost", "for the most gain")
    elif is_short:
        aim = scene.sense.either("at the least budget", "for the most sure gain")
    else:
        aim = scene.sense.either("at the least budget kept", "for the most gain reached")
        aim += " with chance α"
    return f"Choose {instance.kind.task(instance)}, {aim}."


def notes(scene: Scene, hint: str, width: int, most: int, *, is_tight: bool) -> list[Line]:
    """At most `most` notes, those of lowest rank. If tight, any other replaces the task."""
    findings, sentence = scene.frame.findings, [span(f" {task(scene)}")]
    if width_of(sentence) > width:
        sentence = [span(f" {task(scene, is_short=True)}")]
    ranked: list[tuple[int, Line]] = [(6, sentence)]
    if findings.reading:
        ranked.append((5, [span(f" {findings.reading}", "dim")]))
    if scene.proof.if_independent:
        ranked.append((4, _correlation_effect(scene)))
    if hint:
        ranked.append((3, [span(" Look: ", "best-bold"), span(hint)]))
    if scene.printed:
        ranked.append((2, [span(" Printed (l): ", "accent"), span(scene.printed[-1])]))
    if findings.caveats:
        headlines = "; ".join(caveat.headline for caveat in findings.caveats)
        ranked.append((1, [span(" Warning (enter): ", "warn-bold"), span(headlines, "warn")]))
    if scene.frame.outcome:
        ranked.append((0, [span(f" {scene.frame.outcome}", "accent-bold")]))
    ranked = ranked[1:] if is_tight and ranked[1:] else ranked
    kept = sorted(range(len(ranked)), key=lambda index: ranked[index][0])[:most]
    return [ranked[index][1] for index in sorted(kept)]


def notes_in_full(scene: Scene) -> list[Line]:
    findings = scene.frame.findings
    plain = [task(scene), findings.reading, *(f"Assumed: {each}" for each in findings.assumptions)]
    if scene.proof.if_independent:
        plain.append(scene.proof.findings(scene.instance).correlation_effect)
    return [
        *([span(words)] for words in plain if words),
        *([span("Warning: ", "warn-bold"), span(caveat.text)] for caveat in findings.caveats),
    ]


def _correlation_effect(scene: Scene) -> Line:
    claimed, real_cost = scene.proof.if_independent[scene.level]
    really = scene.sense.either("needs", "reaches")
    words = f"claims {narrow_text(claimed.fields['cost'])}; its choice really {really} "
    return [span(" Correlated: ", "accent"), span(f"independence {words}{narrow_text(real_cost)}")]
