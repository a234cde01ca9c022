"""Telling MPS and LP files, and the damage in them that HiGHS would read without complaint."""

import re
from collections.abc import Iterator
from itertools import islice

from ...base.errors import quoted
from ..files.document import Document

QUADRATIC = "the model is quadratic, and only linear ones can be solved"
_QUADRATIC_SECTIONS = {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"}
_OTHER_SECTIONS = {"SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS"}
_SECTIONS = {"NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"}
_is_value = re.compile(r"[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?|(?i:inf(inity)?))")
_FIXED_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47))
_LP_SECTION = re.compile(
    r"^\s*(subject\s+to|such\s+that|s\.?t\.?|bounds|binary|binaries|end)\s*$"
    r"|^\s*(subject\s+to|s\.t\.)\s",
    re.IGNORECASE | re.MULTILINE,
)


def looks_like_mps(document: Document) -> bool:
    lines = (line.upper() for _, line in document.lines() if not line.startswith("*"))
    first = list(islice(lines, 6))
    return "ROWS" in first and first[0].split()[0] in _SECTIONS


def looks_like_lp(document: Document) -> bool:
    first = next((line for _, line in document.lines() if not line.startswith("\\")), "")
    if not re.match(r"m(in|ax)(imi[sz]e|imum)?(\s|$)", first, re.IGNORECASE):
        return False
    return first.lower() in ("minimize", "maximize") or bool(_LP_SECTION.search(document.text))


def mps_maximises(document: Document) -> bool:
    """Also where the sense shares a line with its heading, or is in PuLP's comment."""
    own = re.search(r"(?im)^\s*OBJSENSE\s+(MAX|MIN)", document.text)
    found = own or re.search(r"(?im)^\*SENSE:(MAX|MIN)", document.text)
    return bool(found) and found[1].upper() == "MAX"


def check_lp(document: Document) -> None:
    text = re.sub(r"\\.*", "", document.text)
    if not (end := re.search(r"(?im)(^|\s)end\s*\Z", text) or re.search(r"(?im)^\s*end\s*$", text)):
        raise document.error(None, "the model has no line `End`, so it may be cut short")
    if text[end.end() :].strip():
        raise document.error(text.count("\n", 0, end.end()) + 1, "the model goes on after `End`")


def check_mps(document: Document) -> None:
    if not re.search(r"(?im)^\s*ENDATA", document.text):
        raise document.error(None, "the model has no line `ENDATA`, so it may be cut short")
    variables: set[str] = set()
    for number, section, line in _mps_rows(document):
        # In the fixed layout, names may have spaces.
        fixed = [field for place in _FIXED_FIELDS if (field := line[place].strip())]
        readings = (line.split(), fixed + line[49:].split())
        if section == "COLUMNS" and "'MARKER'" in line.upper():
            continue
        if section == "BOUNDS":
            if not any(variables.intersection(words[1:3]) for words in readings):
                cause = f"{quoted(line.strip())} bounds a variable that no column defines"
                raise document.error(number, f"this MPS model is damaged: {cause}")
        elif section in ("COLUMNS", "RHS", "RANGES"):
            words = next((w for w in readings if _has_pairs(w, section == "COLUMNS")), None)
            if words is None:
                cause = f"expected rows, each with a number, found {quoted(line.strip())}"
                raise document.error(number, f"this MPS model is damaged: {cause}")
            if section == "COLUMNS":
                variables.add(words[0])


def _has_pairs(words: list[str], needs_name: bool) -> bool:
    lengths = (3, 5) if needs_name else (2, 3, 4, 5)
    return len(words) in lengths and all(map(_is_value.fullmatch, words[:0:-2]))


def _mps_rows(document: Document) -> Iterator[tuple[int, str, str]]:
    section = ""
    for number, line in enumerate(document.text.split("\n"), 1):
        if not (words := line.split()) or line.startswith("*"):
            continue
        is_heading = len(words) == 1 or (len(words) == 2 and not line[0].isspace())
        word = words[0].upper() if is_heading else ""
        if word in _QUADRATIC_SECTIONS:
            raise document.error(number, QUADRATIC)
        if word in _OTHER_SECTIONS:
            raise document.error(number, f"the section {word} is not supported, only linear rules")
        if word in _SECTIONS:
            section = word
        else:
            yield number, section, line
