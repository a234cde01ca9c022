"""A plan's TOML, read into blocks of checked keys: one for each instance, with its algorithms."""

import contextlib
import difflib
import functools
import itertools
import math
import os
import sys
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ....instances import InputError
from ....instances.base.errors import quoted
from ....instances.base.files import check_format
from ....instances.base.options import Option, check_choice, parse_count
from ....instances.base.spelling import as_flag, dashed
from ....instances.generators.weights import SETTINGS
from ....instances.model.load_options import LOAD_OPTIONS, OPPOSITES, OTHER_SPELLINGS
from ...search.algorithms import ALGORITHMS, algorithm_options, is_own, parse_algorithm
from ...search.settings import DEFAULT_EVALUATIONS, Settings
from ...user_code.code import ALGORITHM, INSTANCE, Code, read_code
from ...user_code.instances import names_code, option_names
from ..store.cell import GOAL_EXTRAS, extra_name
from ..store.folder import Folder

PLAN_FORMAT = 2
"""Format 2 adds `until`, and instances from code."""
INSTANCE_AXES = ("weights", "problem", "k", "instance_seed", "cv")
_COMMAND_FLAGS = ("out", "jobs", "shard", "scheduler", "json", "save", "gap", "holm", "detach")
Block = dict[str, Any]
"""Flags by their singular names. A flag that may have several values has a list.

`options` has the values of the remaining keys, each of which some algorithm has to take.
"""
MOST_RUNS = 2_000_000
RUN_AXES = ("mutation", "evaluations", "seconds")
"""The keys that an algorithm's table may have besides its options."""
Axes = Mapping[str, list[Any]]


