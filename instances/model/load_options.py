"""Everything besides the source's name that decides which instance is loaded."""

import contextlib
import math
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

from ..base.errors import InputError, quoted
from ..base.options import Option, parse_share
from ..base.spelling import as_flag, setting
from .kinds import KINDS, LOADABLE
from .rules import parsed_rule

FORMATS = (
    *("matrix-market", "edge-list", "dimacs", "pace", "metis"),
    *("gml", "graphml", "pajek", "tree", "table"),
    *("or-library", "mps", "lp", "tntp", "lgl"),
)
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
ROWS, HISTORY = "rows", "history"
"""The values of the option `samples` that are no range of columns."""
PROBLEM, COSTS, READING = "The problem", "The costs", "Reading files"
"""The groups of options."""


def _label(value: Any) -> str:
    """A program may give a number, or an edge as a pair."""
    return ",".join(map(str, value)) if isinstance(value, tuple | list) else str(value)


def _share(name: str, value: Any) -> float:
    text = str(value).strip()
    with contextlib.suppress(ValueError):
        if 0 <= (share := float(parse_share(text))) < math.inf:
            return share
    raise InputError(f"{setting(name)} takes a share such as 0.3 or 30%, not {quoted(text)}")


def _held_share(value: Any) -> float:
    if not 0 < (share := _share("hold_out", value)) < 1:
        cause = f"takes a share between 0 and 1, such as 25%, not {quoted(str(value))}"
        raise InputError(f"{setting('hold_out')} {cause}")
    return share


def _option(group: str, kind: type, metavar: str, words: str, **more: Any) -> Any:
    default = more.pop("default", () if more.get("repeatable") else None)
    option = Option("", kind, words, default, metavar, **more)
    return field(default=option.default, metadata={"option": option, "group": group})


