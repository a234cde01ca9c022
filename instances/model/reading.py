"""What was read from the input, so that every answer can say it."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

NO_ROW = 0
"""The line, in `SourceRows.lines`, of an element that the table does not list."""
_SPREAD_SIGNS = {"std": "± {}", "variance": "± √{}", "cv": "× (1 ± {})", "percent": "± {} %"}
_FURTHER_ROLES = {
    "occasion": "occasions by {}",
    "covers": "covering {}",
    "directed": "one-way as {} says",
    "per": "per {}",
}
_COST_ROLES = {"mean", *_SPREAD_SIGNS, "min", "likely", "max", "samples", "history", "occasion"}
_MOST_LISTED = 8


@dataclass(frozen=True, eq=False)
class SourceRows:
    """A table's text and each element's line in it. Only the rows that are asked for are split."""

    text: str = field(repr=False)
    delimiter: str
    titles: Mapping[str, int]
    """The columns to show, each with its index."""
    lines: NDArray[np.int64] = field(repr=False)

    def cells(self, elements: Iterable[int]) -> dict[str, list[str]]:
        lines = self.lines[np.fromiter(elements, np.int64)]
        spans = zip(*(self._line_starts[lines + step].tolist() for step in (-1, 0)), strict=True)
        texts = (self.text[start:end] for start, end in spans)  # Empty for `NO_ROW`.
        rows = [
            self._row(line)
            if '"' in text or (text and self.delimiter == " ")
            else text.split(self.delimiter)
            for line, text in zip(lines.tolist(), texts, strict=True)
        ]
        return {
            title: [row[at].strip() if at < len(row) else "" for row in rows]
            for title, at in self.titles.items()
        }

    @cached_property
    def _line_starts(self) -> NDArray[np.intp]:
        codec, unit = ("ascii", np.uint8) if self.text.isascii() else ("utf-32-le", np.dtype("<u4"))
        characters = np.frombuffer(self.text.encode(codec, "surrogatepass"), unit)
        return np.concatenate([[0], np.flatnonzero(characters == ord("\n")) + 1, [len(self.text)]])

    def _row(self, line: int) -> list[str]:
        def following() -> Iterator[str]:
            """A quoted cell may go on in the next lines."""
            starts = self._line_starts
            for at in range(line, len(starts)):
                text = self.text[starts[at - 1] : starts[at]]
                yield text.replace("\t", " ").strip() if self.delimiter == " " else text

        return next(csv.reader(following(), delimiter=self.delimiter, skipinitialspace=True), [])


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading:
    """Which columns were used for what, and what the user was warned of. It decides no run."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The title of the column that has each role."""
    unused_columns: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    """Further clauses of the sentence, such as where the correlations come from."""
    warnings: tuple[str, ...] = ()
    rule_variances: Mapping[str, NDArray[np.float64]] = field(default_factory=dict, repr=False)
    """The variances that the table gives for a rule's column, where the rule ignores them."""
    reasons: Mapping[str, str] = field(default_factory=dict, repr=False)
    """The reasons for the choice of the `header`, the `names` and the `costs`."""
    rows: tuple[SourceRows, ...] = field(default=(), repr=False)
    """The rows of the instance's own table, and of a table of weights."""

    def __bool__(self) -> bool:
        return bool(self.columns or self.unused_columns or self.remarks or self.warnings)

    def user_columns(self, elements: Iterable[int]) -> dict[str, list[str]]:
        """These elements' cells as the table has them, in all columns but those of their names."""
        chosen = list(elements)
        return {title: cells for rows in self.rows for title, cells in rows.cells(chosen).items()}

    def take(self, elements: NDArray[Any]) -> "Reading":
        """The reading of these elements, given as indices or as a mask."""
        return replace(
            self,
            rule_variances={name: each[elements] for name, each in self.rule_variances.items()},
            rows=tuple(replace(rows, lines=rows.lines[elements]) for rows in self.rows),
        )

    def warned(self, warnings: Iterable[str]) -> "Reading":
        return replace(self, warnings=_distinct(*self.warnings, *warnings))

    def without_costs(self) -> "Reading":
        """The reading of an input whose costs are replaced by others."""
        kept = {role: title for role, title in self.columns.items() if role not in _COST_ROLES}
        dropped = [title for title in self.columns.values() if title not in kept.values()]
        return replace(self, columns=kept, unused_columns=_distinct(*dropped, *self.unused_columns))

    def joined(self, other: "Reading") -> "Reading":
        """This reading with that of the costs, which may come from another table."""
        columns = {**other.columns, **self.columns}
        columns |= {role: title for role, title in other.columns.items() if role in _COST_ROLES}
        unused = _distinct(*self.unused_columns, *other.unused_columns)
        used = {title for role, title in columns.items() if role in _COST_ROLES}
        return Reading(
            columns=columns,
            unused_columns=tuple(title for title in unused if title not in used),
            remarks=_distinct(*self.remarks, *other.remarks),
            warnings=_distinct(*self.warnings, *other.warnings),
            rule_variances={**self.rule_variances, **other.rule_variances},
            reasons={**self.reasons, **other.reasons},
            rows=_distinct(*self.rows, *other.rows),
        )

    def sentence(self, *, maximise: bool, of_edges: bool = True) -> str:
        """The line `Read as: …`, which is empty unless the input had columns.

        >>> titles = {"item": "project", "mean": "profit", "std": "profit_sd"}
        >>> Reading(columns=titles, unused_columns=("notes",)).sentence(maximise=True)
        'Read as: maximise profit ± profit_sd, by project. Unused: notes'
        """
        objective, titles = self._objective(), self.columns
        parts = [f"{'maximise' if maximise else 'minimise'} {objective}"] if objective else []
        if "item" in titles and not (of_edges and "u" in titles):
            parts.append(f"by {titles['item']}")
        if "u" in titles:
            words = "by edge" if objective and of_edges else "edges"
            parts.append(f"{words} {titles['u']}–{titles['v']}")
        for role, title in titles.items():
            kind, _, name = role.partition(" ")
            if kind == "rule":
                spread = titles.get(f"deviation {name}")
                mean = "the mean of " * (name in self.rule_variances)
                parts.append(f"limiting {mean}{title}" + f" (spread: {spread})" * bool(spread))
            elif words := _FURTHER_ROLES.get(kind):
                parts.append(words.format(title))
        if not parts:
            return ""
        unused = ", ".join(self.unused_columns[:_MOST_LISTED])
        if (more := len(self.unused_columns) - _MOST_LISTED) > 0:
            unused += f" and {more:,} more"
        return (
            f"Read as: {', '.join(_distinct(*parts, *self.remarks))}"
            + f". Unused: {unused}" * bool(unused)
        )

    def _objective(self) -> str:
        titles = self.columns
        if "likely" in titles:
            return f"{titles['likely']} between {titles['min']} and {titles['max']}"
        if "history" in titles:
            return f"the history of {titles['history']}"
        if "samples" in titles:
            return f"the samples in {titles['samples']}"
        spreads = [
            sign.format(titles[role]) for role, sign in _SPREAD_SIGNS.items() if role in titles
        ]
        return " ".join([titles.get("mean", "the given costs" * bool(spreads)), *spreads[:1]])

    def as_json(self, *, rows: bool = True) -> dict[str, Any]:
        """The stored form. Without `rows`, it leaves out the user's own cells."""
        stored: dict[str, Any] = {
            "columns": dict(self.columns),
            "unused_columns": list(self.unused_columns),
            "remarks": list(self.remarks),
            "warnings": list(self.warnings),
            "rule_variances": {name: each.tolist() for name, each in self.rule_variances.items()},
        }
        if rows:
            stored["rows"] = [
                [each.text, each.delimiter, dict(each.titles), each.lines.tolist()]
                for each in self.rows
            ]
        return stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any] | None) -> "Reading":
        if not stored:
            return cls()
        rows = tuple(
            SourceRows(text, delimiter, titles, np.array(lines, np.int64))
            for text, delimiter, titles, lines in stored.get("rows", ())
        )
        return cls(
            columns=dict(stored["columns"]),
            unused_columns=tuple(stored["unused_columns"]),
            remarks=tuple(stored["remarks"]),
            warnings=tuple(stored["warnings"]),
            rule_variances={n: np.array(v, float) for n, v in stored["rule_variances"].items()},
            rows=rows,
        )


def _distinct(*values: Any) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(values))
