"""Compiles a marked function, with the plain functions that it calls."""

import ast
import builtins
import hashlib
import sys
import warnings
from types import FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np

from ...search.compiler.building import compiler_ready, dispatcher_of
from ...search.compiler.keys import Reach
from ..decorator import Marked, lines_of
from . import draws, interface, lists, machine
from .idioms import PREFIX, Idioms, global_names, parsed
from .interface import library_key
from .machine import UNWRAPPED, Aborted, inline
from .refusals import CannotCompile, SourceLine, Sources, check_global, refusal_of
from .rewriting import YIELDING, LineTracking, Yields, definition_of, guard_unbound

_LIBRARIES = {*sys.stdlib_module_names, "numpy", "numba", "scipy"}
_MOST_INLINED_NODES = 400
_programs: dict[tuple[str, Any], "Executable"] = {}


@inline
def _if_set(is_set: bool, value: Any) -> Any:
    if not is_set:
        raise UnboundLocalError("a variable is read before it has been given a value")
    return value


_PROVIDED = {
    **{name: vars(interface)[name] for name in ("show", "printable")},
    "is_ending": inline(lambda: machine.this_run().is_ending),
    "if_set": _if_set,
    "Aborted": Aborted,
    **{name: vars(machine)[name] for name in ("this_run", "set_place", "must_abort")},
    **{name: vars(draws)[name] for name in ("integers", "choice")},
    **{name: vars(lists)[name] for name in ("sorted_by", "extreme_by")},
    **{name: vars(lists)[name] for name in ("cut", "assign", "pop", "remove", "clear", "times")},
}


class Executable(NamedTuple):
    entry: Any
    """The function that takes the rng and the options, and returns when the algorithm ends."""
    places: list[SourceLine]
    """The user's lines, by the number that the state's `place` holds."""
    key: str
    """The name of the machine code in the cache."""


def program_of(
    marked: Marked, options: tuple[Any, ...], has_budget: bool, objectives: int
) -> Executable:
    """Compile the algorithm, once for all problems and all values of options, or load it."""
    signature = tuple(map(numba.typeof, (np.random.default_rng(0), *options)))
    reach = Reach(marked.function, ())
    objectives = objectives if "objectives" in reach.names() else 2
    # What is compiled is each function's text, and a file may have changed since its import.
    sources = {each.__code__.co_filename: lines_of(each) for each in reach.functions}
    sources[marked.function.__code__.co_filename] = marked.lines
    parts = reach.key, list(sources.values()), library_key(), has_budget, objectives, signature
    key = "search-" + hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
    known = key, marked.function.__code__.co_filename
    if known not in _programs:
        _programs[known] = _Translation(marked, sources, key, has_budget, objectives).compiled(
            signature
        )
    return _programs[known]


class _Translation:
    def __init__(
        self, marked: Marked, sources: Sources, key: str, has_budget: bool, objectives: int
    ) -> None:
        self._objectives = "objectives" if objectives > 1 else "one_objective"
        self._marked, self._key, code = marked, key, marked.function.__code__
        self._provided = {PREFIX + name: value for name, value in _PROVIDED.items()}
        self._provided[f"{PREFIX}new_task"] = interface.task_maker(has_budget)
        self._sources = sources
        self._places: list[SourceLine] = []
        self._place(code.co_filename, code.co_firstlineno, code.co_name)
        self._done: dict[tuple[FunctionType, bool], Any] = {}

    def compiled(self, signature: tuple[Any, ...]) -> Executable:
        try:
            with compiler_ready(), warnings.catch_warnings():
                warnings.simplefilter("ignore", numba.NumbaWarning)
                search = self._translated(self._marked.function, yields_populations=True).py_func
                entry = dispatcher_of(search, signature, self._key, nogil=True, boundscheck=True)
        except CannotCompile as refusal:
            raise refusal.with_source(self._sources) from None
        except Exception as error:
            raise refusal_of(error, self._places[0], self._sources) from None
        return Executable(entry, self._places, self._key)

    def _place(self, file: str, line: int, function: str) -> int:
        self._places.append(SourceLine(file, line, function, self._sources[file][line - 1 : line]))
        return len(self._places) - 1

    def _translated(self, function: FunctionType, yields_populations: bool) -> Any:
        """The function rewritten, for numba to compile at its first call."""
        file, known = function.__code__.co_filename, (function, yields_populations)
        if known in self._done:
            if self._done[known] is None:
                cause = f"{function.__name__} calls itself; write it as a loop"
                raise CannotCompile(file, function.__code__.co_firstlineno, cause)
            return self._done[known]
        self._done[known] = None
        tree, defaults, outer = definition_of(function, self._sources)
        tree.name = f"{PREFIX}function"
        if function is self._marked.function:
            tree.body[:0] = parsed(f"{tree.args.args.pop(0).arg} = {PREFIX}new_task()", tree)
        if yields_populations:
            Yields(file).generic_visit(tree)
        for node in ast.walk(tree):
            # A tuple's length is part of its type, so it cannot depend on the instance.
            if isinstance(node, ast.Attribute) and node.attr == "objectives":
                node.attr = self._objectives
        idioms = Idioms(tree, file, set(outer))
        idioms.generic_visit(tree)
        trees: list[Any] = [tree, *idioms.lifted]
        for each in trees:
            guard_unbound(each)
            LineTracking(lambda line: self._place(file, line, function.__name__)).mark(each)
        module = compile(ast.fix_missing_locations(ast.Module(trees, [])), file, "exec")
        names: dict[str, Any] = {"__name__": __name__, **self._provided}
        exec(module, names)
        names[tree.name].__defaults__ = defaults or None
        for each in trees:
            # Machine code is linked by name, so the name must tell one program from another.
            names[each.name].__qualname__ = f"{self._key[-32:]}.{len(self._done)}.{each.name}"
            is_short = sum(1 for _ in ast.walk(each)) <= _MOST_INLINED_NODES
            jit = numba.njit(boundscheck=True, forceinline=is_short, **UNWRAPPED)
            names[each.name] = jit(names[each.name])
        for name in [name for name in dict.fromkeys(global_names(module)) if name not in names]:
            plain = name.removeprefix(YIELDING)
            if plain in outer or not hasattr(builtins, plain):
                check_global(name, plain, outer, trees, file)
                value = outer[plain]
                names[name] = self._translated(value, plain != name) if is_users(value) else value
        self._done[known] = names[tree.name]
        return names[tree.name]


def is_users(value: Any) -> bool:
    package = str(getattr(value, "__module__", "")).partition(".")[0]
    return isinstance(value, FunctionType) and package not in _LIBRARIES
