"""numba's compiler with less of LLVM's work repeated, which shortens every first start."""

import copy
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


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
