"""Lines and tables of text in named inks. They hold no markup, so a user's text stays text."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from rich.cells import cell_len, chop_cells, set_cell_size

from ..output.console import is_ascii, shown
from ..output.tables import aligned, text_width

Span = tuple[str, str]
"""Text and the name of its ink."""
Line = list[Span]

_ASCII_GLYPHS = str.maketrans(
    "●○•◆◇■□▲△▼★✱◎◉×▸‹›←↑→↓↖↗↘↙─━┄│┤┬└╭╮╰╯█░┃▓▒†⣿",
    "o:.#%=_AaV*@PQx><><^>v\\/\\/-=-|+++++++#.|Xx!#",
)
_UNUSUAL = re.compile("[^ -~·×α-ω–…↑→−\u2500-\u25cf\u2800-\u28ff]")
_WIDEST_GAP = 10


class SpanColumn(NamedTuple):
    cells: list[Span]
    """The heading, and then a cell for each row."""
    is_text: bool = False
    least_width: int = 0
    """Keeps the table still while its numbers grow and shrink."""

    @property
    def width(self) -> int:
        return max(self.least_width, *(text_width(text) for text, _ in self.cells))


def glyphs(text: str) -> str:
    """Our own symbols as they can be written, each still one cell wide."""
    return text.translate(_ASCII_GLYPHS) if is_ascii() else text


def span(text: str, ink: str = "text") -> Span:
    return text if text.isascii() and text.isprintable() else shown(text), ink


def cells_of(text: str) -> int:
    """The text's width, found quickly for the characters that fill a screen of plots."""
    return cell_len(text) if _UNUSUAL.search(text) else len(text)


def width_of(line: Line) -> int:
    return cells_of("".join([text for text, _ in line]))


def cropped(line: Line, width: int) -> Line:
    """The line, ending in an ellipsis if it is longer than `width`."""
    if width_of(line) <= width:
        return line
    ellipsis = shown("…")[: max(width, 0)]
    room, kept = width - len(ellipsis), []
    for text, ink in line:
        if cell_len(text) >= room:
            return [*kept, (set_cell_size(text, max(room, 0)) + ellipsis, ink)]
        kept.append((text, ink))
        room -= cell_len(text)
    return kept


def fitted(line: Line, width: int) -> Line:
    """The line at exactly this width."""
    missing = width - width_of(line)
    if missing < 0:
        return cropped(line, width)
    return [*line, (" " * missing, "text")] if missing else line


def spread(left: Line, right: Line, width: int) -> Line:
    """One line from edge to edge; the left part gives way."""
    return fitted(left, max(width - width_of(right), 0)) + right


def centred(line: Line, width: int) -> Line:
    return [(" " * max((width - width_of(line)) // 2, 0), "text"), *line]


def wrapped(line: Line, width: int) -> list[Line]:
    """The line broken between words, and within those that are longer than a line."""
    lines: list[Line] = [[]]
    used = 0
    for text, ink in line:
        for word in re.findall(r"[^ ]+ *| +", text):
            for piece in chop_cells(word, width) if cell_len(word) > width + 1 else [word]:
                if used and used + cell_len(piece.rstrip(" ")) > width:
                    lines.append([])
                    used = 0
                size = min(cell_len(piece), width - used)
                lines[-1].append((set_cell_size(piece, size), ink))
                used += size
    return lines


def notice(words: str, width: int, height: int) -> list[Line]:
    """Words in the middle of an empty plot."""
    lines = [centred(line, width) for line in wrapped([span(words, "dim")], max(width - 2, 1))]
    return [*([] for _ in range((height - len(lines)) // 2)), *lines]


def paragraphs(lines: Iterable[Line], width: int, height: int) -> list[Line]:
    """The lines wrapped. Where they do not fit, the longest is cut short first."""
    blocks = [wrapped(line, width) for line in lines]
    while sum(map(len, blocks)) > height and len(longest := max(blocks, key=len)) > 1:
        longest.pop()
        last, ellipsis = longest[-1], span("…", "dim")
        # A label that was cut in half would read as another.
        while len(last) > 1 and (last[-1] == ellipsis or width_of([*last, ellipsis]) > width):
            last.pop()
        last.append(ellipsis)
    return [line for block in blocks for line in block][:height]


def first_that_fits(
    options: Iterable[list[SpanColumn]], width: int, least_gap: int = 2
) -> list[Line]:
    """The first choice of columns that fits, spread over the width; failing that, the last."""
    columns: list[SpanColumn] = []
    spare = 0
    for columns in options:
        spare = width - sum(column.width for column in columns)
        if spare >= least_gap * (len(columns) - 1):
            break
    gap, odd = divmod(max(spare, len(columns) - 1), max(len(columns) - 1, 1))
    gaps = [0, *(min(gap + (index < odd), _WIDEST_GAP) for index in range(len(columns) - 1))]
    placed = [_padded(column, lead) for column, lead in zip(columns, gaps, strict=True)]
    return [list(row) for row in zip(*placed, strict=True)]


def _padded(column: SpanColumn, lead: int) -> list[Span]:
    texts = aligned((text for text, _ in column.cells), column.width, is_text=column.is_text)
    return [(" " * lead + text, ink) for text, (_, ink) in zip(texts, column.cells, strict=True)]
