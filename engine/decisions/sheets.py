"""The chosen elements for each level, as a sheet to hand on."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

from ...instances import InputError, Instance
from ...instances.base.csv_writing import csv_bytes, csv_text
from ..model.solution import Solution
from ..storage.files import replacing

Rows = list[list[Any]]
_MOST_XLSX_ROWS = 2**20


def write_sheet(
    path: str | os.PathLike[str], instance: Instance, solutions: Iterable[Solution]
) -> None:
    """Write a row for each chosen element of each solution, as `.csv` or `.xlsx`.

    A workbook has a second sheet, with a row for each solution.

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
    path, solutions = Path(path), list(solutions)
    check_sheet_path(path)
    ends = ["from", "to"] if instance.kind.chooses_edges else [instance.kind.noun]
    level = ["alpha", "beta", "gain" if instance.maximise else "budget"]
    choices = [[*ends, "mean", "variance", "std", *level]]
    choices += [row for solution in solutions for row in _rows(instance, solution)]
    if path.suffix.lower() == ".xlsx" and len(choices) > _MOST_XLSX_ROWS:
        raise InputError(f"{path}: {len(choices):,} rows are too many for a workbook; name a .csv")
    with replacing(path) as file:
        if path.suffix.lower() == ".csv":
            file.write(csv_bytes(csv_text(choices)))
        else:
            _write_workbook(
                file, {"choices": choices, "summary": _summary(instance, solutions, level)}
            )


def check_sheet_path(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path}: a sheet's name ends in .csv or .xlsx")
    if not path.parent.is_dir() or path.is_dir():
        raise InputError(
            f"{path}: "
            + ("that is a folder" if path.is_dir() else f"there is no folder {path.parent}")
        )


def _rows(instance: Instance, solution: Solution) -> Iterator[list[Any]]:
    elements = instance.kind.in_order(instance, solution.elements)
    costs = zip(
        instance.means[elements].tolist(), instance.variances[elements].tolist(), strict=True
    )
    for label, (mean, variance) in zip(solution.labels, costs, strict=True):
        names = [label] if isinstance(label, str) else label
        yield [
            *names,
            mean,
            variance,
            variance**0.5,
            1 - solution.beta,
            solution.beta,
            solution.cost,
        ]


def _summary(instance: Instance, solutions: list[Solution], level: list[str]) -> Rows:
    rows: Rows = [[*level, "mean", "std", "size", "proven optimal", "instance", "costs"]]
    for each in solutions:
        numbers = [
            1 - each.beta,
            each.beta,
            each.cost,
            each.mean,
            each.deviation,
            len(each.elements),
        ]
        rows.append([*numbers, getattr(each, "proven", False), instance.name, instance.costs_title])
    return rows


def _write_workbook(file: BinaryIO, sheets: dict[str, Rows]) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            # Users' text stays text, though it looks like a formula or an address.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row, None if number else bold)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
            sheet.autofit()
