"""From a kernel and its arguments to machine code: numba's options and LLVM's passes."""

import contextlib
import copy
from collections.abc import Callable, Iterator
from typing import Any

import numba
from numba.core import config
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import overload, register_jitable

from .machine_code import MachineCode
from .numba_cache import dispatcher_of
from .steps import IMPLEMENTATIONS, STEPS, Implementation, Step


class _StepLibrary(JITCodeLibrary):
    """Code that is only ever linked into a kernel, and so is optimised there, once.

    numba would link, optimise and assemble each step with all it calls, at each level of nesting.
    """

    @property
    def codegen(self) -> Any:
        """With no machine code, there is no place to store a Python environment in."""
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
        whole = _own_module(self).clone()
        for library in reversed(callees):
            whole.link_in(_own_module(library), preserve=True)
        return whole


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    if library not in found:
        if isinstance(library, _StepLibrary):
            for callee in library._linking_libraries:
                _callees_first(callee, found)
        found[library] = None
    return found


def _own_module(library: Any) -> Any:
    return JITCodeLibrary._get_module_for_linking(library)


class StepCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        state: Any = self.state
        state.library = _StepLibrary(state.targetctx.codegen(), "step")


_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_STEP_OPTIONS = {**_OPTIONS, "pipeline_class": StepCompiler}
_INLINE_OPTIONS: Any = {**_STEP_OPTIONS, "forceinline": True}
_registered: set[Step | Implementation] = set()
_dispatchers: list[Any] = []
"""They own the machine code that `build_dispatcher` hands out."""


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


@contextlib.contextmanager
def compiler_ready() -> Iterator[None]:
    """In here, numba compiles whatever the environment says, and knows every declared step."""
    with global_compiler_lock, _jit_enabled():
        _register_steps()
        yield


@contextlib.contextmanager
def _jit_enabled() -> Iterator[None]:
    """Kernels cannot run as Python, so `NUMBA_DISABLE_JIT` is left to the user's own code."""
    settings: Any = config
    settings.reload_config()
    theirs, settings.DISABLE_JIT = settings.DISABLE_JIT, False
    try:
        yield
    finally:
        settings.DISABLE_JIT = theirs


def _register_steps() -> None:
    for declared in (*STEPS, *IMPLEMENTATIONS):
        if declared in _registered:
            continue
        _registered.add(declared)
        if isinstance(declared, Implementation):
            choose = _chooser(declared)
            overload(declared.interface, jit_options=_INLINE_OPTIONS, strict=False)(choose)
        else:
            options = _INLINE_OPTIONS if declared.is_inlined else _STEP_OPTIONS
            decorate: Any = register_jitable(**options)
            decorate(declared.function)


def _chooser(implementation: Implementation) -> Callable[..., Any]:
    def choose(*types: Any) -> Callable[..., Any] | None:
        fits = getattr(types[0], "instance_class", None) is implementation.kind
        return implementation.function if fits else None

    return choose
