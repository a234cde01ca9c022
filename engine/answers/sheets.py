"""Writing an answer as a sheet to hand on: a CSV file or a workbook.

New columns go after those of earlier releases.
"""

import contextlib
import io
import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance
from ...instances.base.csv_writing import csv_bytes, csv_text
from ...instances.base.files import replacing
from ..model.confidence import DEFAULT_RISK
from ..model.numbers import alpha_of, finite
from ..model.records import element_columns, joined
from ..model.solution import Solution
from . import sentences
from .findings import Findings

_STANDARD_INPUT = 0
MOST_ROWS, MOST_COLUMNS = 2**20, 2**14
MOST_IN_A_CELL = 32_767
_WIDEST_COLUMN_PIXELS = 900
Rows = list[list[Any]]
Record = dict[str, Any]

_MOST_RULES_AS_COLUMNS = 50


def write_sheet(
    path: str | os.PathLike[str], instance: Instance, solutions: Iterable[Solution]
) -> None:
    """Write a row for each chosen element of each solution, as `.csv` or `.xlsx`.

    The user's own columns stand beside each element. A workbook has further sheets: a summary,
    the rules' totals, and notes with any warnings. A CSV file has these as further columns.

    >>> import pathlib, tempfile
    >>> from fractile.engine import solve
    >>> from fractile.instances import from_arrays
    >>> items = from_arrays([10, 12], [25, 4], k=1, labels="ab")
    >>> answers = solve(items, alphas=0.5).solutions
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_sheet(file := pathlib.Path(folder, "a.csv"), items, answers)
    ...     print(file.read_text(), end="")
    item,mean,variance,std,alpha,beta,budget
    a,10,25,5.0,0.5,0.5,10.0
    """
    write_findings(path, Findings(instance, list(solutions)))


def write_findings(path: str | os.PathLike[str], findings: Findings) -> None:
    findings.instance.require_sums("a sheet", "to_frame() has the solutions")
    path = Path(path)
    check_sheet_path(path)
    if path.suffix.lower() == ".csv":
        content = csv_bytes(csv_text(single_table(findings)))
    else:
        tables = workbook_tables(findings)
        for rows in tables.values():
            if len(rows) > MOST_ROWS or len(rows[0]) > MOST_COLUMNS:
                size = f"{len(rows):,} rows and {len(rows[0]):,} columns"
                raise InputError(f"{path}: {size} are too many for a workbook; name a .csv")
        content = workbook_bytes(tables)
    with replacing(path) as file:
        file.write(content)


def check_sheet_path(path: Path, *inputs: object) -> None:
    """Refuse a sheet that cannot be written, or that would replace one of the `inputs`.

    An input is a path, or `-` for standard input. Any other value is passed over.
    """
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a sheet's name ends in .csv or .xlsx")
    if os.path.isdir(path):  # noqa: PTH112 (Path's may raise)
        raise InputError(f"{path}: that is a folder")
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise InputError(f"{path}: there is no folder {path.parent}")
    if any(_is_same(path, each) for each in inputs if isinstance(each, str | Path)):
        raise InputError(f"{path}: that is an input; choose another name for the sheet")


def _is_same(path: Path, other: str | Path) -> bool:
    with contextlib.suppress(OSError, ValueError):
        found = os.fstat(_STANDARD_INPUT) if str(other) == "-" else Path(other).stat()
        return os.path.samestat(path.stat(), found)
    with contextlib.suppress(OSError, ValueError):
        return os.path.realpath(path) == os.path.realpath(other)
    return False


def workbook_bytes(tables: dict[str, list[list[Any]]]) -> bytes:
    """An .xlsx file, built in memory so that a failed write is one plain error from the file."""
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, rows in tables.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    _write_cell(sheet, number, column, value, None if number else bold)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows) - 1, max(len(rows[0]) - 1, 0))
            sheet.autofit(_WIDEST_COLUMN_PIXELS)
    return content.getvalue()


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value, style)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif value is not None:
        # Users' text stays text, though it looks like a formula or an address.
        sheet.write_string(row, column, _fitted(str(value)), style)


def _fitted(text: str) -> str:
    """Text that is too long for a cell is cut, and ends in an ellipsis."""
    text = text.encode(errors="backslashreplace").decode()
    # Excel counts in UTF-16, where an emoji takes two places.
    units = text.encode("utf-16-le")
    if len(units) <= 2 * MOST_IN_A_CELL:
        return text
    return units[: 2 * (MOST_IN_A_CELL - 1)].decode("utf-16-le", "ignore") + "…"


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
