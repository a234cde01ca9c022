"""Finding a table's header and delimiter."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from ...base.errors import InputError, quoted
from ...base.spelling import setting
from ...model.load_options import DELIMITERS, HISTORY
from ..costs.cells import readings, split_line
from ..costs.columns import Columns, asked_columns
from ..costs.estimates import named_samples, names_columns
from ..costs.titles import COST_ROLES, SPREADS, key_of, title_of
from ..files.document import Document
from ..files.in_memory import FrameCells
from .dates import is_date
from .roles.header_rules import HeaderStrength, header_strength
from .roles.occasions import names_an_occasion

_LINES_SEARCHED = 100
_has_letter = re.compile(r"[^\W\d]").search
_is_size = re.compile(r"[0-9]+([\s,;|]+[0-9]+)?[\s,;|]*").fullmatch


@dataclass(frozen=True)
class Header:
    line: int
    """The rows follow this line."""
    delimiter: str
    names: list[str]
    reason: str = "it was asked for"
    """Why this row was taken for the header."""


def find_header(document: Document, *, is_table: bool = False) -> Header | None:
    """The first row that names costs or the ends of edges, if one does.

    Where the document `is_table` for sure, any titles above numbers will do.
    """
    options = document.options
    asked = asked_columns(options.columns)
    if frame := document.frame:
        below = [column[0] for column in frame.columns]
        is_wanted = is_table or asked or options.samples or options.says_items
        is_header = is_wanted or header_strength(frame.titles, below, options, False).value
        return frame_header(frame) if is_header else None
    if asked.keys() - {"occasion"} and all(column.isdecimal() for column in asked.values()):
        # Where only the names are numbered, the titles of the costs still show the header.
        has_titles = options.header is None and not (
            asked.keys() & {*COST_ROLES} or options.samples
        )
        titled, strength = _best_header(document, is_table) if has_titles else (None, 0)
        return titled if strength >= HeaderStrength.COSTS else _header_by_numbers(document, asked)
    if options.header is False:
        return None
    if (best := _best_header(document, is_table)[0]) is None and asked:
        wanted = ", ".join(map(quoted, asked.values()))
        cause = f"no row has the columns {wanted} that {setting('columns')} names"
        raise document.error(None, cause)
    return best


def with_true_titles(document: Document) -> Document:
    """A DataFrame is read as its file was if pandas took the wrong line of that for the titles.

    That line may be a heading above the titles, the titles without their units, or data.
    """
    frame, options = document.frame, document.options
    if not frame or (options.samples and not frame.has_text_titles):
        return document
    if options.header is False and frame.has_text_titles:
        return document.as_text()
    if options.samples == HISTORY:
        has_fractions = any(readings(title) and not title.isdecimal() for title in frame.titles)
        return document.as_text() if has_fractions and not options.header else document
    try:
        header = find_header(document.as_text(_LINES_SEARCHED))
    except InputError:
        return document.as_text() if has_a_row_as_titles(document) else document
    if header and header.line == 0:
        warn_of_titles(document)
    return document.as_text() if header and header.line != 1 else document


def has_a_row_as_titles(document: Document) -> bool:
    """Whether a DataFrame's first two titles look like an edge: numbers, or nodes of its rows."""
    frame = document.frame
    if not frame or not frame.has_text_titles or document.options.header:
        return False
    ends = frame.titles[:2]
    return any(end.isdecimal() or (end and end in c) for end in ends for c in frame.columns[:2])


def warn_of_titles(document: Document) -> None:
    advice = f"if they are titles after all, give {setting('header', True)}"
    document.warn(None, f"the titles are read as a row; {advice}")


def frame_header(frame: FrameCells) -> Header:
    return Header(1, ",", frame.titles, "it has the DataFrame's titles")


