"""Everything besides the source's name that decides which instance is loaded."""

import os
from dataclasses import dataclass, fields
from numbers import Integral

from ..base.errors import InputError, one_of, quoted
from .instance import CARDINALITY, DOMINATING_SET, SPANNING_TREE

FORMATS = (
    *("matrix-market", "edge-list", "dimacs", "pace", "metis"),
    *("gml", "graphml", "pajek", "tree", "table"),
)
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_CHOICES = {
    "problem": (DOMINATING_SET, SPANNING_TREE, CARDINALITY),
    "format": FORMATS,
    "delimiter": tuple(DELIMITERS),
    "decimal": ("point", "comma"),
}


@dataclass(frozen=True, kw_only=True)
class LoadOptions:
    """The instance flags, by their names with underscores. None leaves it to the input.

    A true or false `header` or `totals` is the flag `--header` or `--no-header`, and so on.
    """

    problem: str | None = None
    k: int | None = None
    weights: str | None = None
    """`uniform`, `degree`, `negative`, or the path of a table."""
    instance_seed: int = 1
    largest_component: bool = False
    graphs: str | None = None
    """A folder in which named graphs are looked for first."""
    format: str | None = None
    member: str | None = None
    """The file to read from an archive that holds several."""
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    columns: str | None = None
    """Columns by name or by number, such as `mean=Price,std=4`."""
    header: bool | None = None
    """Whether the first row of an edge list or a table is a header."""
    totals: bool | None = None
    """Whether a table has rows of totals, which are then left out."""

    def __post_init__(self) -> None:
        for name in ("weights", "graphs"):
            if isinstance(path := getattr(self, name), os.PathLike):
                object.__setattr__(self, name, os.fspath(path))
        for name in ("weights", "graphs", "member", "encoding", "columns"):
            if not isinstance(getattr(self, name), str | None):
                raise self._refusal(name, "text")
        for name in ("largest_component", "header", "totals"):
            if not isinstance(getattr(self, name), bool | None):
                raise self._refusal(name, "true or false")
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise self._refusal(name, one_of(choices))
        if self.k is not None:
            self._check_whole("k", least=1)
        self._check_whole("instance_seed", least=0)

    def flags(self) -> list[str]:
        """The options that differ from their defaults, as words of a command line."""
        words = []
        for field in fields(self):
            value, flag = getattr(self, field.name), field.name.replace("_", "-")
            if value == field.default:
                continue
            if isinstance(value, bool):
                words.append(f"--{flag}" if value else f"--no-{flag}")
            elif value is not None:
                words.extend([f"--{flag}", str(value)])
        return words

    def _check_whole(self, name: str, *, least: int) -> None:
        value = getattr(self, name)
        if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
            raise self._refusal(name, f"a whole number of at least {least}")
        object.__setattr__(self, name, int(value))

    def _refusal(self, name: str, expected: str) -> InputError:
        given = quoted(str(getattr(self, name)))
        return InputError(f"--{name.replace('_', '-')} must be {expected}, not {given}")
