"""Declarations by name. Names are wanted long before numpy and numba, so code loads late."""

import ast
import functools
import importlib
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import lazy_loader

Declaration = TypeVar("Declaration")


class Registry(Mapping[str, Declaration]):
    """A built-in name stands for the `DECLARATION` in the package's module of that name.

    The modules that `FRACTILE_PLUGINS` lists are imported first, and may `register` more. No
    other name ever leads to an import, so a name in a stored file cannot run code.
    """

    def __init__(self, package: str = "", *built_in: str) -> None:
        self._package = package
        self._declared: dict[str, Declaration | None] = dict.fromkeys(built_in)

    def register(self, name: str, declaration: Declaration) -> None:
        if name in self._declared:
            raise ValueError(f"{name} is registered already")
        self._declared[name] = declaration

    def __getitem__(self, name: str) -> Declaration:
        _import_plugins()
        if (declaration := self._declared[name]) is not None:
            return declaration
        return importlib.import_module(f"{self._package}.{name.replace('-', '_')}").DECLARATION

    def __iter__(self) -> Iterator[str]:
        _import_plugins()
        return iter(self._declared)

    def __len__(self) -> int:
        return len(list(iter(self)))


def offered(package: str, file: str) -> tuple[Callable[[str], Any], Callable[[], Any], list[str]]:
    """The `__getattr__`, `__dir__` and `__all__` of a package whose names load on first use.

    The names are those that its `__init__.py` imports under `TYPE_CHECKING`.
    """
    names: dict[str, list[str]] = {}
    for block in ast.parse(Path(file).read_bytes()).body:
        for line in block.body if isinstance(block, ast.If) else ():
            assert isinstance(line, ast.ImportFrom) and line.module
            names[line.module] = [each.name for each in line.names]
    return lazy_loader.attach(package, submod_attrs=names)


def late(package: str, place: str) -> Callable[..., Any]:
    """The package's function `module:name`, for a declaration. Its first call imports it."""
    module, name = place.split(":")

    def call(*arguments: Any) -> Any:
        return getattr(importlib.import_module(f"{package}.{module}"), name)(*arguments)

    return call


@functools.cache
def _import_plugins() -> None:
    for module in os.environ.get("FRACTILE_PLUGINS", "").replace(",", " ").split():
        importlib.import_module(module)
