"""How long workbooks, models and matrices take to load, in processor time with child processes."""

import os
import tempfile
import warnings
from pathlib import Path

import highspy
import numpy as np
import openpyxl
import xlsxwriter

from fractile.instances import from_arrays, load
from fractile.instances.loading.matrix_sources import MAX_DENSE
from fractile.instances.loading.writing import write_tables

from .measuring import report

ROWS, VARIABLES = 50_000, 20_000


def processor_seconds(action, *arguments, **keywords):
    started = sum(os.times()[:4])
    with warnings.catch_warnings(action="ignore"):
        action(*arguments, **keywords)
    return sum(os.times()[:4]) - started


def report_beside(what, ours, rival, theirs):
    report(what, f"{ours:.2f} s", f"{ours / theirs:.2f} of {rival}'s time")


def workbooks(folder):
    for kind, number_format in (("plain", "General"), ("percent", "0%")):
        path = folder / f"{kind}.xlsx"
        with xlsxwriter.Workbook(path) as book:
            sheet, style = book.add_worksheet(), book.add_format({"num_format": number_format})
            sheet.write_row(0, 0, ["item", "mean", "std"])
            for row in range(1, ROWS + 1):
                sheet.write_row(row, 0, [f"part {row}", row % 997])
                sheet.write_number(row, 2, row % 89 / 100, style)
        rows = openpyxl.load_workbook(path, read_only=True).active.values
        ours, theirs = processor_seconds(load, path, k=1), processor_seconds(list, rows)
        report_beside(f"a workbook of {ROWS:,} rows, {kind}", ours, "openpyxl", theirs)


def models(folder):
    rules = np.random.default_rng(1).random((100, VARIABLES)) < 0.1
    labels = [f"x{number}" for number in range(VARIABLES)]
    instance = from_arrays(*np.ones((2, VARIABLES)), rules=(rules, 1, np.inf), labels=labels)
    mps, highs = write_tables(instance, folder).files[0], highspy.Highs()
    highs.silent()
    highs.readModel(str(mps))
    highs.writeModel(str(mps.with_suffix(".lp")))
    for path in (mps, mps.with_suffix(".lp")):
        ours, theirs = (
            processor_seconds(load, path, cv=0.1),
            processor_seconds(highs.readModel, str(path)),
        )
        report_beside(f"a model with {rules.sum():,} entries, {path.suffix}", ours, "HiGHS", theirs)


def formats():
    """Workbooks beside openpyxl, models beside HiGHS's reader, and the largest dense matrix."""
    with tempfile.TemporaryDirectory() as folder:
        workbooks(Path(folder))
        models(Path(folder))
    ones, matrix = np.ones(MAX_DENSE), np.full((MAX_DENSE, MAX_DENSE), 0.3)
    np.fill_diagonal(matrix, 1)
    seconds = processor_seconds(from_arrays, ones, ones, k=1, correlation=matrix)
    report(f"checking the correlations of {MAX_DENSE:,} elements", f"{seconds:.2f} s")


PARTS = [formats]