def _best_header(document: Document, is_table: bool) -> tuple[Header | None, HeaderStrength]:
    options = document.options
    is_table = is_table or options.says_items or names_columns(options.samples)
    best, best_strength = None, HeaderStrength.NONE
    lines = _first_lines(document)
    if (
        lines[0].strip() == ",0"
        and options.wants_one_cost
        and not (options.samples or options.columns)
    ):
        reason = "pandas writes it above a Series without a name"
        return Header(1, ",", ["", "mean"], reason), HeaderStrength.TITLES
    for number, line, delimiter, names in candidate_rows(document, lines):
        is_below_best = best is not None and number > best.line
        if best and is_below_best and (options.header or _is_data(line, best.delimiter)):
            break
        if len(names) < 2 or not (_has_letter(line) or options.samples):
            continue
        if best and best_strength >= HeaderStrength.COSTS and _continues(best, number, names):
            continue
        below = _first_row(lines[number:], delimiter)
        strength, reason = header_strength(names, below, options, is_table)
        # A title may mention mean and variance too, so the last such row above the data wins.
        is_better = strength > best_strength or (strength >= HeaderStrength.COSTS and is_below_best)
        if is_better and _fits_its_place(document, lines, number, delimiter, strength):
            best, best_strength = Header(number, delimiter, names, reason), strength
    return best and _with_further_rows(best, lines), best_strength


def _first_row(lines: list[str], delimiter: str) -> list[str]:
    """The first cells of data in these lines, which a row of units may precede."""
    filled = (line for line in lines if _has_data(line, delimiter))
    first = next(filled, "")
    if first.count('"') % 2:
        first += " " + next(filled, "")
    cells = split_line(first, delimiter)
    return split_line(next(filled, first), delimiter) if _has_only_units(cells) else cells


def _has_only_units(cells: list[str]) -> bool:
    return (
        any(cells[1:])
        and key_of(cells[0]) in ("", "unit", "units")
        and not any(map(readings, cells))
        and not any(title_of(cell).role in ("mean", *SPREADS) for cell in cells)
    )


def _continues(header: Header, number: int, cells: list[str]) -> bool:
    """Whether this is a row of units, or a further row of the titles of a pivot table."""
    return (
        number == header.line + 1
        and len(cells) == len(header.names)
        and _has_only_units(cells)
        # In a list of edges, such a row may be an edge.
        and (not cells[0] or any(title_of(name).role for name in header.names))
    )


def _with_further_rows(header: Header, lines: list[str]) -> Header:
    def joined(name: str, cell: str) -> str:
        is_unit = title_of(cell).unit and not title_of(cell).quantity
        return f"{name} ({cell.strip('()[]')})" if is_unit else f"{name} {cell}".strip()

    for number, line in enumerate(lines[header.line : header.line + 3], header.line + 1):
        cells, (first, *names) = split_line(line, header.delimiter), header.names
        if _continues(header, number, cells):
            header = replace(header, line=number, names=[first, *map(joined, names, cells[1:])])
        elif not first and len(cells) == len(header.names) and cells[0] and not any(cells[1:]):
            return replace(header, line=number, names=[cells[0], *names])  # pandas names its index
        else:
            break
    return header


def titled_columns(document: Document, header: Header) -> Columns:
    """A column counts as one of numbers if it has more of those than text in the first rows."""
    lines = (line for line in _first_lines(document, 200)[header.line :] if line.strip())
    rows = [split_line(line, header.delimiter) for line in islice(lines, 50)]
    rows = [cells for cells in rows if len(cells) > 1]
    if frame := document.frame:
        rows = [list(row) for row in islice(filter(any, zip(*frame.columns, strict=True)), 50)]
    balance = [0] * len(header.names)
    for cells in rows:
        for at, cell in enumerate(cells[: len(balance)]):
            balance[at] += 3 if readings(cell) else -2 if cell else 0
    return Columns(
        header.names,
        {at for at, surplus in enumerate(balance) if surplus > 0}
        | (frame.numeric if frame else set()),
        document.options,
        partial(document.error, header.line or None),
        partial(document.warn, header.line or None),
        first_rows=rows,
    )


def _first_lines(document: Document, count: int = _LINES_SEARCHED) -> list[str]:
    return document.text[: 2**17].split("\n")[:count]


def candidate_rows(
    document: Document, lines: list[str]
) -> Iterator[tuple[int, str, str, list[str]]]:
    chosen = document.options.delimiter
    delimiters = [DELIMITERS[chosen]] if chosen else DELIMITERS.values()
    for number, line in enumerate(lines, 1):
        for delimiter in delimiters if line.strip() else ():
            names = split_line(line.lstrip("#%"), delimiter)
            if len(names) > 1 and _lacks_corner(line, names, lines[number : number + 3], delimiter):
                names = ["", *names]
            yield number, line.lstrip(), delimiter, names


