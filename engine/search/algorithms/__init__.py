"""Each algorithm's declaration. Flags, plan keys, the form and stored settings derive from it.

An algorithm with its options is also one text, such as `convex-mu-plus-one(mu=20)`.
The kernels are in the other files here, and load when a run starts.
"""

import contextlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ....instances.base.errors import InputError, quoted
from ....instances.base.options import Option, number_between
from ....instances.base.registry import Registry, late

if TYPE_CHECKING:
    from .interface import Setup, Stepper
_WITH_OPTIONS = re.compile(r"""(.*?[\w-])\s*\(((?:[^()'"]|'[^']*'|"[^"]*")*)\)\s*""", re.DOTALL)
_OPTION = re.compile(r"""\s*([^\W\d][\w-]*)\s*=\s*('[^']*'|"[^"]*"|[^,'"=]*[^,'"=\s])\s*(?:,|$)""")
_CONSTANTS = {"true": True, "false": False, "none": None}


class Verdict(NamedTuple):
    """The fate of an offspring. It carries its own words, so that any verdict can be shown."""

    name: str
    words: str


_NOT_KEPT = Verdict("not-kept", "it is not in the population that was yielded")


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    title: str
    build: "Callable[[Setup], Stepper] | None" = None
    generator: Callable[[dict[str, Any]], Any] | None = None
    """A function from the options to a generator such as users write, in place of `build`."""
    rejection: Verdict = _NOT_KEPT
    """The verdict on a feasible offspring that is refused though no member dominates it."""
    options: tuple[Option, ...] = ()
    search_per_beta: bool = False
    """Whether a run is an independent search for each β, each with one member."""
    keeps_worse: bool = False
    """Whether it may keep an offspring that is dominated, or less feasible than its parent."""
    drops_deepest: bool = False
    """Whether each step drops a member of the deepest hull layer."""
    ranks_by_hull: bool = False
    """Whether it judges members by their hull layers, and not by dominance or a score."""
    takes_functions: bool = False
    """Whether its kernel reads points only through `mutate`, their order and the hull's steps."""
    credit: str = ""
    """Whose it is, if it is not the paper's."""

    @property
    def needs_sums(self) -> bool:
        """Whether it cannot run on a user's function. A generator can."""
        return self.build is not None and not self.takes_functions

    @property
    def has_checkpoints(self) -> bool:
        """Whether its state can be copied. A generator's cannot, so its past is replayed."""
        return self.build is not None

    @property
    def may_lose_best(self) -> bool:
        """Whether it may drop its best member. Any generator may."""
        return self.keeps_worse or self.build is None

    @property
    def takes_mutation(self) -> bool:
        """Whether the run's `mutation` makes its offspring. A generator makes its own."""
        return self.build is not None

    @property
    def draws_first_population(self) -> bool:
        """Whether it has members at evaluation 0. A generator has none until it yields."""
        return self.build is not None


MU = Option("mu", int, "The population size. Default: 50.", 50, least=1, most=100_000)
CAP = Option("max_population", int, "The cap on the population. Default: n^2.", least=1)
RATE = Option(
    "rate",
    float,
    "How many bits a mutation flips on average: each with probability rate/n. Default: 1.",
    1.0,
    metavar="NUMBER",
    read=number_between("rate", 0.01, 1e6),
)
HEAVY_TAIL = Option(
    "heavy_tail",
    float,
    "Multiply the rate, for each offspring, by a number from 1 to n/2 that is drawn from a power "
    "law with this exponent, such as 1.5.",
    metavar="EXPONENT",
    read=number_between("heavy_tail", 1, 100),
)
START = Option(
    "start",
    str,
    "The first solutions. Default: random.",
    "random",
    metavar="NAME",
    choices=("random", "empty"),
)
VARIATION_OPTIONS = (RATE, HEAVY_TAIL, START)
"""These options are not recorded at their defaults, so that cells keep their released names."""
_INSIDE_HULL = Verdict("inside-hull", "inside the hull, so best for no α")

