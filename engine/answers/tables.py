"""An answer as the tables of a sheet. New columns go after those of earlier releases."""

from collections.abc import Iterable, Iterator
from typing import Any

from ..model.confidence import DEFAULT_RISK
from ..model.numbers import alpha_of, finite
from ..model.records import element_columns, joined
from ..model.solution import Solution
from . import sentences
from .findings import Findings

Rows = list[list[Any]]
Record = dict[str, Any]

_MOST_RULES_AS_COLUMNS = 50


def workbook_tables(findings: Findings) -> dict[str, Rows]:
    solutions, instance = _solutions(findings), findings.instance
    warnings = " ".join(caveat.text for caveat in findings.caveats)
    summary = [
        _level(findings, each)
        | {"mean": each.mean, "std": each.deviation, "size": len(each.elements)}
        | {"proven optimal": _is_proven(findings, each)}
        | {"instance": instance.name, "costs": instance.costs_title, "risk": findings.risk}
        | _details(findings, each)
        | ({"warnings": warnings} if warnings else {})
        for each in solutions
    ]
    rules = [
        {"alpha": alpha_of(each.beta), "beta": each.beta, **rule.as_json()}
        for each in solutions
        for rule in each.rules
    ]
    notes = [("Question", sentences.heading(instance, findings.risk)), *_notes(findings)]
    notes += [("Answer", findings.meaning)] if solutions else []
    tables = {"choices": _choices(findings, [{}] * len(solutions)), "summary": _rows(summary)}
    tables |= {"rules": _rows(rules)} if rules else {}
    return tables | {"notes": [["about", "note"], *map(list, notes)]}


def single_table(findings: Findings) -> Rows:
    """The one table of a CSV file: each chosen element, with what a workbook's other tables say."""
    notes, details = [f"{about}: {note}" for about, note in _notes(findings)], []
    for solution in _solutions(findings):
        record, rules = _details(findings, solution), solution.rules
        for rule in rules if len(rules) <= _MOST_RULES_AS_COLUMNS else ():
            record[f"total of {rule.rule}"] = rule.total
            record |= {f"std of {rule.rule}": rule.deviation} if rule.deviation else {}
            record[f"chance of {rule.rule}"] = rule.chance
        if len(rules) > _MOST_RULES_AS_COLUMNS and not details:
            notes.append(f"Rules: a .xlsx sheet or JSON has the totals of all {len(rules):,}")
        details.append(record)
    return _choices(findings, details, " | ".join(notes))


def _solutions(findings: Findings) -> list[Solution]:
    chance = findings.chance
    return [*findings.solutions, *([chance.solution] if chance and chance.solution else [])]


def _is_proven(findings: Findings, solution: Solution) -> bool:
    chance = findings.chance
    return chance.proven if chance and chance.solution is solution else findings.is_proven(solution)


def _level(findings: Findings, solution: Solution) -> Record:
    amount = findings.sense.either("budget", "gain")
    return {"alpha": alpha_of(solution.beta), "beta": solution.beta, amount: solution.cost}


def _details(findings: Findings, solution: Solution) -> Record:
    """What else the terminal says about a solution."""
    sense, amount = findings.sense, findings.sense.either("budget", "gain")
    record: Record = {} if findings.risk == DEFAULT_RISK else {"risk": findings.risk}
    if seen := solution.observed:
        record |= {"held": seen.held, f"observed {amount}": seen.cost}
    if unseen := solution.held_out:
        record["held out"] = unseen.held
    index = next((at for at, each in enumerate(findings.solutions) if each is solution), None)
    if index is None:
        return record
    if (answer := findings.bound_at(solution)) and not findings.is_proven(solution):
        record[f"{sense.bound_side} bound"] = finite(answer.bound)
        record["gap"] = finite(sense.gap(solution.cost, answer.bound))
    if findings.if_independent:
        claimed, real_cost = findings.if_independent[index]
        record[f"{amount} claimed if independent"] = claimed.cost
        record[f"real {amount} of that choice"] = real_cost
    if findings.present and findings.present.feasible:
        record[f"your {amount}"] = findings.present.solutions[index].cost
    return record


def _notes(findings: Findings) -> Iterator[tuple[str, str]]:
    yield from (("Warning", caveat.text) for caveat in findings.caveats)
    yield from (("Search", remark) for remark in findings.remarks)
    chance = findings.chance
    others = {
        "Read as": findings.reading.removeprefix("Read as: "),
        "Assumed": "; ".join(findings.assumptions),
        "Correlation": findings.correlation_effect,
        "Budget": sentences.chance_sentence(findings.sense, chance) if chance else "",
        "Comparison": findings.comparison,
    }
    yield from ((about, note) for about, note in others.items() if note)


def _choices(findings: Findings, details: list[Record], notes: str = "") -> Rows:
    """A row for each chosen element, and for each of a model's other variables that is not 0."""
    instance, records = findings.instance, []
    has_others = any(each.other_values for each in _solutions(findings))
    reserved = ["value"] * has_others + ["notes"] * bool(notes)
    reserved += [title for record in details for title in record]
    for solution, detail in zip(_solutions(findings), details, strict=True):
        ours, own = element_columns(instance, solution)
        shared = _level(findings, solution)
        columns = joined(ours, own, taken=[*shared, *reserved])
        blank = dict.fromkeys(ours) | shared | ({"value": 1} if has_others else {})
        blank |= dict.fromkeys(columns) | detail
        cells = zip(*columns.values(), strict=True)
        rows = [blank | dict(zip(columns, row, strict=True)) for row in cells]
        others = solution.other_values.items()
        rows += [blank | {instance.kind.noun: n, "value": value} for n, value in others if value]
        # An empty choice still has a budget and caveats.
        rows = rows or [blank | ({"value": None} if has_others else {})]
        rows[0] |= {"notes": notes} if notes else {}
        records += rows
    if not records:
        names = ["from", "to"] if instance.kind.chooses_edges else [instance.kind.noun]
        amount = findings.sense.either("budget", "gain")
        return [[*names, "mean", "variance", "std", "alpha", "beta", amount]]
    return _rows(records)


def _rows(records: Iterable[Record]) -> Rows:
    titles: Record = {}
    for record in (records := list(records)):
        titles |= record
    order = sorted(titles, key=lambda title: title == "notes")
    return [order, *([*map(record.get, order)] for record in records)]
