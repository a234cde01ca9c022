"""The MPS format, free or fixed."""

import math
import re
from collections.abc import Callable, Container, Iterator
from decimal import Decimal
from functools import partial
from urllib.parse import unquote

from ....base.errors import quoted
from ....model.content import Content
from ...files.document import Document
from .mps_lines import LineError, Lines, damaged, fixed_fields, number
from .program import SEMI_CONTINUOUS, SEVERAL_OBJECTIVES, Program, exact_sum

# The lower and the upper bound that each kind sets. NaN stands for the line's own number.
_BOUNDS = {
    **dict.fromkeys(("LO", "LI"), (math.nan, None)),
    **dict.fromkeys(("UP", "UI"), (None, math.nan)),
    "FX": (math.nan, math.nan),
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (None, None),
}


def add_bound(program: Program, fields: list[str]) -> None:
    kind = fields[0].upper()
    if kind in ("SC", "SI"):
        raise LineError(SEMI_CONTINUOUS)
    needs_number = kind not in ("FR", "MI", "PL", "BV")
    if kind not in _BOUNDS or not 2 + needs_number <= len(fields) <= 4:
        raise damaged(f"expected a bound, found {quoted(' '.join(fields))}")
    # The name of the set may be left out, and a number may follow where none is needed.
    has_number = needs_number or len(fields) == 4
    has_number |= fields[-1] not in program.variables and fields[-2] in program.variables
    value = number(fields[-1]) if has_number else math.nan
    name = fields[-1 - has_number]
    variable = program.variable(name)
    for bounds, bound in zip((program.lower, program.upper), _BOUNDS[kind], strict=True):
        if bound is not None:
            new = value if math.isnan(bound) else bound
            if math.isfinite(old := bounds.get(variable, new)) and old != new:
                raise damaged(f"{quoted(name)} is given both {old:g} and {new:g} as one bound")
            bounds[variable] = new
    if kind in ("BV", "LI", "UI"):
        (program.binary if kind == "BV" else program.whole).add(variable)


_OBJECTIVE, _FREE_ROW = -1, -2
MOST_PRINTED_DIGITS = 19
ENCODED_NAMES = "* The names of variables are percent-encoded, as in a URL."
"""The first line of a file that we wrote for labels such as `New York`."""


def read_mps(document: Document) -> Content:
    if not re.search(r"(?im)^\s*ENDATA", document.text):
        raise document.error(None, "the model has no line `ENDATA`, so it may be cut short")
    faults: list[tuple[int, str]] = []
    for split in (str.split, fixed_fields):
        reader, lines = _Reader(document), Lines(document.text, split)
        try:
            for section, fields in lines:
                reader.sections[section](fields)
        except LineError as fault:
            faults.append((lines.number, str(fault)))
        else:
            return reader.finished().content()
    # The layout that got further is the file's.
    raise document.error(*max(faults, key=lambda fault: fault[0]))


