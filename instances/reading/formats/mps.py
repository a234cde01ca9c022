"""The MPS format, free or fixed."""

import math
import re
from collections.abc import Callable, Container, Iterator
from decimal import Decimal
from functools import partial
from itertools import islice
from urllib.parse import unquote

from ...base.errors import quoted
from ...model.content import Content
from ..files.document import Document
from .linear_model import QUADRATIC, SEMI_CONTINUOUS, SEVERAL_OBJECTIVES, LinearModel, exact_sum

_SECTIONS = {
    *("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "LAZYCONS", "USERCUTS"),
    *("COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
}
_QUADRATIC_SECTIONS = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"}
_OTHER_SECTIONS = {"SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "SCENARIOS"}
_HEADINGS = _SECTIONS | _QUADRATIC_SECTIONS | _OTHER_SECTIONS
_HEADINGS_WITH_A_VALUE = {"OBJSENSE", "OBJSENS", "OBJNAME", *_QUADRATIC_SECTIONS}
# Before the rows are named, no line starts with a user's word, so a heading may have fields.
_PREAMBLE = {"", "NAME", "OBJSENSE", "OBJSENS", "OBJNAME"}
_FIXED_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47))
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
_OBJECTIVE, _FREE_ROW = -1, -2
MOST_PRINTED_DIGITS = 19
ENCODED_NAMES = "* The names of variables are percent-encoded, as in a URL."
"""The first line of a file that we wrote for labels such as `New York`."""


def looks_like_mps(document: Document) -> bool:
    lines = (line.upper() for _, line in document.lines() if not line.startswith("*"))
    first = list(islice(lines, 8))
    return "ROWS" in first and first[0].split()[0] in _SECTIONS


def read_mps(document: Document) -> Content:
    if not re.search(r"(?im)^\s*ENDATA", document.text):
        raise document.error(None, "the model has no line `ENDATA`, so it may be cut short")
    faults: list[tuple[int, str]] = []
    for split in (str.split, _fixed_fields):
        reader, lines = _MpsReader(document), _MpsLines(document.text, split)
        try:
            for section, fields in lines:
                reader.sections[section](fields)
        except _LineError as fault:
            faults.append((lines.number, str(fault)))
        else:
            return reader.finished().content()
    # The layout that got further is the file's.
    raise document.error(*max(faults, key=lambda fault: fault[0]))


class _MpsReader:
    def __init__(self, document: Document) -> None:
        self._document, self._model = document, LinearModel(document, "mps")
        # PuLP gives the sense only in a comment.
        self._model.maximise = bool(re.search(r"(?im)^\*SENSE:MAX", document.text[:4096]))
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
            "BOUNDS": partial(_add_bound, self._model),
        }

    def finished(self) -> LinearModel:
        model, named = self._model, self._objective_name
        if named is not None and self._rows.get(named) != _OBJECTIVE:
            raise self._document.error(
                None, f"OBJNAME is {quoted(named)}, which is no row of type N"
            )
        if named is None and _FREE_ROW in self._rows.values() and not self._is_from_or_tools:
            first = quoted(next(name for name, row in self._rows.items() if row == _OBJECTIVE))
            self._document.warn(
                None, f"of several rows of type N, {first} is taken as the objective"
            )
        if not self._is_from_or_tools and (unused := list(model.variables)[self._columns :]):
            if doubt := model.misspelling(self._columns):
                raise self._document.error(None, doubt)
            self._document.warn(None, f"{quoted(unused[0])} has a bound but no column, so no cost")
        model.offset = -self._sides.get(_OBJECTIVE, 0.0)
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
            model.row_lower[row], model.row_upper[row] = limits
        # Between integer markers, a variable without any bound is 0/1.
        model.binary |= model.whole - model.lower.keys() - model.upper.keys()
        if self._document.text.startswith(ENCODED_NAMES):
            decoded = {unquote(name): at for name, at in model.variables.items()}
            if len(decoded) < len(model.variables):
                raise self._document.error(None, "two variables have the same name once decoded")
            model.variables = decoded
        return model

    @property
    def _is_from_or_tools(self) -> bool:
        """OR-Tools lists unused variables only in BOUNDS, and gives unlimited rules type N."""
        return "MPModelProtoExporter" in self._document.text[:200]

    def _stray(self, fields: list[str]) -> None:
        raise _damaged(f"{quoted(' '.join(fields))} stands outside the model's sections")

    def _sense(self, fields: list[str]) -> None:
        if len(fields) > 1 or fields[0].upper()[:3] not in ("MIN", "MAX"):
            raise _damaged(f"expected MIN or MAX, found {quoted(' '.join(fields))}")
        self._model.maximise = fields[0].upper().startswith("MAX")

    def _name_objective(self, fields: list[str]) -> None:
        if self._rows or self._objective_name:
            raise _damaged("OBJNAME must come once, before ROWS")
        self._objective_name = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        kind, name = fields[0].upper(), fields[-1]
        if kind == "N" and len(fields) == 6:  # Gurobi adds a priority, a weight and tolerances.
            raise _LineError(SEVERAL_OBJECTIVES)
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise _damaged(f"expected N, L, G or E and a name, found {quoted(' '.join(fields))}")
        if name in self._rows:
            raise _damaged(f"two rows are called {quoted(name)}")
        if kind == "N":
            is_first = self._objective_name is None and len(self._rows) == len(self._kinds)
            self._rows[name] = _OBJECTIVE if is_first or name == self._objective_name else _FREE_ROW
        else:
            self._rows[name] = self._model.add_row(name, 0, 0)
            self._kinds.append(kind)

    def _column(self, fields: list[str]) -> None:
        model = self._model
        if len(fields) not in (3, 5):
            raise _damaged(f"expected rows, each with a number, found {quoted(' '.join(fields))}")
        if fields[1] not in self._rows and fields[1].upper() == "'MARKER'":
            if fields[2].upper() not in ("'INTORG'", "'INTEND'"):
                raise _LineError(f"the marker {fields[2]} is not supported, only linear rules")
            self._are_whole = fields[2].upper() == "'INTORG'"
            return
        if fields[0] != self._column_name:
            if fields[0] in model.variables:
                raise _damaged(f"two variables are called {quoted(fields[0])}")
            self._column_name, self._column_rows = fields[0], set()
            self._columns = model.variable(fields[0]) + 1
            if self._are_whole:
                model.whole.add(self._columns - 1)
        self._entry(fields[1], fields[2])
        if len(fields) == 5:
            self._entry(fields[3], fields[4])

    def _entry(self, name: str, field: str) -> None:
        model, row, value = self._model, self._row_called(name), number(field)
        if name in self._column_rows:
            raise _damaged(f"{quoted(self._column_name)} has two numbers for {quoted(name)}")
        self._column_rows.add(name)
        if row >= 0:
            model.entry_rows.append(row)
            model.entry_variables.append(self._columns - 1)
            model.coefficients.append(value)
        elif row == _OBJECTIVE:
            model.costs[self._columns - 1] = value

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
            raise _damaged(f"expected rows, each with a number, found {quoted(' '.join(fields))}")
        pairs = fields[len(fields) % 2 :]
        for name, field in zip(pairs[::2], pairs[1::2], strict=True):
            if (row := self._row_called(name)) in seen:
                raise _damaged(f"the row {quoted(name)} is given a second number")
            if row != _FREE_ROW:
                yield row, field

    def _row_called(self, name: str) -> int:
        try:
            return self._rows[name]
        except KeyError:
            raise _damaged(f"there is no row {quoted(name)}") from None


