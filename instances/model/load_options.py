"""Everything besides the source's name that decides which instance is loaded."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

from ..base.options import Option
from ..base.spelling import as_flag
from .problems import LOADABLE

FORMATS = (
    *("matrix-market", "edge-list", "dimacs", "pace", "metis"),
    *("gml", "graphml", "pajek", "tree", "table"),
)
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
PROBLEM, COSTS, READING = "The problem", "The costs", "Reading files"
"""The groups of options."""


def _option(group: str, kind: type, metavar: str, words: str, **more: Any) -> Any:
    option = Option("", kind, words, metavar=metavar, **more)
    return field(default=option.default, metadata={"option": option, "group": group})


@dataclass(frozen=True, kw_only=True)
class LoadOptions:
    """`load`'s keywords, which are also flags and the keys of a plan. None: the input decides."""

    problem: str | None = _option(
        PROBLEM, str, "NAME", "By default the input and the other flags tell it.", choices=LOADABLE
    )
    k: int | None = _option(PROBLEM, int, "K", "Choose at least this many items.", least=1)
    largest_component: bool = _option(
        PROBLEM, bool, "", "Keep only the graph's largest component.", default=False
    )
    weights: str | None = _option(
        COSTS,
        str,
        "NAME|FILE",
        "Random costs (uniform, degree or negative), or a table with the columns "
        "node,mean,variance or u,v,mean,variance. By default the input's own, else uniform.",
    )
    instance_seed: int = _option(
        COSTS, int, "N", "Decides random costs and graphs. Default: 1.", default=1, most=2**256
    )
    graphs: str | None = _option(
        READING, str, "DIR", "Where named graphs lie. Default: $FRACTILE_GRAPHS."
    )
    format: str | None = _option(
        READING, str, "NAME", "The input's format, where it cannot be told.", choices=FORMATS
    )
    member: str | None = _option(READING, str, "NAME", "The file to read from an archive.")
    encoding: str | None = _option(READING, str, "NAME", "The input's code page, such as cp1251.")
    delimiter: str | None = _option(
        READING, str, "NAME", "What separates cells.", choices=tuple(DELIMITERS)
    )
    decimal: str | None = _option(
        READING, str, "NAME", "The decimal mark in tables.", choices=("point", "comma")
    )
    columns: str | None = _option(
        READING,
        str,
        "ROLE=COLUMN,...",
        "A table's columns by name or number, such as mean=Price,std=3. "
        "Roles: item, node, u, v, mean, variance, std.",
    )
    header: bool | None = _option(READING, bool, "", "Whether the first row is a header.")
    totals: bool | None = _option(
        READING, bool, "", "Whether a table has rows of totals, to leave out."
    )

    def __post_init__(self) -> None:
        for name, option in LOAD_OPTIONS.items():
            object.__setattr__(self, name, option.checked(getattr(self, name)))

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {name: v for name, v in vars(self).items() if v != LOAD_OPTIONS[name].default}

    def flags(self) -> list[str]:
        """The same, as the words of a command line."""
        return [
            word
            for name, value in self.given().items()
            for one in (value if LOAD_OPTIONS[name].repeatable else [value])
            for word in as_flag(name, one).split(" ", 1)
        ]


LOAD_OPTIONS: dict[str, Option] = {
    each.name: replace(each.metadata["option"], name=each.name) for each in fields(LoadOptions)
}
GROUP_OF = {each.name: each.metadata["group"] for each in fields(LoadOptions)}