_BUILT_IN = {
    "one-plus-one": Algorithm(
        title="(1+1) EA",
        build=late(__name__, "one_plus_one:build"),
        rejection=Verdict("costlier", "its g(x) is worse than its parent's"),
        options=VARIATION_OPTIONS,
        search_per_beta=True,
        takes_functions=True,
    ),
    "gsemo": Algorithm(
        title="GSEMO",
        build=late(__name__, "gsemo:build"),
        rejection=Verdict("dominated", "a member is as good in both mean and variance"),
        options=VARIATION_OPTIONS,
        takes_functions=True,
    ),
    "convex-gsemo": Algorithm(
        title="Convex GSEMO",
        build=late(__name__, "convex_gsemo:build"),
        rejection=_INSIDE_HULL,
        options=(CAP, *VARIATION_OPTIONS),
        ranks_by_hull=True,
        takes_functions=True,
    ),
    "convex-mu-plus-one": Algorithm(
        title="Convex (μ+1) EA",
        build=late(__name__, "convex_mu_plus_one:build"),
        rejection=Verdict("deepest", "on the deepest layer, with the highest variance there"),
        options=(MU, *VARIATION_OPTIONS),
        keeps_worse=True,
        drops_deepest=True,
        ranks_by_hull=True,
        takes_functions=True,
    ),
    "convex-memetic": Algorithm(
        title="Convex memetic",
        build=late(__name__, "convex_memetic:build"),
        rejection=_INSIDE_HULL,
        options=(CAP,),
        ranks_by_hull=True,
        credit="ours, not the paper's",
    ),
}
ALGORITHMS: Registry[Algorithm] = Registry()
for _name, _algorithm in _BUILT_IN.items():
    ALGORITHMS.register(_name, _algorithm)


def is_own(name: object) -> bool:
    """Whether this names a user's own algorithm, as `mine.py:search` does."""
    return isinstance(name, str) and (":" in name or name.endswith(".py"))


def declared_as(name: str) -> Algorithm:
    """The declaration of any algorithm. It never loads a user's code."""
    return Algorithm(title=name) if is_own(name) else ALGORITHMS[name]


def algorithm_options() -> dict[str, Option]:
    """For listing flags and fields: each name of an option, with its first declaration.

    Two algorithms may share a name, so defaults and checks come from an algorithm's own `options`.
    """
    options: dict[str, Option] = {}
    for option in (option for each in ALGORITHMS.values() for option in each.options):
        options.setdefault(option.name, option)
    return options


# The brackets come last, and so are never those of a folder's name.
def parse_algorithm(text: str) -> tuple[str, dict[str, Any]]:
    """The name and the options. A value is a number, true, false, none or text; never code."""
    if not (whole := _WITH_OPTIONS.fullmatch(text)):
        return text, {}
    name, rest, options = whole[1], whole[2].strip(), {}
    while rest:
        if not (option := _OPTION.match(rest)):
            raise InputError(f"options are written as in {name}(a=1, b=2), not {quoted(text)}")
        if (key := option[1].replace("-", "_")) in options:
            raise InputError(f"the option {key} is given twice in {quoted(text)}")
        options[key], rest = _value_of(option[2]), rest[option.end() :].strip()
    return name, options


def algorithm_text(name: str, options: Mapping[str, Any]) -> str:
    """What `parse_algorithm` reads as this name and these options."""
    listed = ", ".join(f"{key}={_text_of(value)}" for key, value in options.items())
    return f"{name}({listed})" if listed else name


def _value_of(text: str) -> Any:
    if text[0] in "'\"":
        return text[1:-1]
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return _CONSTANTS.get(text.lower(), text)


def _text_of(value: Any) -> str:
    is_plain = not isinstance(value, str) or (value.isidentifier() and _value_of(value) == value)
    quote = "" if is_plain else '"' if "'" in value else "'"
    return f"{quote}{value}{quote}"
