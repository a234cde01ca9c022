"""Where a user's algorithm comes from, and its options. Code runs only if the user has named it."""

import contextlib
import functools
import hashlib
import importlib.util
import inspect
import linecache
import numbers
import os
import sys
import types
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from ...instances import InputError, Instance
from ...instances.base.errors import one_of, quoted
from ...instances.base.options import Option, parse_count
from ...instances.base.spelling import setting
from ..search.settings import RESERVED_NAMES
from .decorator import marked
from .mistakes import blamed_on_user
from .neighbours import note_folder, own_neighbours

SearchFunction = Callable[..., Iterator[Any]]
"""A generator function that takes a task, an rng and any options, and yields populations."""

_KINDS = bool, int, float, str
_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_MOST_BYTES = 2**24
ALGORITHM, INSTANCE = "algorithm", "instance"
"""What a name in a user's file may stand for."""


@dataclass(frozen=True)
class Code:
    """A user's algorithm, or what makes an instance. With no `source` or `function`, it is just
    what a file stores."""

    name: str
    """The file's and the function's name, as in `mine.py:search`."""
    digest: str
    path: str = field(default="", compare=False)
    """The file as the user named it."""
    source: bytes | None = field(default=None, repr=False, compare=False)
    function: SearchFunction | None = field(default=None, repr=False, compare=False)
    role: str = field(default=ALGORITHM, compare=False)
    _known: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    """The options once they are read, and the function they came from until that is used."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Code, (self.name, self.digest, self.path, self.source, self.function, self.role)

    @property
    def is_present(self) -> bool:
        return self.source is not None or self.function is not None

    @property
    def reference(self) -> str:
        """What to give as the algorithm, to read the file again."""
        return f"{self.path}:{self.name.rpartition(':')[2]}" if self.path else self.name

    @property
    def syntax(self) -> str | None:
        """A digest of the file that no comment, docstring or layout changes; None without one."""
        from ..search.compiler.keys import without_remarks

        with contextlib.suppress(SyntaxError, ValueError, RecursionError):
            return _digest(without_remarks(self.source).encode()) if self.source else None
        return None

    def made(self, name: str, digest: str | None) -> bool:
        """Whether this is the stored code of that name, even if its file has been renamed."""
        return (self.digest, self.name.rpartition(":")[2]) == (digest, name.rpartition(":")[2])

    def options(self) -> tuple[Option, ...]:
        """The function's keyword-only parameters that have defaults. This runs the file."""
        if "options" not in self._known:
            function = self.loaded()
            self._known.update(options=_options_of(function, self), unused=function)
        return self._known["options"]

    def checked_options(self, given: dict[str, Any]) -> dict[str, Any]:
        """The given values that differ from their defaults, in the order of the parameters."""
        name, options = self.name, self.options()
        names = [option.name for option in options]
        if unknown := [each for each in given if each not in names]:
            if unknown[0] in RESERVED_NAMES and self.role == ALGORITHM:
                raise InputError(
                    f"{quoted(unknown[0])} is a setting of every run; an option of {name} needs "
                    "another name"
                )
            start = "search(task, rng, " if self.role == ALGORITHM else "instance("
            advice = (
                f"it takes {one_of(names)}"
                if names
                else f"an option is a keyword-only parameter with a default, as in "
                f"`def {start}*, {unknown[0]}=1.0)`"
            )
            raise InputError(f"{name} has no option {quoted(unknown[0])}; {advice}")
        values = {each: each.checked(given[each.name]) for each in options if each.name in given}
        return {each.name: value for each, value in values.items() if value != each.default}

    def check(self) -> None:
        """Raise now what would stop every run of this code before its first evaluation."""
        self.options()
        self._known["unused"] = function = self.loaded()
        if to_compile := marked(function):
            from .compiling.recording import compile_marked

            compile_marked(to_compile)

    def loaded(self) -> SearchFunction:
        """The function. A file is executed anew, so that no global carries over into a replay."""
        if self.function is not None:
            return self.function
        if (unused := self._known.pop("unused", None)) is not None:
            return unused
        if self.source is None:
            raise InputError(
                f"{quoted(self.name)} is a user's own algorithm, and a stored run holds no code; "
                f"name it with {setting('algorithm', self.name)}"
            )
        names = _executed(self.source, self.path, self.digest)
        wanted = self.name.rpartition(":")[2]
        function = names.get(wanted)
        if not (callable(function) or (self.role == INSTANCE and isinstance(function, Instance))):
            found = [name for name, value in names.items() if self._may_be_meant(value)]
            advice = f"; it has {one_of(found)}" if found else ""
            raise InputError(f"{self.path} has no function {quoted(wanted)}{advice}")
        return cast("SearchFunction", function)

    def _may_be_meant(self, value: Any) -> bool:
        if self.role == ALGORITHM:
            return inspect.isgeneratorfunction(value)
        is_defined_here = inspect.isfunction(value) and value.__code__.co_filename == self.path
        return is_defined_here or isinstance(value, Instance)


