"""Kernels, the steps that they call, and dispatch on a tuple's class.

Compiled code allocates nothing, so it is built without numba's runtime, and no call pays for
reference counts. Python makes every array, and a kernel returns when it needs more room.
"""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from . import cache
from .keys import Reach, signature_of
from .machine_code import MachineCode, load
from .steps import IMPLEMENTATIONS, STEPS, DeclaredStep, Implementation

Function = TypeVar("Function", bound=Callable[..., Any])

_first_compiled: dict[Any, str] = {}


def inlined(function: Function) -> Function:
    """A step of a kernel's hot path."""
    STEPS.append(DeclaredStep(function, is_inlined=True))
    return function


def subroutine(function: Function) -> Function:
    """A step of a kernel that is rare or long enough to be a call."""
    STEPS.append(DeclaredStep(function, is_inlined=False))
    return function


def view(function: Function) -> Function:
    """A function that returns a slice of an array.

    Without numba's runtime a call cannot return one, so numba pastes this into each caller.
    """
    vars(function).update(py_func=function, targetoptions={"inline": "always"})
    return inlined(function)


def implements(interface: Callable[..., Any], kind: type) -> Callable[[Function], Function]:
    """Compile calls of `interface` whose first argument is a `kind` to the decorated function."""

    def register(function: Function) -> Function:
        IMPLEMENTATIONS.append(Implementation(interface, kind, function))
        return function

    return register


class Kernel:
    """An entry from Python into compiled code. It releases the GIL and is cached on disk."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._loaded: dict[Hashable, Callable[..., Any]] = {}

    def specialise(self, *arguments: Any) -> Callable[..., Any]:
        """The machine code for arguments of exactly these types; calls of it check nothing."""
        signature = signature_of(arguments)
        if (entry := self._loaded.get(signature)) is None:
            reach = Reach(self._function, signature)
            try:
                code = cache.read(reach.key) or self._compile(reach, arguments)
                entry = load(code, self._function.__name__)
            except Exception:
                # If the fault lies in the kernel and not in our loader, this raises it again.
                from .building import build_dispatcher

                key = reach.key if _is_as_first_compiled(reach) else None
                entry = build_dispatcher(self._function, arguments, key)
            entry = self._loaded.setdefault(signature, entry)
        return entry

    def __call__(self, *arguments: Any) -> Any:
        return self.specialise(*arguments)(*arguments)

    def _compile(self, reach: Reach, arguments: tuple[Any, ...]) -> MachineCode:
        with cache.compiling(reach.key):
            if code := cache.read(reach.key):
                return code
            from .building import build

            may_be_stored = _is_as_first_compiled(reach)
            code = build(self._function, arguments)
            if may_be_stored and not code.holds_addresses:
                cache.write(reach.key, code)
        return code


def _is_as_first_compiled(reach: Reach) -> bool:
    """Whether no constant has changed since a step was compiled, which numba would not notice."""
    firsts = {step: _first_compiled.setdefault(step, now) for step, now in reach.functions.items()}
    return firsts == reach.functions
