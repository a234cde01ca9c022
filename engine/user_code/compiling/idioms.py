"""Python that numba lacks, or would run differently, rewritten into Python that means the same."""

import ast
import dis
from collections.abc import Iterator
from types import CodeType
from typing import Any

from ...search.compiler.keys import nested
from .refusals import CannotCompile

PREFIX = "fractile_"
"""The prefix of the names that rewriting brings into a user's code."""
_CONSUME_ALL = {"sum", "min", "max", "sorted", "list", "set"}
_UNSUPPORTED = {
    "setting": "members and the task never change; keep that value in a variable or a list",
    "GeneratorExp": "a generator expression works only inside any, all, next, sum, min, max or "
    "sorted; make a list, with [ and ]",
    "Global": "globals are constants; pass the value to the function, and return the new one",
    "Try": "errors cannot be caught; test for the case with if",
    "With": "there is no with; leave files and other resources to Python",
    "ClassDef": "there are no classes; use tuples or arrays",
    **dict.fromkeys(("Import", "ImportFrom"), "move this import to the top of the file"),
}
_SEARCHES = {
    "any": ("if ELEMENT: return True", "return False"),
    "all": ("if not ELEMENT: return False", "return True"),
    "next": ("return ELEMENT", "raise ValueError('next found nothing')"),
}


