"""A file's text, with all that a reader needs to read it and to complain about it."""

import codecs
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath

from ...base.errors import InputError, located, quoted
from ...base.reporter import Reporter
from ...base.spelling import setting
from ...model.load_options import DELIMITERS, LoadOptions
from .archives import read_bytes
from .in_memory import FrameCells, InMemory, frame_of
from .workbooks import Looks, column_letters, is_workbook, read_sheet

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_XML_DECLARATION = re.compile(rb"<\?xml[^>]{0,80}encoding=[\"']([\w-]+)")
_BINARY = re.compile(rb"[\x00-\x08\x0e-\x19]")
_DATA_LINE_BEYOND_ASCII = re.compile(r"^(?![#%] |c )[\0-\t\v-\x7f]*[^\0-\x7f].*", re.MULTILINE)
# Western text has few accents in a row, in words that also have plain letters, and few symbols.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7fÀ-ÿŠšŒœŽž€£°²µ§±·«»ºª–—‘’“”„…\xa0®™©½]|[À-ÿ]{4}|(?<![A-Za-zÀ-ÿ])[À-ÿ]{2,}(?![A-Za-zÀ-ÿ])"
)
_WEB_PAGE = re.compile(
    r"\s*(<\?xml[^>]*>\s*)?(<!--.{0,2000}?-->\s*)?<(!doctype\s+html|html|head|body|title|script|meta|div)\b",
    re.IGNORECASE | re.DOTALL,
)
_LINE_WITH_TEXT = re.compile(r"^[^\S\n]*\S.*", re.MULTILINE)
_EXCEL_SEPARATOR = re.compile(r'"?sep=([,;|\t])"?(?=\n)', re.IGNORECASE)
_CODE_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it"


