"""Why a user's code cannot be compiled: their line, the cause in plain words, and a way out."""

import ast
import random
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....instances import InputError

Sources = dict[str, list[str]]
_WAY_OUT = "Or remove @compiled, and it runs as Python."
_GENERATORS = random.Random | np.random.RandomState | np.random.Generator
_ESCAPES = re.compile(r"\x1b\[[0-9;]*m")


class SourceLine(NamedTuple):
    file: str
    line: int
    function: str
    source: list[str]
    """The text of that line, if it is at hand."""


class CannotCompile(InputError):
    def __init__(self, file: str, line: int, cause: str, source: str = "") -> None:
        self._parts = file, line, cause, source
        shown = f" The line is: {source}" if source else ""
        super().__init__(f"{file}, line {line} cannot be compiled: {cause}. {_WAY_OUT}{shown}")

    def __reduce__(self) -> tuple[Any, ...]:
        return CannotCompile, self._parts

    def with_source(self, sources: Sources) -> "CannotCompile":
        file, line, cause, _ = self._parts
        return CannotCompile(file, line, cause, "".join(sources[file][line - 1 : line]).strip())


_TASK = (
    "size, means, variances, betas, evaluations, budget, evaluate, flip, mutate, record and "
    "show_window"
)
_CAUSES = {
    r"<<(.*?)>>": "{0}",
    r"Unknown attribute '(\w+)' of type task": f"the task has no {{0}} here; use {_TASK}",
    r"Unknown attribute '(\w+)' of type (?:OptionalType\()?member": (
        "a member has no {0}; use chosen, mean, variance, objectives, violation or cost"
    ),
    r"Unknown attribute '(\w+)' of type NumPyRandomGeneratorType": (
        "numba has no rng.{0}; draw it from rng.random, rng.integers or rng.choice"
    ),
    r"Unknown attribute '(\w+)' of type Module\(<module '([\w.]+)'": (
        "numba has no {1}.{0}; write it as a plain function, or import yours by its name"
    ),
    r"Unknown attribute '(\w+)' of type (.*)": "numba has no .{0} on {1}; write it as a loop",
    r"rng_(shuffle|permutation)\(": "rng.{0} needs an array; index a list by rng.permutation(n)",
    r"setitem\(readonly": "this array is read-only; change a .copy() of it",
    r"Cannot unify (.*?) and (.*?) for '(?:fractile_result|\$)": (
        "the result is either {0} or {1}; give it one type"
    ),
    r"Cannot unify (.*?) and (.*?) for '(\w+)": (
        "{2} holds both {0} and {1}; use another name for one of them"
    ),
    r"Can't unify return type": "this function returns values of different types; give them one",
    r"[Cc]annot infer the type of variable '(\w+)|list\(undefined\)": (
        "a list stays empty, so the type of its items is unknown; start it with an item"
    ),
    r"Untyped global name '(\w+)'": (
        "numba does not know {0}; use numbers, tuples, arrays, lists and plain functions"
    ),
    r"Cannot capture the non-constant value associated with variable '(\w+)'|make_function": (
        "an inner function cannot be passed on; define it at the top of the file"
    ),
    r"format spec in f-strings": "numba has no formats in f-strings; give print the numbers",
    r"unsupported NumPy function '(\S+)'": "numba has no {0}; write it with plain loops",
    r"TypeError: ((?:missing|too many|got an unexpected) .*argument[^\"\n]*)": (
        "a call does not fit its function: {0}; check its arguments"
    ),
    r"No implementation of function Function\(<function _(mutate|flip|evaluate|cost|record) ": (
        "{0} takes other arguments; the manual lists them"
    ),
    r"(?s)No implementation of function Function\(<(?:built-in function|function|class|ufunc) "
    r"'?([\w.]+).*?>>> [\w.<>]+(\(.*?\))\n": (
        "numba has no {0} for {1}; convert them, or write a loop"
    ),
    r"Invalid use of .*?(\w+)\W*(?:for|at) .* with parameters (\(.*\))": (
        "{0} cannot be called with {1}; check its arguments"
    ),
    r"(?i)unsupported (?:opcode|bytecode)|Use of unknown opcode|'with'|context manager": (
        "numba does not support this statement; use assignments, if, for, while and return"
    ),
}
"""Patterns of numba's messages, with our words for each. The first that fits counts."""
_TYPES = {
    r"Literal\[(\w+)\]\(.*?\)": r"\1",
    r"(?:readonly )?array\((\w+), (\d)d, \w\)": r"an array of \1",
    r"<iv=.*?>": "",
    r"(?:reflected )?list\(([^()]*)\)": r"a list of \1",
    r"\b(int|float)64\b": r"\1",
    r"^_": "",
    r"unicode_type": "text",
    r"NumPyRandomGeneratorType": "rng",
    r"\bnone\b": "None",
}


def refusal_of(error: Exception, start: SourceLine, sources: Sources) -> CannotCompile:
    """numba's error in our words, at the first of the user's lines in it: the innermost call."""
    text, file, line = _ESCAPES.sub("", str(error)), start.file, start.line
    # For numba's cache, the algorithm itself is said to come from another file.
    text = re.sub(r"search-\w+[/\\]source\.py", lambda _: Path(start.file).name, text)
    # numba writes a path in various ways, so a file is known by its name.
    files = {Path(each).name: each for each in sources}
    names = "|".join(map(re.escape, files))
    if found := re.search(rf'(?<![\w.-])({names})(?:", line | \()(\d+)', text):
        file, line = files[found[1]], int(found[2])
    fitting = ((words, re.search(pattern, text)) for pattern, words in _CAUSES.items())
    words, found = next(((words, found) for words, found in fitting if found), ("", None))
    if found:
        cause = words.format(*(_plain(part or "") for part in found.groups()))
    else:
        said = (each for each in text.splitlines() if each.strip() and "pipeline" not in each)
        cause = f"numba says: {_plain(next(said, type(error).__name__))[:160]}; simplify that line"
    return CannotCompile(file, line, cause).with_source(sources)


def _plain(types: str) -> str:
    for pattern, words in _TYPES.items():
        types = re.sub(pattern, words, types)
    return types


def check_global(name: str, plain: str, outer: dict[str, Any], trees: Any, file: str) -> None:
    """Refuse a name that is missing, may change, or would draw numbers outside the seed."""
    value = outer.get(plain)
    owner = getattr(value, "__self__", value)
    draws = owner is random or owner is np.random or isinstance(owner, _GENERATORS)
    for node in (node for tree in trees for node in ast.walk(tree)):
        is_use = isinstance(node, ast.Name) and node.id == name
        is_numpys = value is np and isinstance(node, ast.Attribute) and node.attr == "random"
        if is_use and plain not in outer:
            cause = f"{plain} is not defined; check its spelling"
        elif is_use and isinstance(value, list | dict | set):
            kind = type(value).__name__
            cause = f"{plain} is a global {kind}; make it a tuple or an array, or a local variable"
        elif (is_use and draws) or (is_numpys and ast.unparse(node) == f"{name}.random"):
            cause = "this draws outside the run's seed; take all randomness from rng"
        else:
            continue
        raise CannotCompile(file, getattr(node, "lineno", 1), cause)
