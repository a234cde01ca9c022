"""A specialisation's name in the cache: a digest of all that its machine code can depend on.

It follows the names that the kernel uses, as numba does, so it holds wherever the code lives, and
an edit to code that the kernel cannot reach changes nothing. No path or comment goes into it.
"""

import ast
import dis
import enum
import functools
import hashlib
import itertools
import os
import sys
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numpy as np

from . import cache
from .machine_code import numba_folder
from .steps import IMPLEMENTATIONS, Intrinsic

_LIBRARIES = {*sys.stdlib_module_names, "numpy", "numba", "llvmlite"}
_HARMLESS_SETTINGS = {"NUMBA_CACHE_DIR", "NUMBA_DISABLE_JIT", "NUMBA_NUM_THREADS"}
_LOAD_GLOBAL = dis.opmap["LOAD_GLOBAL"]
_FOLDER = Path(__file__).parent
_CODE_GENERATORS = ("kernels.py", "building.py", "lowering.py")
"""The compiler's own files that have a say in the machine code."""


def signature_of(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return "array", value.dtype, value.ndim, layout, flags.writeable, flags.aligned
    if isinstance(value, tuple):
        return type(value), *map(signature_of, value)
    if isinstance(value, np.generic):
        return "scalar", value.dtype
    if type(value) is int:
        return "int" if value.bit_length() < 64 else "unsigned"
    if value is None or type(value) in (bool, float):
        return type(value).__name__
    raise TypeError(
        f"a kernel takes arrays, records, numbers, None and tuples of them, not {type(value)}"
    )


class Reach:
    """The functions, classes and constants that one specialisation can reach."""

    def __init__(self, kernel: Callable[..., Any], signature: Hashable) -> None:
        self.functions: dict[FunctionType, str] = {}
        """Each function's code, and the values of the names that it uses."""
        self.modules: set[str] = set()
        self._numbers: dict[Any, int] = {}
        self._namespaces: dict[ModuleType, None] = {}
        """The users' modules that were met, whose attributes any function may read."""
        parts = [_toolchain(), self._describe(kernel), self._describe(signature)]
        waiting = sorted(IMPLEMENTATIONS, key=lambda each: [*map(_full_name, each)])
        while reached := [
            each for each in waiting if {each.interface, each.kind} <= self._numbers.keys()
        ]:
            waiting = [each for each in waiting if each not in reached]
            parts += [self._describe(tuple(each)) for each in reached]
        parts += self._attributes()
        parts += [_source_of(module) for module in sorted(self.modules)]
        self.key = f"{kernel.__name__.strip('<>')}-{_digest(repr(parts).encode())}"

    def names(self) -> set[str]:
        """The globals and attributes that the functions mention."""
        codes = (code for each in self.functions for code in nested(each.__code__))
        return {name for code in codes for name in code.co_names}

    def _attributes(self) -> list[str]:
        """What can be read from a module that is passed on, as an argument or in a variable."""
        found: dict[tuple[ModuleType, str], str] = {}
        while self._namespaces:
            pairs = itertools.product(self._namespaces, sorted(self.names()))
            if not (new := [pair for pair in pairs if pair not in found and hasattr(*pair)]):
                break
            found |= {pair: pair[1] + self._describe(getattr(*pair)) for pair in new}
        return list(found.values())

    def _describe(self, value: Any) -> str:
        if isinstance(value, enum.Enum):
            return self._describe((type(value), value.name, value.value))
        if isinstance(value, dict):
            return self._describe(list(value.items()))
        if isinstance(value, tuple | list):
            return f"{self._describe(type(value))}({','.join(map(self._describe, value))})"
        if isinstance(value, np.ndarray | np.generic):
            return f"{value.dtype!r}{value.shape}{value.strides}{_digest(value.tobytes())}"
        if isinstance(value, frozenset):
            return repr(sorted(map(self._describe, value)))
        if isinstance(value, CodeType):
            shape = value.co_argcount, value.co_varnames, value.co_exceptiontable
            return self._describe((value.co_code, value.co_consts, value.co_names, *shape))
        if isinstance(value, ModuleType):
            if value.__name__.partition(".")[0] not in (*_LIBRARIES, "fractile"):
                self._namespaces[value] = None
            return value.__name__
        if not callable(value):
            return repr(value)
        if str(getattr(value, "__module__", "numpy")).partition(".")[0] in _LIBRARIES:
            return _full_name(value)
        if not isinstance(value, FunctionType | type):
            if isinstance(value, Intrinsic):
                return _full_name(value.__wrapped__)
            inner = getattr(value, "__wrapped__", None)
            if options := getattr(value, "targetoptions", None):
                # A function under numba's own decorator, which may also have fixed its types.
                is_fixed = not getattr(value, "_can_compile", True)
                declared = is_fixed and getattr(value, "signatures", None)
                return self._describe((inner, options, getattr(value, "locals", None), declared))
            return repr(value) if inner is None else self._describe(inner)
        if value in self._numbers:
            return f"#{self._numbers[value]}"
        self._numbers[value] = len(self._numbers)
        self.modules.add(value.__module__)
        if isinstance(value, type):
            is_enum = issubclass(value, enum.Enum)
            members = (
                [self._describe(each) for each in value.__members__.items()] if is_enum else []
            )
            fields = getattr(value, "_fields", ()), getattr(value, "_field_defaults", {}), members
            return f"{_full_name(value)}{fields}"
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        used = [value.__defaults__, *cells, *_globals_of(value)]
        used += (value.__kwdefaults__ or {}).items()
        # A code object's text has its address, so a copy would look like a change.
        constants = [each for each in used if not callable(each)]
        self.functions[value] = repr([value.__code__, *constants])
        return _full_name(value) + self._describe([_without_docstring(value), *used])


def _without_docstring(function: FunctionType) -> CodeType:
    code = function.__code__
    if function.__doc__ is None or code.co_consts[:1] != (function.__doc__,):
        return code
    return code.replace(co_consts=(None, *code.co_consts[1:]))


def _globals_of(function: FunctionType) -> Iterator[Any]:
    """The values of a function's globals, and of what it may take from the modules among them."""
    for code in nested(function.__code__):
        for name in _global_names(code):
            yield from _with_attributes(function.__globals__.get(name), code.co_names, ())


def _with_attributes(value: Any, names: tuple[str, ...], outer: tuple[Any, ...]) -> Iterator[Any]:
    yield value
    if isinstance(value, ModuleType) and value not in outer:
        is_library = value.__name__.partition(".")[0] in _LIBRARIES
        for attribute in (vars(value)[name] for name in names if name in vars(value)):
            if not is_library or isinstance(attribute, int | float):
                yield from _with_attributes(attribute, names, (*outer, value))


def nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def _global_names(code: CodeType) -> list[str]:
    # `dis` would take ten times as long, on every start.
    if len(code.co_names) >= 128:
        return list(code.co_names)
    instructions = zip(code.co_code[::2], code.co_code[1::2], strict=True)
    places = {argument >> 1 for operation, argument in instructions if operation == _LOAD_GLOBAL}
    return [code.co_names[place] for place in sorted(places)]


def _full_name(value: Any) -> str:
    name = getattr(value, "__qualname__", None) or repr(value)
    return f"{getattr(value, '__module__', '')}.{name}"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


@functools.cache
def _source_of(module: str) -> str:
    """The digest of a module's file. Code from a prompt has none: its bytecode must do."""
    try:
        return syntax_digest(Path(getattr(sys.modules.get(module), "__file__", "") or ""))
    except (OSError, SyntaxError, ValueError):
        return ""


def syntax_digest(file: Path) -> str:
    """A digest of a file's code, which no comment, docstring or layout changes.

    Parsing every kernel's files would slow each start, so the cache remembers the result.
    """
    source = file.read_bytes()
    name = _digest(sys.version.encode() + source)
    return cache.remembered(name, lambda: _digest(without_remarks(source).encode()))


def without_remarks(source: bytes) -> str:
    """A file's syntax tree, less its docstrings. Comments and layout never enter a tree."""
    tree = ast.parse(source)
    bodies = [tree.body]
    for body in bodies:
        body[:] = [
            each
            for each in body
            if not (isinstance(each, ast.Expr) and isinstance(each.value, ast.Constant))
        ]
        bodies += [each.body for each in body if isinstance(each, ast.FunctionDef | ast.ClassDef)]
    return ast.dump(tree)


@functools.cache
def _toolchain() -> str:
    from llvmlite import binding as llvm

    sources = [syntax_digest(_FOLDER / name) for name in _CODE_GENERATORS]
    sources.append(_digest((numba_folder() / "_version.py").read_bytes()))
    settings = [
        (name, value)
        for name, value in sorted(os.environ.items())
        if name.startswith("NUMBA_") and name not in _HARMLESS_SETTINGS
    ]
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    cpu = llvm.get_process_triple(), llvm.get_host_cpu_name(), sorted(features.split(","))
    versions = sys.version, getattr(sys, "abiflags", ""), np.__version__, llvmlite.__version__
    return repr((sources, settings, cpu, versions))