def read_code(reference: str, role: str = ALGORITHM) -> Code:
    """The code that `mine.py:name` names, not yet run. `mine.py` means `search` or `instance`."""
    usual = "search" if role == ALGORITHM else INSTANCE
    file, _, function = (
        (reference, "", usual) if reference.endswith(".py") else reference.rpartition(":")
    )
    path = Path(os.path.expanduser(file))  # noqa: PTH111 (Path's raises on an unknown user)
    if not function.isidentifier() or not os.path.isfile(path):  # noqa: PTH113 (Path's may raise)
        cause = (
            f"there is no file {quoted(file)}"
            if function.isidentifier()
            else "that names no function"
        )
        raise InputError(f"{quoted(reference)}: {cause}; an {role} of your own is FILE.py:FUNCTION")
    try:
        with path.open("rb") as stream:
            source = stream.read(_MOST_BYTES)
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}") from None
    return Code(f"{path.name}:{function}", _digest(source), str(path), source, role=role)


def code_of(function: SearchFunction) -> Code:
    """The code of a function that a program hands over, named after its file if it has one."""
    name = getattr(function, "__name__", type(function).__name__)
    with contextlib.suppress(AttributeError, OSError):
        if function.__qualname__ == name:
            path = Path(function.__code__.co_filename)
            return Code(
                f"{path.name}:{name}", _digest(path.read_bytes()), str(path), None, function
            )
    return Code(f"{getattr(function, '__module__', 'python')}:{name}", "", function=function)


def stored_code(name: str, digest: str, given: Code | None) -> Code:
    """What a stored run may execute: the code that the user named, if it is the same, or none."""
    if given is None:
        return Code(name, digest)
    if given.name.rpartition(":")[2] != name.rpartition(":")[2]:
        raise InputError(f"the run was made by {quoted(name)}, not by {quoted(given.name)}")
    if given.digest != digest:
        raise InputError(
            f"{given.path} has changed since the run was made (its digest is {given.digest}, and "
            f"was {quoted(digest)}), so it cannot replay that run"
        )
    return Code(name, digest, given.path, given.source, given.function, given.role)


def _digest(source: bytes) -> str:
    return hashlib.sha256(source.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _executed(source: bytes, path: str, digest: str) -> dict[str, Any]:
    module = types.ModuleType(f"fractile_algorithm_{digest}")
    module.__file__, sys.modules[module.__name__] = path, module
    with own_neighbours(note_folder(path)), blamed_on_user():
        # A traceback must show these lines, though the file has changed or is on another machine.
        lines = importlib.util.decode_source(source).splitlines(keepends=True)
        linecache.cache[path] = len(source), None, lines, path
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return vars(module)


def _options_of(function: Callable[..., Any], code: Code) -> tuple[Option, ...]:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # An instance has no signature, nor have some functions in C.
        return ()
    options = []
    for each in parameters:
        kind = next((kind for kind in _KINDS if isinstance(each.default, kind)), None)
        is_option = each.kind is each.KEYWORD_ONLY and each.name not in RESERVED_NAMES
        if kind is not None and (is_option or code.role == INSTANCE):
            read = functools.partial(_checked, f"{each.name} of {code.name}", kind)
            words = f"Default: {each.default}."
            options.append(Option(each.name, kind, words, kind(each.default), read=read))
    return tuple(options)


def _checked(what: str, kind: type, value: Any) -> Any:
    """The value as the type of the default, so that `rate=2` and `rate=2.0` are the same run."""
    if kind in (bool, str) and isinstance(value, kind):
        return value
    if kind is int and isinstance(value, str):
        return parse_count(value, what)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: Any = value
        if kind is float and abs(number) < 1e308:
            return float(number)
        if kind is int and abs(number) < 2**63 and number == int(number):
            return int(number)
    hint = ", as its default is" if kind is int else ""
    raise InputError(f"{what} must be {_WORDS[kind]}{hint}, not {quoted(str(value))}")
