"""Compiles a function through numba: its options, LLVM's passes, and its cache."""

import contextlib
import copy
import os
import shutil
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core import config
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.errors import NumbaError
from numba.extending import overload, register_jitable

from . import cache
from .machine_code import MachineCode
from .steps import IMPLEMENTATIONS, STEPS, DeclaredStep, Implementation

MOST_ENTRIES = 200
"""The size of numba's cache. Beyond it, the entries unused for longest are deleted."""
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_registered: set[DeclaredStep | Implementation] = set()
_dispatchers: list[Any] = []
"""These dispatchers own the machine code that `build_dispatcher` hands out."""


def build(function: Callable[..., Any], arguments: tuple[Any, ...]) -> MachineCode:
    signature = tuple(numba.typeof(argument) for argument in arguments)
    with compiler_ready():
        dispatcher: Any = numba.njit(nogil=True, **_OPTIONS)(function)
        dispatcher.compile(signature)
    result = dispatcher.overloads[signature]
    module = result.library._final_module
    return MachineCode(
        object_file=result.library._get_compiled_object(),
        entry=result.fndesc.llvm_cpython_wrapper_name,
        environment=result.fndesc.env_name,
        constants=list(result.environment.consts),
        needs=[
            symbol.name
            for symbol in (*module.functions, *module.global_variables)
            if symbol.is_declaration and not symbol.name.startswith("llvm.")
        ],
        holds_addresses=result.library.has_dynamic_globals,
    )


def build_dispatcher(
    function: Callable[..., Any], arguments: tuple[Any, ...], key: str | None
) -> Callable[..., Any]:
    """The same kernel as numba itself loads and calls it, which is slower to start."""
    signature = tuple(numba.typeof(argument) for argument in arguments)
    with compiler_ready():
        dispatcher = dispatcher_of(function, signature, key, nogil=True, **_OPTIONS)
    _dispatchers.append(dispatcher)
    return dispatcher.get_overload(signature)


def dispatcher_of(
    function: Any, signature: tuple[Any, ...], key: str | None, **options: Any
) -> Any:
    """The function, compiled through numba's cache. Without a key, nothing is stored.

    numba takes an entry to be good while the function's own file is unchanged, and does not look at
    what the function calls. So each key gets an empty file, and the function is said to come from
    it. If the cache fails, the function is compiled without it.
    """
    if key is not None and (folder := cache.cache_folder()) is not None:
        entry = folder.with_name("numba") / key
        try:
            with cache.compiling(f"numba-{key}"), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Cannot cache compiled function")
                return numba.njit([signature], cache=True, **options)(_filed(function, entry))
        except NumbaError:
            raise
        except Exception:
            shutil.rmtree(entry, ignore_errors=True)
    return numba.njit([signature], **options)(function)


def _filed(function: FunctionType, entry: Path) -> FunctionType:
    """A copy of the function whose source file is the one in this folder."""
    file = entry / "source.py"
    if not file.exists():
        entry.mkdir(parents=True, exist_ok=True)
        file.touch()
        for unused in cache.least_used(entry.parent, MOST_ENTRIES):
            shutil.rmtree(unused, ignore_errors=True)
    os.utime(entry)
    code = function.__code__.replace(co_filename=str(file))
    filed = FunctionType(code, function.__globals__, None, None, function.__closure__)
    # Machine code from different processes is linked by name, so the name must tell keys apart.
    filed.__qualname__ = entry.name.replace("-", "_")
    return filed


@contextlib.contextmanager
def compiler_ready() -> Iterator[None]:
    """Hold numba's lock, and tell numba of every step that has been declared.

    Kernels cannot run as Python, so `NUMBA_DISABLE_JIT` is set aside meanwhile.
    """
    settings: Any = config
    with global_compiler_lock:
        settings.reload_config()
        theirs, settings.DISABLE_JIT = settings.DISABLE_JIT, False
        try:
            _register_steps()
            yield
        finally:
            settings.DISABLE_JIT = theirs


def _register_steps() -> None:
    called: Any = {**_OPTIONS, "pipeline_class": _StepCompiler}
    inlined: Any = {**called, "forceinline": True}
    for declared in (*STEPS, *IMPLEMENTATIONS):
        if declared in _registered:
            continue
        _registered.add(declared)
        if isinstance(declared, Implementation):
            overload(declared.interface, jit_options=inlined, strict=False)(_chooser(declared))
        else:
            decorate: Any = register_jitable(**(inlined if declared.is_inlined else called))
            decorate(declared.function)


def _chooser(implementation: Implementation) -> Callable[..., Any]:
    def choose(*types: Any) -> Callable[..., Any] | None:
        fits = getattr(types[0], "instance_class", None) is implementation.kind
        return implementation.function if fits else None

    return choose


class _StepLibrary(JITCodeLibrary):
    """Code that is only ever linked into a kernel, and so is optimised there, once.

    numba would link, optimise and assemble each step with all it calls, at each level of nesting.
    """

    @property
    def codegen(self) -> Any:
        # With no machine code, there is no place to store a Python environment in.
        codegen: Any = copy.copy(self._codegen)
        codegen.set_env = lambda name, environment: None
        return codegen

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout
        for function in ll_module.functions:
            if not function.is_declaration:
                # Our loops make one to three passes, so unrolling them only adds branches to miss.
                function.add_function_attribute("optsize")
                if b"alwaysinline" not in b" ".join(function.attributes):
                    function.add_function_attribute("noinline")

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """This step and all it calls. Callers come first, as the linker drops what is uncalled."""
        *callees, _ = _callees_first(self, {})
        whole = super()._get_module_for_linking().clone()
        for library in reversed(callees):
            whole.link_in(JITCodeLibrary._get_module_for_linking(library), preserve=True)
        return whole


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    if library not in found:
        if isinstance(library, _StepLibrary):
            for callee in library._linking_libraries:
                _callees_first(callee, found)
        found[library] = None
    return found


class _StepCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        state: Any = self.state
        state.library = _StepLibrary(state.targetctx.codegen(), "step")
