"""Conditions: in a long run's past, and as the end of a run."""

from fractile.engine import Run, solve
from fractile.engine.runs.debugging.conditions import parse_condition
from fractile.engine.runs.debugging.finding import first_evaluation
from fractile.engine.runs.timelines import timeline_of

from .measuring import report, solved_settings, timed

LENGTH, LEVEL = 100_000_000, 2


def start(instance, algorithm):
    return Run(instance, algorithm=algorithm, seed=1, evaluations=LENGTH, mutation="nonempty")


def late_conditions(end, optimum):
    """Each of these first holds late in the run, or never."""
    instance, cost = end.instance, end.costs[LEVEL]
    gap = cost / optimum.solutions[LEVEL].cost - 1
    chosen = end.chosen(end.best_members[LEVEL])
    labels = [instance.labels[element] for element in (chosen.argmax(), chosen.argmin())]
    return [
        *("feasible", "optimal", f"gap<{gap * 100.1}%", f"cost<={cost}"),
        *(f"members>={end.max_population}", "stalled 300k", "stalled 3M"),
        *(f"has {label}" for label in labels),
    ]


def conditions():
    """The slowest condition in a past of 100M evaluations, and the rate of running to one."""
    instance = solved_settings()["ca-GrQc.uniform"][0]
    optimum = solve(instance)
    for algorithm in ("gsemo", "convex-gsemo"):
        timeline = timeline_of(start(instance, algorithm))
        timeline.compile()
        seconds = {}
        for text in late_conditions(timeline.seek(LENGTH).snapshot, optimum):
            timeline.seek(LENGTH)
            work = first_evaluation(timeline, parse_condition(text, instance), [LEVEL], optimum)
            seconds[text] = timed(lambda work=work: list(work))
        slowest = max(seconds, key=seconds.get)
        report(f"{algorithm}: {slowest[:30]}", f"{seconds[slowest]:.3f} s", "at most 0.5 s")
        for text in ("gap<0.01%", "stalled 90M", f"has {instance.labels[0]}"):
            waiting = start(instance, algorithm)
            until = timed(lambda waiting=waiting, text=text: waiting.until(text, optimum))
            if (reached := waiting.search.evaluations) > LENGTH // 10:
                plain = timed(lambda a=algorithm, reached=reached: start(instance, a).send(reached))
                report(
                    f"  until {text}: share of the plain rate",
                    f"{plain / until:.2f}",
                    "at least 0.8",
                )


PARTS = [conditions]