@dataclass(frozen=True)
class Document:
    """Decoded text whose lines end in newlines."""

    name: str
    """The name as the user gave it, for messages."""
    file_name: str
    """The name of the innermost file, where there are archives."""
    text: str
    options: LoadOptions
    reporter: Reporter
    is_sheet: bool = False
    """Whether the cells are those of a workbook or a DataFrame."""
    looks: Looks | None = None
    frame: FrameCells | None = None
    """A DataFrame's cells. It has no text."""

    @property
    def suffix(self) -> str:
        """The file name's suffix in lower case, such as `.mtx`."""
        return PurePath(self.file_name).suffix.lower()

    @property
    def stem(self) -> str:
        """What the instance is called."""
        if self.file_name == "-":
            return "stdin"
        if self.file_name.startswith("out.") and len(self.suffix) > 6:  # KONECT's out.NAME
            return self.file_name.removeprefix("out.")
        return PurePath(self.file_name).stem

    def error(self, line: int | None, cause: str) -> InputError:
        return located(self.name, cause, line=line)

    def warn(self, line: int | None, remark: str) -> None:
        """Tell the user how something was read."""
        self.reporter.warn(str(self.error(line, remark)))

    def as_text(self, most_rows: int | None = None) -> "Document":
        """A DataFrame as the file that it was read from."""
        assert self.frame is not None
        is_spent = self.options.header and not self.frame.has_text_titles  # That was 0, 1, 2.
        options = replace(self.options, header=None) if is_spent else self.options
        return replace(self, text=self.frame.text(most_rows), options=options, frame=None)

    def check_cells(
        self,
        columns: Collection[int] | None = None,
        header_line: int = 0,
        left_out: Collection[int] = (),
    ) -> None:
        """Refuse a workbook's errors and uncalculated formulas in these columns, or in any.

        Lines above the header or `left_out`, such as totals, may hold anything.
        """
        if not (looks := self.looks):
            return
        used = None if columns is None else {looks.first_column + at for at in columns}
        bad = [c for c in looks.bad_cells if c.row + 1 >= header_line and c.row + 1 not in left_out]
        for cell in bad:
            if used is None or cell.column in used:
                advice = "correct it" if "error" in cell.what else _RECALCULATE
                raise self.error(None, f"{cell}; {advice}")
        if bad:
            self.warn(None, f"{bad[0]}, in a column that is not used")
        if hidden := [at for at in looks.hidden_columns if used is None or at in used]:
            letters = ", ".join(map(column_letters, hidden[:12]))
            self.warn(None, f"hidden columns are read like the others: {letters}")

    def blocks(self, after_line: int, size: int) -> Iterator[str]:
        """The text below a line, in runs of whole lines of about `size` characters."""
        text, start = self.text, 0
        for _ in range(after_line):
            start = text.find("\n", start) + 1 or len(text)
        while start < len(text):
            end = text.find("\n", start + size) + 1 or len(text)
            yield text[start:end].removesuffix("\n")
            start = end

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, stripped and numbered, for as long as they are wanted."""
        number, position = 1, 0
        for found in _LINE_WITH_TEXT.finditer(self.text):
            number += self.text.count("\n", position, found.start())
            position = found.start()
            yield number, found[0].strip()


def open_document(
    source: str, options: LoadOptions, reporter: Reporter, *, sheet_titled: str | None = None
) -> Document:
    """Read, unpack and decode a file, or standard input for `-`.

    A sheet whose name matches the pattern `sheet_titled` is preferred to others.
    """
    if isinstance(source, InMemory):
        name, options = str(source), replace(options, delimiter="comma")
        return Document(name, name, "", options, reporter, True, frame=frame_of(source, options))
    name = "standard input" if source == "-" else source
    data, file_name = read_bytes(source, name, options.member)
    if is_workbook(data):
        is_file_name = options.member and PurePath(options.member).name == file_name
        asked = replace(options, member=None) if is_file_name else options
        text, looks = read_sheet(data, name, asked, reporter, sheet_titled)
        options = replace(options, delimiter="comma")
        return Document(name, file_name, text, options, reporter, True, looks)
    # Before decoding, so that a page in any code page is called a page.
    if _WEB_PAGE.match(data[:4096].replace(b"\0", b"").decode("ascii", "ignore")):
        raise located(name, "this is a web page (HTML), not data; download the raw file")
    text = _decoded(data, name, options.encoding, reporter)
    if text.startswith("```"):
        text = _CODE_FENCE.sub("", text)
    if hint := _EXCEL_SEPARATOR.match(text):
        named = next(word for word, mark in DELIMITERS.items() if mark == hint[1])
        text, options = text[hint.end() :], replace(options, delimiter=options.delimiter or named)
    if not text or text.isspace():
        raise located(name, "the file is empty")
    if text.startswith("version https://git-lfs"):
        raise located(name, "this is a Git LFS pointer, not the data; run git lfs pull")
    return Document(name, file_name, text, options, reporter)


def _decoded(data: bytes, name: str, encoding: str | None, reporter: Reporter) -> str:
    """The text, with every kind of line end as a newline."""
    encoding = _marked_encoding(data) or encoding or _declared_encoding(data)
    if encoding is None and len(_BINARY.findall(data[:4096])) > 2 + len(data[:4096]) // 20:
        raise located(name, "this is a binary file, not a graph or a table in text")
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise located(name, f"unknown encoding {quoted(encoding or '')}") from None
    except ValueError as error:
        if encoding is not None:
            raise _undecodable(data, name, encoding, getattr(error, "start", 0)) from None
        text = _western(data, name, getattr(error, "start", 0), reporter)
    # Ctrl-Z ends files that DOS tools wrote.
    return _with_newlines(text).removeprefix("\ufeff").removesuffix("\x1a")


def _with_newlines(text: str) -> str:
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _declared_encoding(data: bytes) -> str | None:
    if declaration := _XML_DECLARATION.match(data):
        return declaration[1].decode()
    even, odd = data[:400:2], data[1:400:2]
    for low, high, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if 0 not in low and 2 * high.count(0) > len(high):
            return encoding
    return None


def _western(data: bytes, name: str, first_bad_byte: int, reporter: Reporter) -> str:
    """Windows-1252, where the result reads as Western text and none of the file is UTF-8."""
    text = _with_newlines(data.decode("cp1252", "replace"))
    lines = list(_DATA_LINE_BEYOND_ASCII.finditer(text))
    if not lines:
        return text
    partly_utf8 = not data.decode("utf-8", "ignore").isascii()
    if partly_utf8 or any(_NOT_WESTERN.search(line[0]) for line in lines):
        raise _undecodable(data, name, "UTF-8", first_bad_byte)
    number = text.count("\n", 0, lines[0].start()) + 1
    reporter.warn(
        f"{name}, line {number}: not UTF-8, so read as Windows-1252: {quoted(lines[0][0])}; "
        f"if that looks wrong, name the code page with {setting('encoding')}"
    )
    return text


def _undecodable(data: bytes, name: str, encoding: str, position: int) -> InputError:
    line = _with_newlines(data[:position].replace(b"\0", b"").decode("latin-1")).count("\n") + 1
    advice = (
        f"save the file as UTF-8, or name its code page with {setting('encoding')} (cp1250, "
        "cp1251, gbk)"
    )
    return located(name, f"the text is not valid {encoding}; {advice}", line=line)