@dataclass(frozen=True, kw_only=True)
class LoadOptions:
    """`load`'s keywords, which are also flags and the keys of a plan. None: the input decides."""

    problem: str | None = _option(
        PROBLEM, str, "NAME", "By default the input and the other flags tell it.", choices=LOADABLE
    )
    k: int | None = _option(PROBLEM, int, "K", "Choose at least this many items.", least=1)
    require: tuple[str, ...] = _option(
        PROBLEM,
        str,
        "RULE",
        'A limit on a column\'s total over the chosen items, such as "load <= 995". '
        '"count = 10" fixes the number chosen. Add "at 95%" to keep an uncertain total within the '
        'limit with that probability, or "per COLUMN" for one rule for each group. Repeatable.',
        repeatable=True,
        read=lambda text: str(parsed_rule(text)),
    )
    maximise: bool = _option(
        PROBLEM, bool, "", "The numbers are gains, not costs.", default=False, aliases=("maximize",)
    )
    from_: str | None = _option(PROBLEM, str, "NODE", "Where a route starts.", read=_label)
    to: str | None = _option(PROBLEM, str, "NODE", "Where a route ends.", read=_label)
    directed: bool | None = _option(PROBLEM, bool, "", "Whether a route's edges are one-way.")
    include: tuple[str, ...] = _option(
        PROBLEM,
        str,
        "LABEL",
        "Force an element in; an edge is A,B. Repeatable.",
        repeatable=True,
        read=_label,
    )
    exclude: tuple[str, ...] = _option(
        PROBLEM, str, "LABEL", "Force an element out. Repeatable.", repeatable=True, read=_label
    )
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
    cv: float | None = _option(
        COSTS,
        str,
        "SHARE",
        "For an input without standard deviations: each is this share of its cost, such as 0.3 "
        "or 30%. With 0, the costs are certain.",
        read=partial(_share, "cv"),
    )
    samples: str | None = _option(
        COSTS,
        str,
        "FIRST:LAST|rows|history",
        "Estimate the costs from observations. FIRST:LAST: they are in these columns. rows: each "
        "row is one. history: each column is an element and each row an occasion, as with returns.",
    )
    correlated: bool | None = _option(
        COSTS, bool, "", "Whether the samples' costs move together. By default, only in a history."
    )
    hold_out: float | None = _option(
        COSTS,
        str,
        "SHARE",
        "Keep the last occasions of the samples out of the fit, such as 25%, to test the answer.",
        read=_held_share,
    )
    correlation: str | None = _option(
        COSTS,
        str,
        "FILE",
        "The costs' correlations: a square table with labels, or rows of two labels and a value.",
    )
    covariance: str | None = _option(COSTS, str, "FILE", "The same, but with covariances.")
    instance_seed: int = _option(
        COSTS, int, "N", "The seed of random costs and graphs. Default: 1.", default=1, most=2**256
    )
    graphs: str | None = _option(
        READING, str, "DIR", "The folder with ca-GrQc and its kin. Default: $FRACTILE_GRAPHS."
    )
    format: str | None = _option(
        READING, str, "NAME", "The input's format, where it cannot be told.", choices=FORMATS
    )
    member: str | None = _option(
        READING, str, "NAME", "The file in an archive, or the sheet in a workbook."
    )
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
        "Roles: item, node, u, v, mean, variance, std, cv, percent, min, likely, max, covers, "
        "occasion.",
    )
    header: bool | None = _option(READING, bool, "", "Whether the first row is a header.")
    totals: bool | None = _option(
        READING, bool, "", "Whether a table has rows of totals, to leave out."
    )
    positions: str | None = _option(
        READING, str, "FILE", "A table of node, x, y (or lng, lat), for the picture."
    )

    @classmethod
    def of(cls, **keywords: Any) -> "LoadOptions":
        """The options of these keywords, which may use `OTHER_SPELLINGS` and `OPPOSITES`."""
        for opposite, name in OPPOSITES.items():
            if (value := LOAD_OPTIONS[name].checked(keywords.pop(opposite, None))) is not None:
                keywords[name] = not value
        return cls(**{OTHER_SPELLINGS.get(name, name): value for name, value in keywords.items()})

    def __post_init__(self) -> None:
        for name, option in LOAD_OPTIONS.items():
            object.__setattr__(self, name, option.checked(getattr(self, name)))

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {name: v for name, v in vars(self).items() if v != LOAD_OPTIONS[name].default}

    def flags(self) -> list[str]:
        """The options that differ from their defaults, as the words of a command line."""
        return [
            word
            for name, value in self.given().items()
            for one in (value if LOAD_OPTIONS[name].repeatable else [value])
            for word in as_flag(name, one).split(" ", 1)
        ]

    @property
    def wants_items(self) -> bool:
        if self.problem is None:
            return bool(self.k or self.require or self.maximise)
        return not KINDS[self.problem].has_graph

    @property
    def wants_edges(self) -> bool:
        """Whether edges are to be chosen."""
        return KINDS[self.problem].chooses_edges if self.problem else self.wants_direction

    @property
    def wants_direction(self) -> bool:
        """Whether it may matter which way round an edge is listed."""
        return self.from_ is not None or self.to is not None or self.directed is not None

    @property
    def wants_one_cost(self) -> bool:
        """Whether a graph's lone further number is a cost. Unasked, it may be a timestamp."""
        return self.cv is not None or self.samples == ROWS or bool(self.covariance)

    @property
    def says_items(self) -> bool:
        """Whether the input must be items. A problem that is named may choose among nodes too."""
        return self.problem is None and self.wants_items

    @property
    def wants_correlation(self) -> bool:
        """Whether the observations are to give the covariances. A matrix comes before them."""
        if self.correlation or self.covariance or not self.samples:
            return False
        return self.samples == HISTORY if self.correlated is None else self.correlated

    @property
    def needs_occasions(self) -> bool:
        """Whether each element must have been observed on each occasion."""
        return self.wants_correlation or self.hold_out is not None


LOAD_OPTIONS: dict[str, Option] = {
    each.name: replace(each.metadata["option"], name=each.name) for each in fields(LoadOptions)
}
OTHER_SPELLINGS = {"from": "from_", "maximize": "maximise"}
OPPOSITES = {"undirected": "directed", "independent": "correlated"}
GROUP_OF = {each.name: each.metadata["group"] for each in fields(LoadOptions)}