class _LineError(Exception):
    """What is wrong with the line that is being read."""


def _damaged(cause: str) -> _LineError:
    return _LineError(f"this MPS model is damaged: {cause}")


def _fixed_fields(line: str) -> list[str]:
    """The original layout, in which fields have set positions and names may have spaces."""
    if line[0] != " " or "'MARKER'" in line.upper():
        return line.split()
    return [field for place in _FIXED_FIELDS if (field := line[place].strip())] + line[49:].split()


def number(field: str) -> float:
    try:
        value = float(field)
    except ValueError:
        value = math.nan
    if value != value or "_" in field:
        if "d" in field.lower():  # Fortran's exponent
            return number(field.lower().replace("d", "e"))
        raise _damaged(f"expected a number, found {quoted(field)}")
    return value


class _MpsLines:
    def __init__(self, text: str, split: Callable[[str], list[str]]) -> None:
        self._text, self._split = text, split
        self.number = 0
        """The number of the line that was last handed out."""

    def __iter__(self) -> Iterator[tuple[str, list[str]]]:
        """A variable may be called like a section, so a heading is told by its lack of fields."""
        section, awaits_value = "", False
        for line in self._text.split("\n"):
            self.number += 1
            if not line or line[0] == "*" or not (fields := self._split(line)):
                continue
            if "$" in line:
                fields = fields[: _start_of_comment(fields)]
            if (len(fields) < 3 or section in _PREAMBLE) and not awaits_value:
                word = fields[0].upper()
                has_value = word in _HEADINGS_WITH_A_VALUE and not line[0].isspace()
                if word in _HEADINGS and (len(fields) == 1 or has_value or section in _PREAMBLE):
                    if section == "ENDATA" and word in _SECTIONS - {"NAME", "ENDATA"}:
                        raise _LineError("the model goes on after `ENDATA`")
                    section, fields = word, fields[1:]
                    awaits_value = word == "OBJNAME" and not fields
                    if not fields:
                        continue
            awaits_value = False
            if section in _QUADRATIC_SECTIONS:
                raise _LineError(QUADRATIC)
            if section in _OTHER_SECTIONS:
                raise _LineError(f"the section {section} is not supported, only linear rules")
            yield section, fields


def _start_of_comment(fields: list[str]) -> int | None:
    """A `$` starts a comment where it follows a number and is no name with a number of its own."""
    for at in range(2, len(fields)):
        is_pair = len(fields) == at + 2 and fields[-1][-1] in "0123456789."
        if fields[at] == "$" or (fields[at][0] == "$" and at in (3, 5) and not is_pair):
            return at
    return None


def _add_bound(model: LinearModel, fields: list[str]) -> None:
    kind = fields[0].upper()
    if kind in ("SC", "SI"):
        raise _LineError(SEMI_CONTINUOUS)
    needs_number = kind not in ("FR", "MI", "PL", "BV")
    if kind not in _BOUNDS or not 2 + needs_number <= len(fields) <= 4:
        raise _damaged(f"expected a bound, found {quoted(' '.join(fields))}")
    # The name of the set may be left out, and a number may follow where none is needed.
    has_number = needs_number or len(fields) == 4
    has_number |= fields[-1] not in model.variables and fields[-2] in model.variables
    value = number(fields[-1]) if has_number else math.nan
    name = fields[-1 - has_number]
    variable = model.variable(name)
    for bounds, bound in zip((model.lower, model.upper), _BOUNDS[kind], strict=True):
        if bound is not None:
            new = value if math.isnan(bound) else bound
            if math.isfinite(old := bounds.get(variable, new)) and old != new:
                raise _damaged(f"{quoted(name)} is given both {old:g} and {new:g} as one bound")
            bounds[variable] = new
    if kind in ("BV", "LI", "UI"):
        (model.binary if kind == "BV" else model.whole).add(variable)
