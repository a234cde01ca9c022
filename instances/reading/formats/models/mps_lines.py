"""The lines of an MPS file, as sections and fields."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import islice

from ....base.errors import quoted
from ...files.document import Document
from .program import QUADRATIC

SECTIONS = {
    *("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "ROWS", "LAZYCONS", "USERCUTS"),
    *("COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
}
_QUADRATIC_SECTIONS = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"}
_OTHER_SECTIONS = {"SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "SCENARIOS"}
_HEADINGS = SECTIONS | _QUADRATIC_SECTIONS | _OTHER_SECTIONS
_HEADINGS_WITH_A_VALUE = {"OBJSENSE", "OBJSENS", "OBJNAME", *_QUADRATIC_SECTIONS}
# Before the rows are named, no line starts with a user's word, so a heading may have fields.
_PREAMBLE = {"", "NAME", "OBJSENSE", "OBJSENS", "OBJNAME"}
_FIXED_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47))


class LineError(Exception):
    """What is wrong with the line that is being read."""


def damaged(cause: str) -> LineError:
    return LineError(f"this MPS model is damaged: {cause}")


def fixed_fields(line: str) -> list[str]:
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
        raise damaged(f"expected a number, found {quoted(field)}")
    return value


class Lines:
    def __init__(self, text: str, split: Callable[[str], list[str]]) -> None:
        self._text, self._split = text, split
        self.number = 0
        """Of the line that was last handed out."""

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
                    if section == "ENDATA" and word in SECTIONS - {"NAME", "ENDATA"}:
                        raise LineError("the model goes on after `ENDATA`")
                    section, fields = word, fields[1:]
                    awaits_value = word == "OBJNAME" and not fields
                    if not fields:
                        continue
            awaits_value = False
            if section in _QUADRATIC_SECTIONS:
                raise LineError(QUADRATIC)
            if section in _OTHER_SECTIONS:
                raise LineError(f"the section {section} is not supported, only linear rules")
            yield section, fields


def _start_of_comment(fields: list[str]) -> int | None:
    """A `$` starts a comment where it follows a number and is no name with a number of its own."""
    for at in range(2, len(fields)):
        is_pair = len(fields) == at + 2 and fields[-1][-1] in "0123456789."
        if fields[at] == "$" or (fields[at][0] == "$" and at in (3, 5) and not is_pair):
            return at
    return None


_LP_SECTION = re.compile(
    r"^\s*(subject\s+to|such\s+that|s\.?t\.?|bounds|binary|binaries|end)\s*$"
    r"|^\s*(subject\s+to|s\.t\.)\s",
    re.IGNORECASE | re.MULTILINE,
)


def looks_like_mps(document: Document) -> bool:
    lines = (line.upper() for _, line in document.lines() if not line.startswith("*"))
    first = list(islice(lines, 8))
    return "ROWS" in first and first[0].split()[0] in SECTIONS


def looks_like_lp(document: Document) -> bool:
    first = next((line for _, line in document.lines() if not line.startswith("\\")), "")
    if not re.match(r"m(in|ax)(imi[sz]e|imum)?(\s|$)", first, re.IGNORECASE):
        return False
    return first.lower() in ("minimize", "maximize") or bool(_LP_SECTION.search(document.text))