class _Reader:
    def __init__(self, document: Document) -> None:
        self._document, self._program = document, Program(document, "mps")
        # PuLP gives the sense only in a comment.
        self._program.maximise = bool(re.search(r"(?im)^\*SENSE:MAX", document.text[:4096]))
        self._objective_name: str | None = None
        self._rows: dict[str, int] = {}
        self._kinds: list[str] = []
        self._sides: dict[int, float] = {}
        self._ranges: dict[int, Decimal] = {}
        self._column_name, self._column_rows = "", set[str]()
        self._columns, self._are_whole = 0, False
        self.sections: dict[str, Callable[[list[str]], None]] = {
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self._sense),
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self._row),
            **dict.fromkeys(("NAME", "ENDATA"), lambda fields: None),
            "": self._stray,
            "OBJNAME": self._name_objective,
            "COLUMNS": self._column,
            "RHS": self._side,
            "RANGES": self._range,
            "BOUNDS": partial(add_bound, self._program),
        }

    def finished(self) -> Program:
        program, named = self._program, self._objective_name
        if named is not None and self._rows.get(named) != _OBJECTIVE:
            raise self._document.error(
                None, f"OBJNAME is {quoted(named)}, which is no row of type N"
            )
        if named is None and _FREE_ROW in self._rows.values() and not self._is_from_or_tools:
            first = quoted(next(name for name, row in self._rows.items() if row == _OBJECTIVE))
            self._document.warn(
                None, f"of several rows of type N, {first} is taken as the objective"
            )
        if not self._is_from_or_tools and (unused := list(program.variables)[self._columns :]):
            if doubt := program.misspelling(self._columns):
                raise self._document.error(None, doubt)
            self._document.warn(None, f"{quoted(unused[0])} has a bound but no column, so no cost")
        program.offset = -self._sides.get(_OBJECTIVE, 0.0)
        for row, kind in enumerate(self._kinds):
            side, span = self._sides.get(row, 0.0), self._ranges.get(row)
            if span is None:
                other = {"L": -math.inf, "G": math.inf, "E": side}[kind]
            else:
                is_below = kind == "L" or (kind == "E" and span < 0)
                other = exact_sum(
                    side, span.copy_abs().copy_negate() if is_below else span.copy_abs()
                )
            limits = (
                (other, side) if kind == "L" or (kind == "E" and other < side) else (side, other)
            )
            program.row_lower[row], program.row_upper[row] = limits
        # Between integer markers, a variable without any bound is 0/1.
        program.binary |= program.whole - program.lower.keys() - program.upper.keys()
        if self._document.text.startswith(ENCODED_NAMES):
            decoded = {unquote(name): at for name, at in program.variables.items()}
            if len(decoded) < len(program.variables):
                raise self._document.error(None, "two variables have the same name once decoded")
            program.variables = decoded
        return program

    @property
    def _is_from_or_tools(self) -> bool:
        """It lists unused variables only under BOUNDS, and gives rules without a limit type N."""
        return "MPModelProtoExporter" in self._document.text[:200]

    def _stray(self, fields: list[str]) -> None:
        raise damaged(f"{quoted(' '.join(fields))} stands outside the model's sections")

    def _sense(self, fields: list[str]) -> None:
        if len(fields) > 1 or fields[0].upper()[:3] not in ("MIN", "MAX"):
            raise damaged(f"expected MIN or MAX, found {quoted(' '.join(fields))}")
        self._program.maximise = fields[0].upper().startswith("MAX")

    def _name_objective(self, fields: list[str]) -> None:
        if self._rows or self._objective_name:
            raise damaged("OBJNAME must come once, before ROWS")
        self._objective_name = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        kind, name = fields[0].upper(), fields[-1]
        if kind == "N" and len(fields) == 6:  # Gurobi adds a priority, a weight and tolerances.
            raise LineError(SEVERAL_OBJECTIVES)
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise damaged(f"expected N, L, G or E and a name, found {quoted(' '.join(fields))}")
        if name in self._rows:
            raise damaged(f"two rows are called {quoted(name)}")
        if kind == "N":
            is_first = self._objective_name is None and len(self._rows) == len(self._kinds)
            self._rows[name] = _OBJECTIVE if is_first or name == self._objective_name else _FREE_ROW
        else:
            self._rows[name] = self._program.add_row(name, 0, 0)
            self._kinds.append(kind)

    def _column(self, fields: list[str]) -> None:
        program = self._program
        if len(fields) not in (3, 5):
            raise damaged(f"expected rows, each with a number, found {quoted(' '.join(fields))}")
        if fields[1] not in self._rows and fields[1].upper() == "'MARKER'":
            if fields[2].upper() not in ("'INTORG'", "'INTEND'"):
                raise LineError(f"the marker {fields[2]} is not supported, only linear rules")
            self._are_whole = fields[2].upper() == "'INTORG'"
            return
        if fields[0] != self._column_name:
            if fields[0] in program.variables:
                raise damaged(f"two variables are called {quoted(fields[0])}")
            self._column_name, self._column_rows = fields[0], set()
            self._columns = program.variable(fields[0]) + 1
            if self._are_whole:
                program.whole.add(self._columns - 1)
        self._entry(fields[1], fields[2])
        if len(fields) == 5:
            self._entry(fields[3], fields[4])

    def _entry(self, name: str, field: str) -> None:
        program, row, value = self._program, self._row_called(name), number(field)
        if name in self._column_rows:
            raise damaged(f"{quoted(self._column_name)} has two numbers for {quoted(name)}")
        self._column_rows.add(name)
        if row >= 0:
            program.entry_rows.append(row)
            program.entry_variables.append(self._columns - 1)
            program.coefficients.append(value)
        elif row == _OBJECTIVE:
            program.costs[self._columns - 1] = value

    def _side(self, fields: list[str]) -> None:
        for row, field in self._by_row(fields, self._sides.keys()):
            self._sides[row] = number(field)

    def _range(self, fields: list[str]) -> None:
        """`14.699999999999999` is how programs print the float 14.7. More digits are meant."""
        for row, field in self._by_row(fields, self._ranges.keys()):
            span, exact = Decimal(repr(number(field))), Decimal(field.lower().replace("d", "e"))
            self._ranges[row] = (
                exact if len(exact.as_tuple().digits) > MOST_PRINTED_DIGITS else span
            )

    def _by_row(self, fields: list[str], seen: Container[int]) -> Iterator[tuple[int, str]]:
        """The name of the set, which comes first, may be left out."""
        if not 2 <= len(fields) <= 5:
            raise damaged(f"expected rows, each with a number, found {quoted(' '.join(fields))}")
        pairs = fields[len(fields) % 2 :]
        for name, field in zip(pairs[::2], pairs[1::2], strict=True):
            if (row := self._row_called(name)) in seen:
                raise damaged(f"the row {quoted(name)} is given a second number")
            if row != _FREE_ROW:
                yield row, field

    def _row_called(self, name: str) -> int:
        try:
            return self._rows[name]
        except KeyError:
            raise damaged(f"there is no row {quoted(name)}") from None
