"""Finding a table's header and delimiter, and giving its columns their roles."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from ..errors import InputError, one_of, quoted
from ..files.document import Document
from ..options import DELIMITERS
from .numbers import readings
from .synonyms import LABEL_NAMES, end_columns, key_of, role_of, unit_of

_LINES_SEARCHED = 100
_COST_ROLES = ("mean", "variance", "std")
_FLAG_ROLES = {role: role for role in (*_COST_ROLES, "u", "v")} | {"item": "label", "node": "label"}
COLUMNS_ADVICE = "name the columns with --columns, such as --columns mean=Price,std=3"


@dataclass(frozen=True)
class Header:
    """Where a table starts, and which column holds what."""

    line: int
    """The rows follow this line."""
    delimiter: str
    names: list[str]
    columns: dict[str, int]
    """By role: `label` or `u` and `v`; `mean`; `variance` or `std` or both."""


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line; none where it is malformed."""
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def find_header(document: Document) -> Header | None:
    """The first row that names costs or the ends of edges, if one does."""
    asked = _asked_columns(document.options.columns)
    if asked and all(column.isdecimal() for column in asked.values()):
        return _header_by_numbers(document, asked)
    if document.options.header is False:
        return None
    best, best_score, data_lines = None, 0, []
    for number, line, delimiter, names in _candidates(document):
        if not line.startswith(("#", "%")) and number not in data_lines:
            data_lines.append(number)
        score = _score(names, asked)
        if score < 4 and not _may_be_plain_header(document, number, line, delimiter, data_lines):
            continue
        if score > best_score and (best is None or best_score < 4 or best[0] == number):
            best, best_score = (number, delimiter, names), score
    if best is None:
        if asked:
            wanted = ", ".join(map(quoted, asked.values()))
            raise document.error(None, f"no row has the columns {wanted} that --columns names")
        return None
    return Header(*best, _roles(document, best[0], best[2], asked))


def _candidates(document: Document) -> Iterator[tuple[int, str, str, list[str]]]:
    chosen = document.options.delimiter
    delimiters = [DELIMITERS[chosen]] if chosen else DELIMITERS.values()
    for number, line in enumerate(document.text[: 2**18].split("\n")[:_LINES_SEARCHED], 1):
        for delimiter in delimiters if line.strip() else ():
            yield number, line.lstrip(), delimiter, split_line(line.lstrip("#%"), delimiter)


def _score(names: list[str], asked: dict[str, str]) -> int:
    """4 or more for a row that names a mean and a spread; less for one that names something."""
    keys = {key_of(name) for name in names}
    if len(names) < 2 or any(key_of(c) not in keys for c in asked.values() if not c.isdecimal()):
        return 0
    roles = {role_of(name) for name in names} | set(asked)
    has_ends = end_columns(names) is not None or {"u", "v"} <= roles
    has_mean, has_spread = "mean" in roles, bool(roles & {"variance", "std"})
    if has_spread and (has_mean or "cost" in roles):
        return 4 + has_ends
    if any(readings(name) for name in names):
        return 0
    return 2 if has_ends else int(has_mean or has_spread or {"label", "cost"} <= roles)


def _may_be_plain_header(
    document: Document, number: int, line: str, delimiter: str, data_lines: list[int]
) -> bool:
    """A row like `u v` could be an edge or prose, so nothing but titles may stand above it."""
    if line.startswith(("#", "%")):
        return False
    above = (text for at, text in islice(document.lines(), number) if at in data_lines[:-1])
    return all(
        delimiter != " " and sum(map(bool, split_line(text, delimiter))) == 1 for text in above
    )


def _header_by_numbers(document: Document, asked: dict[str, str]) -> Header:
    widest = max(map(int, asked.values()))
    for number, line, delimiter, cells in _candidates(document):
        if len(cells) < widest or line.startswith(("#", "%")):
            continue
        costs = [cells[int(asked[role]) - 1] for role in _COST_ROLES if role in asked]
        is_header = document.options.header
        if is_header is None and not costs:
            raise document.error(number, "say what this row is, with --header or --no-header")
        if is_header or (is_header is None and not any(map(readings, costs))):
            return Header(number, delimiter, cells, _roles(document, number, cells, asked))
        unnamed = [""] * len(cells)
        if not {"label", "u", "v"} & set(asked) and min(map(int, asked.values())) > 2:
            cause = "say which columns are the names too: item=1, node=1 or u=1,v=2 in --columns"
            raise document.error(number, cause)
        return Header(number - 1, delimiter, unnamed, _roles(document, number, unnamed, asked))
    raise document.error(None, f"no row has the {widest} columns that --columns asks for")


