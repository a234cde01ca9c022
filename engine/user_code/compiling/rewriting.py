"""Rewrites a function so that in machine code it can yield, be stopped, and fail at its line."""

import ast
import functools
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any, NamedTuple

from ..decorator import lines_of
from .idioms import PREFIX, parsed
from .refusals import CannotCompile, Sources

_BACK = f"{PREFIX}set_place({PREFIX}caller)"
YIELDING = f"{PREFIX}yielding_"
"""The prefix of a generator whose yields are populations, as the algorithm's own are."""
_SCOPES = ast.Lambda | ast.ListComp | ast.SetComp | ast.DictComp | ast.FunctionDef


class Definition(NamedTuple):
    tree: ast.FunctionDef
    """The function less its decorators, annotations and defaults, which are already evaluated."""
    defaults: tuple[Any, ...]
    outer: dict[str, Any]
    """The function's globals, and the variables of the functions around it."""


def definition_of(function: FunctionType, sources: Sources) -> Definition:
    """The function as its file defines it. That file is added to `sources`, unless it is there."""
    code = function.__code__
    file, first = code.co_filename, code.co_firstlineno
    lines = sources.setdefault(file, lines_of(function))
    nodes = ast.walk(ast.parse("".join(lines)))
    for tree in (node for node in nodes if isinstance(node, ast.FunctionDef)):
        start = min(each.lineno for each in (tree, *tree.decorator_list))
        if (tree.name, start) == (code.co_name, first):
            break
    else:
        cause = f"the source of {function.__name__} is not at hand; define it with def, in a file"
        raise CannotCompile(file, first, cause)
    # numba knows no keyword-only parameters with defaults, so all become plain ones.
    given = tree.args
    names = [each.arg for each in (*given.posonlyargs, *given.args, *given.kwonlyargs)]
    keywords = function.__kwdefaults__ or {}
    defaults = function.__defaults__ or ()
    for each in given.kwonlyargs:
        defaults = (*defaults, keywords.get(each.arg)) if defaults or each.arg in keywords else ()
    tree.args = ast.arguments([], [*map(ast.arg, names)], given.vararg, [], [], given.kwarg, [])
    tree.decorator_list, tree.returns = [], None
    cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    outer = function.__globals__ | {name: cell.cell_contents for name, cell in cells}
    return Definition(tree, defaults, outer)


class Yields(ast.NodeTransformer):
    """Turns each `yield` into a call, so that the algorithm is one plain function."""

    def __init__(self, file: str) -> None:
        self._file = file

    def visit_Expr(self, node: ast.Expr) -> Any:
        value = node.value
        if isinstance(value, ast.Yield) and (given := value.value):
            if isinstance(given, ast.List) and ast.Starred not in map(type, given.elts):
                # A tuple costs no allocation.
                given = ast.copy_location(ast.Tuple(given.elts, ast.Load()), given)
            return parsed(f"if {PREFIX}show(GIVEN): return", node, GIVEN=given)
        call: Any = value.value if isinstance(value, ast.YieldFrom) else None
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name):
            call.func.id = YIELDING + call.func.id
            return parsed(f"CALL\nif {PREFIX}is_ending(): return", node, CALL=call)
        return self.generic_visit(node)

    def visit_Yield(self, node: ast.Yield | ast.YieldFrom) -> Any:
        cause = "write `yield population`, or `yield from function(…)`, as a statement of its own"
        raise CannotCompile(self._file, node.lineno, cause)

    visit_YieldFrom = visit_Yield

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        return node


