"""How the cells of an `.xlsx` sheet look."""

import posixpath
import re
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from .sheet import BUILT_IN_PERCENT_FORMATS, UNCALCULATED, Scale, Worksheet, percent_scale

_TRUE = ("1", "true")
# A sheet with none of these has only plain cells, and is not parsed again. The last is for UTF-16.
_SIGNS_OF_LOOKS = (
    *(rb"<f[\s/>]", rb":f[\s/>]", rb'"e"', rb"'e'", rb"mergeCell"),
    *(rb"hidden\s*=\s*.[1t]", rb"ht\s*=\s*.0[.0]*[\"']", rb"&#", rb"\x00"),
)


def add_xlsx_looks(package: ZipFile, sheet: Worksheet) -> None:
    book = ElementTree.fromstring(package.read("xl/workbook.xml"))
    links = ElementTree.fromstring(_part(package, "_rels/workbook.xml.rels"))
    entry = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == sheet.name)
    link = next(value for name, value in entry.items() if name.endswith("}id"))
    content = _part(
        package, next(each.attrib["Target"] for each in links if each.get("Id") == link)
    )
    styles = [each.attrib["Target"] for each in links if each.get("Type", "").endswith("/styles")]
    percent_styles = _percent_styles(_part(package, (styles or ["styles.xml"])[0]))
    if not percent_styles and not any(re.search(sign, content) for sign in _SIGNS_OF_LOOKS):
        return
    cells = _CellReader(sheet, percent_styles)
    cells.parse(content)
    if any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr")):
        cells.doubt_zeros()


def _part(package: ZipFile, target: str) -> bytes:
    """A part's bytes, empty if it is missing. Some writers spell its name in another case."""
    path = posixpath.normpath(posixpath.join("/xl", target.replace("\\", "/"))).lower()
    names = {"/" + name.replace("\\", "/").lower(): name for name in package.namelist()}
    name = names.get(path) or names.get(path.removeprefix("/xl"))
    return package.read(name) if name else b""


def _percent_styles(styles: bytes) -> dict[str, Scale]:
    root = ElementTree.fromstring(styles or b"<none/>")
    codes = BUILT_IN_PERCENT_FORMATS | {
        int(each.attrib["numFmtId"]): each.get("formatCode", "")
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        str(number): scale
        for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
        if (scale := percent_scale(codes.get(int(style.get("numFmtId", 0)), "")))
    }


class _CellReader:
    """Parses a sheet's XML, and collects a cell's content only if it has a formula or an error.

    A row or a cell without a reference follows the one before it.
    """

    def __init__(self, sheet: Worksheet, percent_styles: dict[str, Scale]) -> None:
        self._sheet, self._percent_styles = sheet, percent_styles
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._row, self._reference, self._cells_after_reference = -1, "", 0
        self._type: str | None = None
        self._value: list[str] | None = None
        self._zeros: dict[int, list[int]] = {}
        self._calculated_columns: set[int] = set()

    def parse(self, content: bytes) -> None:
        self._parser.Parse(content, True)

    def doubt_zeros(self) -> None:
        """Libraries store 0 for a formula, and ask the spreadsheet to calculate it on opening."""
        for column, rows in self._zeros.items():
            if column not in self._calculated_columns:
                for row in rows:
                    self._sheet.mark_bad(row, column, UNCALCULATED)
            else:
                self._sheet.remarks.append(
                    f"a formula in row {rows[0] + 1} is read as its stored 0, and may never have "
                    "been calculated; to be sure, recalculate the workbook and save it"
                )

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = _local_name(tag)
        if tag == "c":
            if "r" in attributes:
                self._reference, self._cells_after_reference = attributes["r"], 0
            else:
                self._cells_after_reference += 1
            self._type = attributes.get("t")
            if self._type == "e":
                self._listen()
            elif scale := self._percent_styles.get(attributes.get("s", "0")):
                self._sheet.show_percent(*self._place(), scale)
        elif tag == "v":
            if self._parser.EndElementHandler:
                self._value = []
                self._parser.CharacterDataHandler = self._value.append
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 2)) - 1
            self._reference, self._cells_after_reference = "", 0
            if attributes.get("hidden") in _TRUE or float(attributes.get("ht", 1)) == 0:
                self._sheet.hidden_rows.add(self._row)
        elif tag == "f":
            self._listen()
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            columns = range(int(attributes["min"]) - 1, int(attributes["max"]))
            self._sheet.hidden_columns.update(c for c in self._sheet.columns if c in columns)
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            (top, left), (bottom, right) = _position(first), _position(last or first)
            self._sheet.merged.append((range(top, bottom + 1), range(left, right + 1)))

    def _place(self) -> tuple[int, int]:
        """The current cell's row and column. Most cells are plain, and never need theirs."""
        row, column = _position(self._reference) if self._reference else (self._row, -1)
        return row, column + self._cells_after_reference

    def _listen(self) -> None:
        self._value, self._parser.EndElementHandler = None, self._end

    def _end(self, tag: str) -> None:
        if _local_name(tag) != "c":
            return
        self._parser.EndElementHandler = self._parser.CharacterDataHandler = None
        value = None if self._value is None else "".join(self._value).strip()
        row, column = self._place()
        if self._type == "e":
            self._sheet.mark_bad(row, column, f"the error {value or '#N/A'}")
        elif self._type != "inlineStr" and not value and (value is None or self._type != "str"):
            self._sheet.mark_bad(row, column, UNCALCULATED)
        elif value in ("0", "0.0"):
            self._zeros.setdefault(column, []).append(row)
        else:
            self._calculated_columns.add(column)


@cache
def _local_name(tag: str) -> str:
    return tag.rpartition(":")[2]


def _position(reference: str) -> tuple[int, int]:
    """The row and the column of a reference such as `AB12`."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column_number(letters)


@cache
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.replace("$", "").upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
