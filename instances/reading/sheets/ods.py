"""How the cells of an `.ods` sheet look."""

import datetime
import re
from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from .sheet import UNCALCULATED, Worksheet

_OFFICE, _TABLE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "style")
)
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:[0-9]+")
_DURATION = re.compile(r"(-?)P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")
_SECONDS = (86400, 3600, 60, 1)


def add_ods_looks(package: ZipFile, sheet: Worksheet) -> None:
    """Equal neighbours are stored once, with a count, for rows as for cells."""
    is_inside, row, column = False, 0, 0
    percent_formats: set[str | None] = set()
    percent_styles: set[str | None] = set()
    for event, element in iterparse(package.open("content.xml"), ("start", "end")):
        tag = element.tag.removeprefix(_TABLE)
        if event == "start":
            is_inside |= tag == "table" and element.get(f"{_TABLE}name") == sheet.name
        elif tag.endswith("}percentage-style"):
            percent_formats.add(element.get(f"{_STYLE}name"))
        elif tag == f"{_STYLE}style" and element.get(f"{_STYLE}data-style-name") in percent_formats:
            percent_styles.add(element.get(f"{_STYLE}name"))
        elif tag == "table" and is_inside:
            return
        elif tag == "table-column" and is_inside:
            columns = _span(element, column, "columns-repeated")
            if _is_hidden(element):
                sheet.hidden_columns.update(each for each in sheet.columns if each in columns)
            column = columns.stop
        elif tag == "table-row":
            if is_inside:
                rows = _span(element, row, "rows-repeated")
                _add_row(element, rows, sheet, percent_styles)
                row = rows.stop
            element.clear()


def _add_row(row: Element, rows: range, sheet: Worksheet, percent_styles: set[str | None]) -> None:
    if _is_hidden(row):
        sheet.hidden_rows.update(range(rows.start, min(rows.stop, len(sheet.rows))))
    columns = range(0)
    for cell in row:
        columns = _span(cell, columns.stop, "columns-repeated")
        if f"{_TABLE}number-rows-spanned" in cell.attrib or (
            f"{_TABLE}number-columns-spanned" in cell.attrib
        ):
            height = _span(cell, rows.start, "rows-spanned")
            sheet.merged.append((height, _span(cell, columns.start, "columns-spanned")))
        kind = cell.get(f"{_OFFICE}value-type")
        has_percent_style = kind == "float" and cell.get(f"{_TABLE}style-name") in percent_styles
        if fault := _fault(cell, kind):
            for place in product(rows, columns):
                sheet.mark_bad(*place, fault)
        elif kind == "percentage" or has_percent_style:
            for place in product(rows, columns):
                sheet.show_percent(*place)
        elif kind == "time" and (duration := _long_duration(cell)) is not None:
            for place in product(rows, columns):
                sheet.put(*place, duration)


def _fault(cell: Element, kind: str | None) -> str | None:
    if kind != "error" and f"{_TABLE}formula" not in cell.attrib:
        return None
    paragraphs = cell.findall("{*}p")
    shown = "".join(text for paragraph in paragraphs for text in paragraph.itertext())
    if "error" in cell.attrib.values() or _ERROR.fullmatch(shown):
        return f"the error {shown or '#N/A'}"
    has_value = any(name.startswith(_OFFICE) and name.endswith("value") for name in cell.attrib)
    return None if has_value or paragraphs else UNCALCULATED


def _long_duration(cell: Element) -> datetime.timedelta | None:
    """calamine reads only a time that a clock could show."""
    if not (found := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        return None
    sign, *parts = found.groups()
    seconds = sum(float(part or 0) * size for part, size in zip(parts, _SECONDS, strict=True))
    is_long = sign or seconds >= _SECONDS[0]
    return datetime.timedelta(seconds=-seconds if sign else seconds) if is_long else None


def _span(element: Element, start: int, count: str) -> range:
    return range(start, start + int(element.get(f"{_TABLE}number-{count}", 1)))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")