def read_plan(path: Path) -> list[Block]:
    """The plan's blocks, with every path in them made relative to the plan."""
    try:
        written = tomllib.loads(path.read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: a plan is a TOML file, in UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    # First, since a later format may have keys that this one does not know.
    version = written.get("format_version", written.get("format-version", PLAN_FORMAT))
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: format-version must be a whole number, such as {PLAN_FORMAT}")
    check_format(path, version, PLAN_FORMAT)
    try:
        shared = _checked(written, _keys())
        if "instance" not in shared:
            if unknown := shared["options"].keys() - algorithm_options().keys():
                raise untaken_key(min(unknown))
            raise InputError('the plan names no instance; add, say, instances = ["karate"]')
        entries = shared.pop("instance")
        return [_placed(_with_code(shared, entry, path.parent), path.parent) for entry in entries]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _lists() -> tuple[str, ...]:
    """The keys that take a list: the axes, and those whose values all belong to one run."""
    repeatable = (name for name, option in LOAD_OPTIONS.items() if option.repeatable)
    of_search = "risk", "algorithm", *RUN_AXES, *algorithm_options()
    return "instance", "beta", "alpha", *repeatable, *INSTANCE_AXES, *of_search


def _keys() -> tuple[str, ...]:
    own = "seed", "repetitions", "solve_seconds", "format_version"
    return *_lists(), *LOAD_OPTIONS, *OTHER_SPELLINGS, *OPPOSITES, *GOAL_EXTRAS, *own


def _with_code(shared: Block, entry: Any, base: Path) -> Block:
    """The entry's block. If it names code, `parameters` has the values of that function's own."""
    table = dict(entry) if isinstance(entry, dict) else {"instance": entry}
    if not (isinstance(source := table.get("instance"), str) and names_code(source)):
        return _block(shared, entry)
    table["instance"], given = parse_algorithm(source)
    with contextlib.redirect_stdout(sys.stderr):
        names = option_names(read_code(_beside(base, table["instance"]), INSTANCE))
    parameters = {name: [value] for name, value in given.items()}
    # The function's own `k` or `alpha` comes before the plan's key of that name.
    for spelling in [key for key in table if key.replace("-", "_") in names and key != "instance"]:
        if (name := spelling.replace("-", "_")) in parameters:
            raise InputError(f"{spelling} is given twice for {table['instance']}; keep one")
        parameters[name] = checked_values(spelling, table.pop(spelling))
    return _block(shared, table) | {"parameters": parameters}


def _block(shared: Block, entry: Any) -> Block:
    if isinstance(entry, str):
        return {**shared, "instance": entry}
    own = _checked(entry, (*_keys(), "name")) if isinstance(entry, dict) else {}
    source = own.get("instance", [])
    if len(source) != 1 or not isinstance(source[0], str):
        example = '{instance = "costs.csv", k = 5}'
        raise InputError(f"an instance is a file, a name, or a table such as {example}")
    if "name" in own and not (isinstance(own["name"], str) and own["name"]):
        raise InputError("an instance's name must be text")
    if "beta" in own or "alpha" in own:
        shared = {key: value for key, value in shared.items() if key not in ("beta", "alpha")}
    return {**shared, **own, "instance": source[0], "options": shared["options"] | own["options"]}


def _checked(written: dict[str, Any], keys: tuple[str, ...]) -> Block:
    block: Block = {"options": {}}
    spellings: dict[str, str] = {}
    for spelling, value in written.items():
        key = _key(spelling, keys)
        if key in (*GOAL_EXTRAS, *OPPOSITES) and not isinstance(value, bool):
            raise InputError(f"{spelling} must be true or false")
        if key in OPPOSITES:
            key, value = OPPOSITES[key], not value
        if key in spellings:
            raise InputError(f"{spellings[key]} and {spelling} are the same key; keep one")
        spellings[key] = spelling
        if key in algorithm_options() or key not in keys:
            if key not in keys and isinstance(value, dict):
                raise untaken_key(key)
            block["options"][key] = checked_values(spelling, value)
            continue
        values = value if isinstance(value, list) else [value]
        if key in ("include", "exclude"):
            # An edge may be a pair, as it is in JSON.
            values = [",".join(map(str, one)) if isinstance(one, list) else one for one in values]
        if key not in ("instance", "algorithm") or not values:
            checked_values(spelling, values)
        if key not in _lists() and len(values) > 1:
            advice = "; for more runs, raise repetitions" if key == "seed" else ""
            raise InputError(f"{spelling} takes one value{advice}")
        if key == "format" and isinstance(value, int):
            raise InputError("format is the input's format; the plan's own is format-version")
        block[key] = values if key in _lists() else values[0]
    return block


def _key(spelling: str, keys: tuple[str, ...]) -> str:
    word = spelling.replace("-", "_")
    for key in (word, word.removesuffix("s"), f"{word}s"):
        if key in keys:
            return OTHER_SPELLINGS.get(key, key)
    if word in _COMMAND_FLAGS:
        raise InputError(
            f"{spelling} decides no run, so give it to the command, as {as_flag(word, None)}"
        )
    return word


def untaken_key(word: str) -> InputError:
    if word in algorithm_options():
        takers = (n for n, one in ALGORITHMS.items() if word in (o.name for o in one.options))
        return InputError(
            f"none of the plan's algorithms takes {dashed(word)}, which is an option of "
            f"{', '.join(takers)}; remove that key"
        )
    if close := difflib.get_close_matches(word.lower(), _keys(), n=1):
        plural = word.endswith("s") and close[0] in _lists() and not close[0].endswith("s")
        advice = f"did you mean {dashed(close[0])}{'s' * plural}?"
    else:
        advice = "the keys are instances, repetitions, the flags of run and the algorithms' options"
    return InputError(f"there is no key {quoted(word)}; {advice}")


def _beside(base: Path, text: str) -> str:
    if text == "-":
        raise InputError("a plan cannot read standard input, since it must run again")
    return str(base / os.path.expanduser(text))  # noqa: PTH111 (Path's raises on ~unknown)


def _placed(block: Block, base: Path) -> Block:
    """A file beside the plan comes before a built-in name."""
    placed, beside = dict(block), functools.partial(_beside, base)
    source = block["instance"]
    is_file = os.path.isfile(beside(source))  # noqa: PTH113 (Path's raises on a long name)
    if is_file or os.sep in source or "." in source:
        placed["instance"] = beside(source)
    elif os.path.isfile(source):  # noqa: PTH113
        raise InputError(f"{source} is a file in the current folder, but not beside the plan")
    for key in ("graphs", "positions", "correlation", "covariance"):
        if isinstance(block.get(key), str):
            placed[key] = beside(block[key])
    if "algorithm" in block:
        placed["algorithm"] = [read_entry(one, beside) for one in block["algorithm"]]
    if "weights" in block:
        placed["weights"] = [
            beside(one) if isinstance(one, str) and one not in SETTINGS else one
            for one in block["weights"]
        ]
    return placed


@dataclass(frozen=True)
class AlgorithmEntry:
    algorithm: str
    """A built-in algorithm's name, or `mine.py:search`."""
    name: str | None = None
    axes: Axes = field(default_factory=dict)


class Variant(NamedTuple):
    """An entry with one value for each of its axes."""

    settings: Settings
    name: str | None
    spelt_out: tuple[tuple[str, Any], ...]
    """The value for `Cell.spelt_out`."""


def read_entry(written: Any, placed: Callable[[str], str]) -> AlgorithmEntry:
    """The entry for a name, `"name(a=1)"` or a table. `placed` finds a user's file."""
    table = dict(written) if isinstance(written, dict) else {"algorithm": written}
    text, name = table.pop("algorithm", None), table.pop("name", None)
    if not isinstance(text, str):
        example = '{algorithm = "mine.py:search", name = "Mine", rate = [0.5, 2.0]}'
        raise InputError(f"an algorithm is a name, or a table such as {example}")
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise InputError("an algorithm's name must be text")
    algorithm, options = parse_algorithm(text)
    axes = {key: [value] for key, value in options.items()}
    for spelling, value in table.items():
        if (key := spelling.replace("-", "_")) in axes:
            raise InputError(f"{spelling} is given twice for {algorithm}; keep one")
        axes[key] = checked_values(spelling, value)
    return AlgorithmEntry(placed(algorithm) if is_own(algorithm) else algorithm, name, axes)


def checked_values(spelling: str, value: Any) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    if not values:
        raise InputError(f"{spelling} is an empty list")
    if not all(isinstance(one, str | int | float) for one in values):
        raise InputError(f"{spelling} must be text or a number, or a list of those")
    return values


class Algorithms:
    """Reads each of the users' files once, and knows what each algorithm takes."""

    def __init__(self, folder: Folder | None = None) -> None:
        """A file whose syntax tree the folder knows keeps the digest that it has there."""
        self.codes: dict[str, Code] = {}
        self._folder = folder

    def option_for(self, key: str, entry: AlgorithmEntry) -> Option | None:
        """The option that a key names, in the singular or the plural."""
        if is_own(entry.algorithm):
            declared = self._code(entry.algorithm).options()
        else:
            check_choice("algorithm", entry.algorithm, ALGORITHMS)
            declared = ALGORITHMS[entry.algorithm].options
        by_name = {option.name: option for option in declared}
        return by_name.get(key) or by_name.get(key.removesuffix("s"))

    def variants(
        self, entry: AlgorithmEntry, run_axes: Axes, shared_options: Axes, **fixed: Any
    ) -> Iterator[Variant]:
        """The entry's own axes take the place of the plan's."""
        of_run, options = dict(run_axes), {}
        for key, values in shared_options.items():
            if option := self.option_for(key, entry):
                options[option.name] = values
        for key, values in entry.axes.items():
            option = self.option_for(key, entry)
            if key in RUN_AXES and not option:
                of_run[key] = values
            else:
                options[option.name if option else key] = values
        for mutation, chosen, budget in itertools.product(
            product(of_run, RUN_AXES[:1]), product(options, options), product(of_run, RUN_AXES[1:])
        ):
            yield self._variant(entry, chosen, mutation | budget | fixed)

    def _variant(self, entry: AlgorithmEntry, options: dict[str, Any], run: Any) -> Variant:
        budget = run.get("evaluations", None if "seconds" in run else DEFAULT_EVALUATIONS)
        run["evaluations"] = None if budget is None else parse_count(budget)
        if is_own(entry.algorithm):
            code = self._code(entry.algorithm)
            run |= {"algorithm": code.name, "digest": code.digest}
            settings = Settings(**run, betas=(), options=code.checked_options(options))
        else:
            settings = Settings(**run, betas=(), algorithm=entry.algorithm, options=options)
        if generator := settings.declared.generator:
            # This raises if the algorithm needs a package that is missing.
            generator(settings.options)
        recorded = settings.recorded_options
        keys = (*entry.axes, *(key for key in options if key not in recorded))
        spelt_out = {
            extra_name(settings, option.name): recorded.get(option.name, option.default)
            for key in keys
            if (option := self.option_for(key, entry))
        }
        return Variant(settings, entry.name, tuple(sorted(spelt_out.items())))

    def read(self, reference: str, role: str) -> Code:
        """A user's algorithm or instance, which the batch then hands to its workers."""
        code = read_code(reference, role)
        code = self._folder.recognised(code) if self._folder else code
        self.codes[reference if role == ALGORITHM else f"{role} {reference}"] = code
        return code

    def _code(self, reference: str) -> Code:
        if reference not in self.codes:
            with contextlib.redirect_stdout(sys.stderr):
                self.read(reference, ALGORITHM).check()
        return self.codes[reference]


def product(values: Mapping[str, Any], axes: Iterable[str]) -> list[dict[str, Any]]:
    """Each choice of one value for each of those axes that are given."""
    given = [axis for axis in axes if axis in values]
    if math.prod(len(values[axis]) for axis in given) > MOST_RUNS:
        raise InputError(f"the plan has more than {MOST_RUNS:,} runs")
    choices = itertools.product(*(values[axis] for axis in given))
    return [dict(zip(given, chosen, strict=True)) for chosen in choices]
