"""Sheets as a LaTeX document in pure ASCII. Each table stands alone, to be copied into a paper."""

import re
import unicodedata
from collections.abc import Iterator

from ..output.tables import TextColumn, TextDocument, TextSheet
from ..output.text import printable

_PREAMBLE = (
    r"\documentclass{article}",
    r"\usepackage[a4paper,margin=2cm]{geometry}",
    r"\usepackage{booktabs}",
    r"\begin{document}",
)
# In digits of \small type across the page.
_ROOM = 104
_COLUMN_GAP = 2.6
_MOST_ROWS = 54
# LaTeX holds only so many floats that are not yet placed.
_TABLES_TO_A_FLUSH = 12
_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "λ": "lambda", "μ": "mu"}
_SPELLINGS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*`'"},
    **{letter: f"$\\{name}$" for letter, name in (_GREEK | {"σ": "sigma"}).items()},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", '"': r'\texttt{"}', "−": "$-$", "–": r"\textendash{}"},
    **{"±": r"$\pm$", "≥": r"$\geq$", "≤": r"$\leq$", "·": r"$\cdot$", "ℓ": r"$\ell$", "²": "$^2$"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}"},
    **{"æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}"},
}
_MARKS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_MARKS, "`'^~=u.\"rHvc", strict=True))


def latex_lines(document: TextDocument) -> Iterator[str]:
    yield from _PREAMBLE
    for note in document.notes:
        yield rf"\noindent {escaped(note)}\par\smallskip"
    tables = (table for sheet in document.sheets for table in _tables(sheet))
    for number, table in enumerate(tables, 1):
        yield ""
        yield from table
        if number % _TABLES_TO_A_FLUSH == 0:
            yield r"\clearpage"
    yield ""
    yield r"\end{document}"


def escaped(text: str) -> str:
    """Text that prints as itself; a letter that pdflatex has no font for, as its code point."""
    spelt = "".join(map(_spelt, unicodedata.normalize("NFC", printable(text))))
    # Two hyphens would be set as a dash.
    return re.sub("-(?=-)", "-{}", spelt)


def _spelt(character: str) -> str:
    if character in _SPELLINGS or character.isascii():
        return _SPELLINGS.get(character, character)
    letter, *marks = unicodedata.normalize("NFD", character)
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _tables(sheet: TextSheet) -> Iterator[list[str]]:
    """One float, or more where the rows would not fit on a page."""
    parts, rows = sheet.parts(_ROOM, _width), len(sheet.keys[0].cells)
    headings = _heading_rows(sheet)
    pieces = [
        _tabular(columns, page, headings) for columns in parts for page in _pages(rows, headings)
    ]
    together = max(1, _MOST_ROWS // (rows + len(headings) + 3))
    for start in range(0, len(pieces), together):
        caption = escaped(sheet.title + (" (continued)" if start else ""))
        body = [line for piece in pieces[start : start + together] for line in piece]
        opening = [r"\begin{table}[!htbp]", r"\centering\small", rf"\caption{{{caption}}}"]
        yield [*opening, *body, r"\end{table}"]


def _heading_rows(sheet: TextSheet) -> set[int]:
    """The rows that head a block: those with a name but no first value, if the first is one."""
    names = sheet.keys[0].cells
    values = next((column.cells for group in sheet.groups for column in group), ())
    if not values or values[0]:
        return set()
    return {row for row, name in enumerate(names) if name and not values[row]}


def _pages(rows: int, headings: set[int]) -> Iterator[range]:
    """A page ends before a heading, if it has one to end at."""
    # The rule above a heading takes about a third of a row.
    start, most = 0, _MOST_ROWS * 7 // 8 if headings else _MOST_ROWS
    while start < rows:
        fitting = (row for row in (*headings, rows) if start < row <= start + most)
        end = max(fitting, default=start + most)
        yield range(start, end)
        start = end


def _tabular(columns: list[TextColumn], rows: range, headings: set[int]) -> list[str]:
    alignment = "".join("l" if column.is_text else "r" for column in columns)
    return [
        r"\par\medskip",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        " & ".join(escaped(column.header) for column in columns) + r" \\",
        r"\midrule",
        *(
            r"\midrule " * (row in headings and row > rows.start)
            + " & ".join(_cell(column, row) for column in columns)
            + r" \\"
            for row in rows
        ),
        r"\bottomrule",
        r"\end{tabular}",
    ]


def _cell(column: TextColumn, row: int) -> str:
    text = escaped(column.cells[row])
    return rf"\textbf{{{text}}}" if row in column.best else text


def _width(column: TextColumn) -> float:
    header = sum(1.5 if character.isupper() else 1 for character in column.header)
    widest = max(len(cell) - 0.4 * cell.count(",") for cell in column.cells)
    return max(header, widest * (1.15 if column.best else 1)) + _COLUMN_GAP
