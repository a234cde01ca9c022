"""What compiled code needs and cannot do by itself: yield, be stopped, and know its line."""

import ast
import linecache
from collections.abc import Callable
from types import FunctionType
from typing import Any, NamedTuple

from .idioms import PREFIX, parsed
from .refusals import CannotCompile, Sources


class Definition(NamedTuple):
    tree: ast.FunctionDef
    """Without decorators, annotations and defaults, which were worked out when it was defined."""
    defaults: tuple[Any, ...]
    outer: dict[str, Any]
    """Its globals, and the variables of the functions around it."""


def definition_of(function: FunctionType, sources: Sources) -> Definition:
    """Its file is added to `sources`, unless it is there."""
    code = function.__code__
    file, first = code.co_filename, code.co_firstlineno
    lines = sources.setdefault(file, linecache.getlines(file, function.__globals__))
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


_BACK = f"{PREFIX}set_place({PREFIX}caller)"
YIELDING = f"{PREFIX}yielding_"
"""Before the name of a generator whose yields are populations, as the algorithm's own are."""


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


class Marks(ast.NodeTransformer):
    """Notes the line before each statement, and lets each loop be ended.

    LLVM drops the notes that no error can follow.
    """

    def __init__(self, place_of: Callable[[int], int]) -> None:
        self._place_of = place_of

    def mark(self, function: ast.FunctionDef) -> None:
        """When it returns, the line is its caller's again."""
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
