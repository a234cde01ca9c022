"""A variable that is read before it has a value is an error in Python, and a crash in numba.

So each read that is not certain to follow an assignment is checked against a flag.
"""

import ast
import functools
from collections.abc import Iterator
from typing import Any

from .idioms import PREFIX, parsed

_SCOPES = ast.Lambda | ast.ListComp | ast.SetComp | ast.DictComp | ast.FunctionDef


def guard_unbound(function: ast.FunctionDef) -> None:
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
    """Of these names. A lambda or an inner function may be called later, so it is left out."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and node.id in unset:
        yield node
    elif not isinstance(node, ast.Lambda | ast.FunctionDef):
        own = {name for loop in getattr(node, "generators", ()) for name in _assigned(loop.target)}
        for child in ast.iter_child_nodes(node):
            yield from _reads(child, unset - own)


def _find_doubtful(block: list[ast.stmt], unset: set[str], found: set[ast.Name]) -> set[str]:
    """Returns the names that may still have no value after the block."""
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