class LineTracking(ast.NodeTransformer):
    """Notes the line before each statement, and lets each loop be ended.

    LLVM drops the notes that no error can follow.
    """

    def __init__(self, place_of: Callable[[int], int]) -> None:
        self._place_of = place_of

    def mark(self, function: ast.FunctionDef) -> None:
        """Rewrite the function. When it returns, the noted line is its caller's again."""
        self.generic_visit(function)
        function.body[:0] = parsed(f"{PREFIX}caller = {PREFIX}this_run().place", function)
        function.body += parsed(_BACK, function)

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.FunctionDef):
            self.mark(node)
            return node
        if not isinstance(node, ast.stmt):
            return node
        mark = parsed(f"{PREFIX}set_place({self._place_of(node.lineno)})", node)
        self.generic_visit(node)
        if isinstance(node, ast.While | ast.For):
            node.body[:0] = parsed(f"if {PREFIX}must_abort(): raise {PREFIX}Aborted", node)
        if isinstance(node, ast.While) and not (node.orelse or isinstance(node.test, ast.Constant)):
            node.body[:0] = mark + parsed("if not TEST: break", node, TEST=node.test)
            node.test = ast.copy_location(ast.Constant(True), node)
            return node
        if isinstance(node, ast.Return):
            value = node.value or ast.copy_location(ast.Constant(None), node)
            text = f"{PREFIX}result = VALUE\n{_BACK}\nreturn {PREFIX}result"
            return mark + parsed(text, node, VALUE=value)
        return [*mark, node]


def guard_unbound(function: ast.FunctionDef) -> None:
    """Check each read of a variable against a flag, unless it is certain to follow an assignment.

    A variable that is read before it has a value is an error in Python, and a crash in numba.
    """
    parameters = {each.arg for each in ast.walk(function.args) if isinstance(each, ast.arg)}
    variables = {name for statement in function.body for name in _assigned(statement)}
    doubtful: set[ast.Name] = set()
    _find_doubtful(function.body, variables - parameters, doubtful)
    if names := sorted({read.id for read in doubtful}):
        _Guarding(doubtful, names).generic_visit(function)
        function.body[:0] = _flags(names, False, function)


def _assigned(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif not isinstance(node, _SCOPES):
        for child in ast.iter_child_nodes(node):
            yield from _assigned(child)


def _reads(node: ast.AST, unset: set[str]) -> Iterator[ast.Name]:
    """The reads of these names. Lambdas and inner functions may run later, and are left out."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and node.id in unset:
        yield node
    elif not isinstance(node, ast.Lambda | ast.FunctionDef):
        own = {name for loop in getattr(node, "generators", ()) for name in _assigned(loop.target)}
        for child in ast.iter_child_nodes(node):
            yield from _reads(child, unset - own)


def _find_doubtful(block: list[ast.stmt], unset: set[str], found: set[ast.Name]) -> set[str]:
    """Add the reads that may find no value to `found`. Returns the names that may stay unset."""
    for statement in block:
        if isinstance(statement, ast.If):
            found.update(_reads(statement.test, unset))
            either = statement.body, statement.orelse
            unset = set().union(*(_find_doubtful(branch, unset, found) for branch in either))
        elif isinstance(statement, ast.While | ast.For):
            is_for = isinstance(statement, ast.For)
            found.update(_reads(statement.iter if is_for else statement.test, unset))
            targets = set(_assigned(statement.target)) if is_for else set()
            _find_doubtful(statement.body, unset - targets, found)
            _find_doubtful(statement.orelse, unset, found)
        else:
            found.update(_reads(statement, unset))
            if isinstance(statement, ast.Assign):
                unset = unset - set(_assigned(statement))
    return unset


def _flags(names: Any, value: bool, where: ast.AST) -> list[ast.stmt]:
    return parsed("\n".join(f"{PREFIX}has_{name} = {value}" for name in names), where)


class _Guarding(ast.NodeTransformer):
    def __init__(self, doubtful: set[ast.Name], names: list[str]) -> None:
        self._doubtful = doubtful
        self._among = functools.partial(filter, names.__contains__)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node not in self._doubtful:
            return node
        return parsed(f"{PREFIX}if_set({PREFIX}has_{node.id}, {node.id})", node)[0].value

    def visit_Assign(self, node: ast.Assign) -> list[Any]:
        return [self.generic_visit(node), *_flags(self._among(_assigned(node)), True, node)]

    def visit_For(self, node: ast.For) -> ast.AST:
        self.generic_visit(node)
        node.body[:0] = _flags(self._among(_assigned(node.target)), True, node)
        return node

    def visit_NamedExpr(self, node: ast.NamedExpr) -> ast.AST:
        self.generic_visit(node)
        if not any(self._among([node.target.id])):
            return node
        text = f"(VALUE, {PREFIX}has_{node.target.id} := True)[0]"
        return parsed(text, node, VALUE=node)[0].value
