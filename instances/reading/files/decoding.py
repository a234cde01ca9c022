"""From bytes to text. A code page that could be several is never guessed in silence."""

import codecs
import re

from ...base.errors import InputError, located, quoted
from ...base.reporter import Reporter
from ...base.spelling import setting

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


def decoded(data: bytes, name: str, encoding: str | None, reporter: Reporter) -> str:
    """The text, with every kind of line end as a newline."""
    encoding = _marked_encoding(data) or encoding or _declared_encoding(data)
    if encoding is None and len(_BINARY.findall(data[:4096])) > 2 + len(data[:4096]) // 20:
        raise located(name, None, "this is a binary file, not a graph or a table in text")
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise located(name, None, f"unknown encoding {quoted(encoding or '')}") from None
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
    return located(name, line, f"the text is not valid {encoding}; {advice}")
