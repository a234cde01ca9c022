"""The process that `workbooks` starts: a workbook on standard input, a verdict and CSV out."""

import contextlib
import csv
import datetime
import io
import json
import re
import sys
import zipfile
from decimal import Decimal
from typing import Any
from xml.etree import ElementTree

_BASE_MEMORY = 2**29
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_XLSX_NUMBER = re.compile(
    rb'<c( r="\w+")? s="([0-9]+)"(?: t="n")?>(?:<f[^<>]*/>|<f[^<]*</f>)?<v>([^<]+)</v></c>'
)
_ODS_PERCENTAGE = re.compile(rb'office:value-type="percentage"([^<>]*?) office:value="([^"]+)"')


class _RefusedError(Exception):
    """Its argument is the verdict."""


def main() -> None:
    request = json.loads(sys.argv[1])
    data = sys.stdin.buffer.read()
    import python_calamine as calamine

    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (_BASE_MEMORY + 4 * request["most"],) * 2)
    verdict, text = {}, ""
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(_with_percent_signs(data)))
        text = _text(_sheet(book, request["sheet"]), request["decimal"], request["most"])
    except _RefusedError as refusal:
        verdict = refusal.args[0]
    except calamine.PasswordError:
        verdict = {"fault": "locked"}
    sys.stdout.buffer.write(f"{json.dumps(verdict)}\n{text}".encode())


def _sheet(book: Any, wanted: str | None) -> Any:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sheets]
    if wanted is not None:
        alike = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
        if wanted not in names and len(alike) != 1:
            raise _RefusedError({"fault": "unknown", "sheets": names})
        return book.get_sheet_by_name(wanted if wanted in names else alike[0])
    shown = (
        book.get_sheet_by_name(s.name) for s in sheets if s.visible == SheetVisibleEnum.Visible
    )
    filled = [sheet for sheet in shown if sheet.height]
    if len(filled) != 1:
        fault = "several" if filled else "empty"
        raise _RefusedError({"fault": fault, "sheets": [sheet.name for sheet in filled]})
    return filled[0]


def _text(sheet: Any, decimal: str | None, most: int) -> str:
    """With the empty rows above the table, so that a line's number is the row's."""
    if not sheet.height:
        raise _RefusedError({"fault": "empty"})
    if sheet.height * sheet.width > most:
        raise _RefusedError({"fault": "large"})
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in sheet.iter_rows():
        cells = [_cell(value, decimal) for value in row]
        writer.writerow(cells if any(cells) else [])
        if text.tell() > most:
            raise _RefusedError({"fault": "large"})
    return text.getvalue()


def _cell(value: Any, decimal: str | None) -> str:
    if isinstance(value, float):
        number = repr(value).removesuffix(".0")
        return number.replace(".", ",") if decimal == "comma" else number
    if isinstance(value, datetime.time):
        return value.isoformat().removesuffix(":00")
    return " ".join(str(value).splitlines())


def _with_percent_signs(data: bytes) -> bytes:
    """The workbook with `20%` as text where it shows that, since calamine gives a bare 0.2."""
    if not data.startswith(b"PK"):
        return data
    source = zipfile.ZipFile(io.BytesIO(data))
    styles = _percent_styles(source)
    if not styles and "content.xml" not in source.namelist():
        return data

    def shown(number: bytes) -> bytes:
        return f"{Decimal(f'{float(number):.15g}').scaleb(2):f}%".encode()

    def of_xlsx(cell: re.Match[bytes]) -> bytes:
        if int(cell[2]) not in styles:
            return cell[0]
        return b'<c%s t="inlineStr"><is><t>%s</t></is></c>' % (cell[1] or b"", shown(cell[3]))

    def of_ods(cell: re.Match[bytes]) -> bytes:
        return b'office:value-type="string"%s office:string-value="%s"' % (cell[1], shown(cell[2]))

    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name == "content.xml":
                part = _ODS_PERCENTAGE.sub(of_ods, part)
            elif name.startswith("xl/worksheets/") and name.endswith(".xml"):
                part = _XLSX_NUMBER.sub(of_xlsx, part)
            target.writestr(name, part)
    return copy.getvalue()


def _percent_styles(source: zipfile.ZipFile) -> set[int]:
    if "xl/styles.xml" not in source.namelist():
        return set()
    root = ElementTree.fromstring(source.read("xl/styles.xml"))
    formats = _BUILT_IN_PERCENT_FORMATS | {
        each.get("numFmtId")
        for each in root.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode", ""))
    }
    styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {number for number, style in styles if style.get("numFmtId") in formats}


if __name__ == "__main__":
    main()