def parsed(text: str, where: ast.AST, **parts: ast.expr) -> list[Any]:
    """Statements from a template, on the line of `where`, with names replaced by these parts."""

    class Filling(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.AST:
            return parts.get(node.id, node)

    tree = ast.parse(text)
    for node in ast.walk(tree):
        ast.copy_location(node, where)
    return Filling().visit(tree).body


def global_names(code: CodeType) -> Iterator[str]:
    instructions = (each for inner in nested(code) for each in dis.get_instructions(inner))
    return (each.argval for each in instructions if each.opname == "LOAD_GLOBAL")


class Idioms(ast.NodeTransformer):
    """Rewrites one function. Parts of it become the functions in `lifted`."""

    def __init__(self, function: ast.FunctionDef, file: str, outer_names: set[str]) -> None:
        self.lifted: list[ast.FunctionDef] = []
        self._file, self._locals = file, _bound_names(function)
        self._shadowed = self._locals | outer_names

    def visit(self, node: ast.AST) -> Any:
        is_setting = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if cause := _UNSUPPORTED.get("setting" if is_setting else type(node).__name__):
            raise CannotCompile(self._file, getattr(node, "lineno", 1), cause)
        return super().visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        plain = ast.Assign([node.target], node.value) if node.value else ast.Pass()
        return self.visit(ast.copy_location(plain, node))

    def visit_Assign(self, node: ast.Assign) -> Any:
        self.generic_visit(node)
        target: Any = node.targets[0]
        if len(node.targets) > 1 or not isinstance(getattr(target, "slice", None), ast.Slice):
            return node
        text = "fractile_new = VALUE\nfractile_assign(ITEMS, PART, fractile_new)"
        return parsed(text, node, VALUE=node.value, ITEMS=target.value, PART=_slice(target.slice))

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        """A target with a call in it is left alone, since that call must not be made twice."""
        if not isinstance(node.op, ast.Mult) or ast.Call in map(type, ast.walk(node.target)):
            return self.generic_visit(node)
        target = ast.unparse(node.target)
        text = f"{target} = fractile_times({target}, fractile_factor)"
        return self.visit(parsed(text, node, fractile_factor=node.value)[0])

    def visit_Delete(self, node: ast.Delete) -> Any:
        self.generic_visit(node)
        calls = [ast.copy_location(ast.Pass(), node)]
        for target in (each for each in node.targets if isinstance(each, ast.Subscript)):
            key, name = target.slice, "pop"
            if isinstance(key, ast.Slice):
                key, name = _slice(key), "cut"
            calls += parsed(f"fractile_{name}(ITEMS, KEY)", node, ITEMS=target.value, KEY=key)
        return calls

    def visit_Expr(self, node: ast.Expr) -> Any:
        call = node.value
        if isinstance(call, ast.Call) and _method(call) == "sort" and call.keywords:
            target: Any = call.func
            ordered = self._by_key("sorted", self.generic_visit(call), target.value)
            text = "fractile_assign(TARGET, slice(None, None), SORTED)"
            return parsed(text, node, TARGET=target.value, SORTED=ordered)
        if isinstance(call, ast.Call) and self._builtin(call) == "print":
            wrapped = (parsed("fractile_printable(IT)", node, IT=each)[0] for each in call.args)
            call.args = [each.value for each in wrapped]
            return parsed("if not fractile_is_ending(): CALL", node, CALL=self.visit(call))
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> Any:
        name, method = self._builtin(node), _method(node)
        first = node.args[0] if node.args else None
        if isinstance(first, ast.GeneratorExp) and name in (*_SEARCHES, *_CONSUME_ALL):
            node.args[0] = ast.copy_location(ast.ListComp(first.elt, first.generators), first)
            if name in _SEARCHES:
                return self._search(name, self.generic_visit(node))
        self.generic_visit(node)
        keywords = {each.arg: each.value for each in node.keywords}
        if name in ("any", "all") and len(node.args) == 1:
            (listed,) = parsed("[fractile_each for fractile_each in ALL]", node, ALL=node.args[0])
            node.args[0] = listed.value
            return self._search(name, node)
        if name in ("sorted", "min", "max") and "key" in keywords and node.args:
            several = ast.copy_location(ast.List(node.args, ast.Load()), node)
            return self._by_key(name, node, several if node.args[1:] else node.args[0])
        if name == "zip" and getattr(keywords.get("strict"), "value", None) is False:
            node.keywords = []
        elif (method in ("integers", "choice") and "dtype" not in keywords) or (
            (method, len(node.args)) in (("pop", 1), ("remove", 1), ("clear", 0))
        ):
            owner: Any = node.func
            node.func = ast.copy_location(ast.Name(PREFIX + method, ast.Load()), node)
            node.args.insert(0, owner.value)
        elif method == "cost" and node.args:
            raise CannotCompile(self._file, node.lineno, "cost takes alpha= or beta=, by name")
        elif method == "argsort":
            if getattr(keywords.get("kind"), "value", None) not in ("stable", "mergesort"):
                cause = 'argsort orders ties differently when it is compiled; give it kind="stable"'
                raise CannotCompile(self._file, node.lineno, cause)
            keywords["kind"].value = "mergesort"  # pyright: ignore[reportAttributeAccessIssue]
        return node

    def _builtin(self, call: ast.Call) -> str:
        name = getattr(call.func, "id", "")
        return "" if name in self._shadowed else name

    def _search(self, name: str, call: Any) -> ast.expr:
        """`any`, `all` or `next` as loops that stop at the first hit, as Python's do."""
        comprehension, (on_each, at_end) = call.args[0], _SEARCHES[name]
        body: list[Any] = parsed(on_each, call, ELEMENT=comprehension.elt)
        for loop in reversed(comprehension.generators):
            for condition in reversed(loop.ifs):
                body = [ast.copy_location(ast.If(condition, body, []), call)]
            body = [ast.copy_location(ast.For(loop.target, loop.iter, body, []), call)]
        given = {f"{PREFIX}default": default for default in call.args[1:2]}
        # The first iterable is worked out by the caller, where a name may mean something else.
        given[f"{PREFIX}given"] = body[0].iter
        body[0].iter = parsed(f"{PREFIX}given", call)[0].value
        body += parsed(f"return {PREFIX}default" if call.args[1:] else at_end, call)
        return self._lift(body, given, call)

    def _by_key(self, name: str, call: Any, items: ast.expr) -> ast.expr:
        keywords = {each.arg: each.value for each in call.keywords}
        if unknown := keywords.keys() - {"key", "reverse"}:
            cause = f"{name} takes no {min(map(str, unknown))}= when it is compiled"
            raise CannotCompile(self._file, call.lineno, cause)
        key, each = keywords.get("key"), f"{PREFIX}each"
        if isinstance(key, ast.Lambda) and len(key.args.args) == 1:
            value, each = key.body, key.args.args[0].arg
        else:
            value = parsed(each if key is None else f"KEY({each})", call, KEY=key or call)[0].value
        text = f"""
fractile_items = [fractile_each for fractile_each in fractile_given]
fractile_keys = [VALUE for {each} in fractile_items]
return fractile_{"sorted" if name == "sorted" else "extreme"}_by(
    fractile_items, fractile_keys, bool(fractile_flag)
)"""
        flag = keywords.get("reverse") or ast.copy_location(ast.Constant(name == "max"), call)
        given = {f"{PREFIX}given": items, f"{PREFIX}flag": flag}
        return self._lift(parsed(text, call, VALUE=value), given, call)

    def _lift(self, body: list[ast.stmt], given: dict[str, ast.expr], where: Any) -> ast.expr:
        """A call of a new function with this body. The locals that it reads are passed along."""
        name = f"{PREFIX}part_{len(self.lifted)}"
        (function,) = parsed(f"def {name}({', '.join(given)}): pass", where)
        function.body = body
        module = compile(ast.Module([function], []), self._file, "exec")
        passed = sorted(set(global_names(module)) & self._locals)
        function.args.args += [ast.copy_location(ast.arg(each), where) for each in passed]
        self.lifted.append(function)
        return parsed(f"{name}({', '.join([*given, *passed])})", where, **given)[0].value


def _slice(part: ast.Slice) -> ast.expr:
    bounds = {name: getattr(part, name) for name in ("lower", "upper", "step")}
    given = {name: bound for name, bound in bounds.items() if bound}
    names = [name if name in given else "None" for name in bounds]
    return parsed(f"slice({', '.join(names[: 2 + ('step' in given)])})", part, **given)[0].value


def _method(call: ast.Call) -> str:
    return call.func.attr if isinstance(call.func, ast.Attribute) else ""


def _bound_names(function: ast.FunctionDef) -> set[str]:
    """A function's parameters and variables, with those of its functions and comprehensions."""
    names = set()
    for node in ast.walk(function):
        if isinstance(node, ast.arg):
            names.add(node.arg)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif isinstance(node, ast.FunctionDef) and node is not function:
            names.add(node.name)
    return names