def _lacks_corner(line: str, names: list[str], below: list[str], delimiter: str) -> bool:
    """R's `write.table` has no title above the names of the rows, and quotes all text."""
    rows = [split_line(text, delimiter) for text in below if text.strip()]
    if not rows or any(len(cells) != len(names) + 1 or not cells[-1] for cells in rows):
        return False
    if line.count('"') == 2 * len(names) and below[0].startswith('"'):
        return not all(re.search(r",[0-9]{1,3},[0-9]{3}\b", text) for text in below if text)
    is_untitled = title_of(names[0]).role in ("mean", *SPREADS) or is_date(rows[0][0])
    is_text = not any(map(readings, [*names, rows[0][0]])) and not line.startswith(("#", "%"))
    return delimiter != "," and is_text and is_untitled and not names_an_occasion(names[0])


def _has_data(line: str, delimiter: str) -> bool:
    is_comment = line.lstrip().startswith(("#", "%")) and (
        delimiter == " " or delimiter not in line
    )
    return bool(line.strip(f' \t"{delimiter}')) and not is_comment


def _is_data(line: str, delimiter: str) -> bool:
    return sum(bool(readings(cell)) for cell in split_line(line, delimiter)) >= 2


def _fits_its_place(
    document: Document, lines: list[str], number: int, delimiter: str, strength: HeaderStrength
) -> bool:
    """Prose in a comment, or an edge between nodes called u and v, may read like a header."""
    line = lines[number - 1].lstrip()
    names = split_line(line.lstrip("#%"), delimiter)
    above, below = (
        [text for text in part if text.strip() and not text.lstrip().startswith(("#", "%"))]
        for part in (lines[: number - 1], lines[number:])
    )
    following = split_line(below[0], delimiter) if below else []
    if line.startswith(("#", "%")):
        is_aligned = len(following) == len(names) and not any(map(readings, names))
        return strength >= HeaderStrength.COSTS and is_aligned
    if any(_is_data(text, delimiter) for text in above[-1:]) and strength < HeaderStrength.COSTS:
        return False
    if strength >= HeaderStrength.COSTS or document.options.header or any(map(readings, following)):
        return True
    is_set_apart = not above or not lines[number - 2].strip(f" {delimiter}")
    if not is_set_apart and any(len(split_line(text, delimiter)) > 1 for text in above):
        return False
    if delimiter != " " and strength == HeaderStrength.ENDS:
        return not following or _shape(following) != _shape(names) or names[:2] == ["u", "v"]
    recurs = any(name in text.split() for text in below for name in names)
    return not recurs and _shape(following) != _shape(names)


def _shape(cells: list[str]) -> list[str]:
    """A pattern that is the same for `node1 node2` and `node7 node30`, and for `i j` and `x y`."""
    return [re.sub(r"[0-9]+|(?<![^\W\d])[^\W\d]$", "*", cell) for cell in cells]


def _header_by_numbers(document: Document, asked: dict[str, str]) -> Header:
    widest = max(map(int, asked.values()))
    is_header = document.options.header
    for number, line, delimiter, cells in candidate_rows(document, _first_lines(document)):
        if is_header and widest > 2 and _is_size(line):
            is_header = None  # that was the header: the numbers of nodes and edges
        if len(cells) < widest or line.startswith(("#", "%")):
            continue
        costs = [cells[int(asked[role]) - 1] for role in COST_ROLES if role in asked]
        if is_header is None and not costs and not document.options.samples:
            either = f"{setting('header', True)} or {setting('header', False)}"
            raise document.error(number, f"say what this row is, with {either}")
        if not costs and (text := document.options.samples):
            by_title = named_samples(text, cells, by_number=False)
            costs = [] if by_title else [cells[at] for at in named_samples(text, cells) or [-1]]
        if is_header or (is_header is None and not any(map(readings, costs))):
            return Header(number, delimiter, cells)
        if not {"label", "u", "v"} & set(asked) and min(map(int, asked.values())) > 2:
            cause = "say which columns are the names too: item=1, node=1 or u=1,v=2"
            raise document.error(number, f"{cause} in {setting('columns')}")
        return Header(number - 1, delimiter, [""] * len(cells))
    cause = f"no row has the {widest} columns that {setting('columns')} asks for"
    raise document.error(None, cause)