def _asked_columns(flag: str | None) -> dict[str, str]:
    asked = {}
    for entry in re.split(r",(?=\s*\w+\s*=)", flag) if flag else ():
        role, _, column = (part.strip() for part in entry.partition("="))
        is_valid = column and not (column.isdecimal() and (len(column) > 6 or int(column) < 1))
        if role.lower() not in _FLAG_ROLES or not is_valid:
            raise InputError(
                f"--columns takes ROLE=NAME or ROLE=NUMBER, where ROLE is {one_of(_FLAG_ROLES)}, "
                f"not {quoted(entry)}"
            )
        asked[_FLAG_ROLES[role.lower()]] = column
    return asked


def _roles(
    document: Document, line: int, names: list[str], asked: dict[str, str]
) -> dict[str, int]:
    keys = [key_of(name) for name in names]
    columns = {}
    for role, column in asked.items():
        if column.isdecimal():
            found = [int(column) - 1] if int(column) <= len(names) else []
        else:
            found = [at for at, name in enumerate(names) if name == column]
            found = found or [at for at, key in enumerate(keys) if key == key_of(column)]
        if len(found) != 1 or found[0] in columns.values():
            raise document.error(line, f"{quoted(column)} in --columns is not a column of its own")
        columns[role] = found[0]
    free = ["" if at in columns.values() else name for at, name in enumerate(names)]
    _add_costs(document, line, free, columns)
    if "label" not in columns and not {"u", "v"} & set(columns) and (ends := end_columns(free)):
        columns["u"], columns["v"] = ends
    if ("u" in columns) != ("v" in columns):
        raise document.error(line, "--columns must name both u and v, or neither")
    named = [at for at, name in enumerate(free) if role_of(name) == "label"]
    if "label" not in columns and named:
        columns["label"] = min(named, key=lambda at: LABEL_NAMES.index(keys[at]))
    _check_complete(document, line, names, columns)
    return columns


def _add_costs(document: Document, line: int, names: list[str], columns: dict[str, int]) -> None:
    roles = [role_of(name) for name in names]
    has_asked_spread = "variance" in columns or "std" in columns
    for role in ("variance", "std", "mean"):
        if role in columns or (role != "mean" and has_asked_spread):
            continue
        found = [at for at, other in enumerate(roles) if other == role]
        if role == "mean" and not found and ("variance" in columns or "std" in columns):
            found = [at for at, other in enumerate(roles) if other == "cost"]
        if len(found) > 1:
            both = f"{quoted(names[found[0]])} and {quoted(names[found[1]])}"
            cause = f"{both} could both be the {role}; choose with --columns {role}={found[0] + 1}"
            raise document.error(line, cause)
        if found:
            columns[role] = found[0]
    if "mean" in columns and not has_asked_spread:
        _check_units(document, line, names, columns)


def _check_units(document: Document, line: int, names: list[str], columns: dict[str, int]) -> None:
    mean = names[columns["mean"]]
    for role in ("variance", "std"):
        unit = unit_of(names[columns[role]]) if role in columns else ""
        if unit and unit != unit_of(mean) and (unit_of(mean) or "%" in unit):
            raise document.error(
                line,
                f"{quoted(mean)} and {quoted(names[columns[role]])} seem to have different units; "
                f"convert one, or confirm with --columns {role}={columns[role] + 1}",
            )


def _check_complete(
    document: Document, line: int, names: list[str], columns: dict[str, int]
) -> None:
    has_mean, has_spread = "mean" in columns, "variance" in columns or "std" in columns
    if has_mean == has_spread and (has_mean or "u" in columns):
        return
    missing = "variance or std" if has_mean else "mean" if has_spread else "mean and no variance"
    found = ", ".join(quoted(name) for name in names[:12] if name)
    raise document.error(line, f"there is no {missing} column among {found}; {COLUMNS_ADVICE}")
