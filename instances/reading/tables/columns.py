"""Which column of a table holds what."""

import re

from ...base.errors import InputError, one_of, quoted
from ...base.spelling import setting
from ..files.document import Document
from .synonyms import LABEL_NAMES, end_columns, key_of, paired_columns, role_of, unit_of

COST_ROLES = ("mean", "variance", "std")
_FLAG_ROLES = {role: role for role in (*COST_ROLES, "u", "v")} | {"item": "label", "node": "label"}


def asked_columns(flag: str | None) -> dict[str, str]:
    """The value of the option `columns`: a name or a number for each role."""
    asked = {}
    for entry in re.split(r",(?=\s*\w+\s*=)", flag) if flag else ():
        role, _, column = (part.strip() for part in entry.partition("="))
        is_valid = column and not (column.isdecimal() and (len(column) > 6 or int(column) < 1))
        if role.lower() not in _FLAG_ROLES or not is_valid:
            raise InputError(
                f"{setting('columns')} takes ROLE=NAME or ROLE=NUMBER, where ROLE is "
                f"{one_of(_FLAG_ROLES)}, "
                f"not {quoted(entry)}"
            )
        asked[_FLAG_ROLES[role.lower()]] = column
    return asked


def column_roles(
    document: Document, line: int, names: list[str], asked: dict[str, str]
) -> dict[str, int]:
    """The column of each role: as asked for, or else by its name."""
    keys = [key_of(name) for name in names]
    columns = {}
    for role, column in asked.items():
        if column.isdecimal():
            found = [int(column) - 1] if int(column) <= len(names) else []
        else:
            found = [at for at, name in enumerate(names) if name == column]
            found = found or [at for at, key in enumerate(keys) if key == key_of(column)]
        if len(found) != 1 or found[0] in columns.values():
            raise document.error(
                line, f"{quoted(column)} in {setting('columns')} is not a column of its own"
            )
        columns[role] = found[0]
    free = ["" if at in columns.values() else name for at, name in enumerate(names)]
    _add_costs(document, line, free, columns)
    if "label" not in columns and not {"u", "v"} & set(columns) and (ends := end_columns(free)):
        columns["u"], columns["v"] = ends
    if ("u" in columns) != ("v" in columns):
        raise document.error(line, f"{setting('columns')} must name both u and v, or neither")
    named = [at for at, name in enumerate(free) if role_of(name) == "label"]
    if "label" not in columns and named:
        columns["label"] = min(named, key=lambda at: LABEL_NAMES.index(keys[at]))
    if not {"label", "u"} & set(columns) and (ends := paired_columns(free)):
        columns["u"], columns["v"] = ends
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
            cause = f"{both} could both be the {role}; choose with {naming({role: found[0]})}"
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
                f"convert one, or confirm with {naming({role: columns[role]})}",
            )


def _check_complete(
    document: Document, line: int, names: list[str], columns: dict[str, int]
) -> None:
    has_mean, has_spread = "mean" in columns, "variance" in columns or "std" in columns
    if has_mean == has_spread and (has_mean or "u" in columns):
        return
    missing = "variance or std" if has_mean else "mean" if has_spread else "mean and no variance"
    found = ", ".join(quoted(name) for name in names[:12] if name)
    raise document.error(line, f"there is no {missing} column among {found}; {columns_advice()}")


def naming(places: dict[str, int]) -> str:
    """The setting that gives these roles to the columns at these indices."""
    return setting("columns", ",".join(f"{role}={place + 1}" for role, place in places.items()))


def columns_advice() -> str:
    return (
        f"name the columns with {setting('columns')}, such as "
        f"{setting('columns', 'mean=Price,std=3')}"
    )
