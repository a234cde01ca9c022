"""A compiled kernel as plain data, and how LLVM alone makes it callable.

Loading the same code through numba's own cache doubles the time of a start. This way uses
two of numba's private C modules, so `Kernel` turns to numba's public way if anything here fails.
"""

import builtins
import ctypes
import functools
import importlib.machinery
import importlib.util
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class MachineCode(NamedTuple):
    object_file: bytes
    entry: str
    """The symbol of the function that Python calls."""
    environment: str
    """The symbol of the pointer through which that function finds `constants`."""
    constants: list[Any]
    needs: list[str]
    """The symbols that it takes from the process."""
    holds_addresses: bool
    """Whether it points into the process that compiled it, and so is good for no other."""


def load(code: MachineCode, name: str) -> Callable[..., Any]:
    """Make the code callable. It gets its own linker, as other processes' symbols may clash."""
    llvm, functions = _llvm(), _numba_extension("_dynfunc")
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    linker = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    _provide(code.needs)
    linker.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    linker.finalize_object()
    environment = functions.Environment({})
    environment.consts.extend(code.constants)
    pointer = ctypes.c_void_p.from_address(linker.get_global_value_address(code.environment))
    pointer.value = id(environment)
    address = linker.get_function_address(code.entry)
    # A thread may still be inside the code when the interpreter ends, so it is never freed.
    linker.detach()
    return functions.make_function(sys.modules[__name__], name, "", address, environment, None)


def _provide(symbols: list[str]) -> None:
    """Make sure of these symbols, or LLVM would abort. numba's set-up adds the rarer ones."""
    find = _llvm().address_of_symbol
    if not all(map(find, symbols)):
        from numba.core import registry

        context: Any = registry.cpu_target.target_context
        context.refresh()
    if missing := [symbol for symbol in symbols if not find(symbol)]:
        raise RuntimeError(f"a kernel needs {', '.join(missing)}, which this process lacks")


@functools.cache
def _llvm() -> Any:
    """LLVM, told of the symbols that numba's code expects."""
    from llvmlite import binding

    llvm: Any = binding
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.add_symbol("_Py_NoneStruct", id(None))
    for extension in ("_helperlib", "_dynfunc"):
        for name, address in _numba_extension(extension).c_helpers.items():
            llvm.add_symbol(f"numba_{name}", address)
    for name, value in vars(builtins).items():
        if isinstance(value, type) and issubclass(value, BaseException):
            llvm.add_symbol(f"PyExc_{name}", id(value))
    return llvm


@functools.cache
def numba_folder() -> Path:
    spec: Any = importlib.util.find_spec("numba")
    return Path(spec.origin).parent


@functools.cache
def _numba_extension(name: str) -> Any:
    """One of numba's C modules, without the third of a second that importing numba takes."""
    name = f"numba.{name}"
    if "numba" in sys.modules:
        return importlib.import_module(name)
    spec: Any = importlib.machinery.PathFinder.find_spec(name, [str(numba_folder())])
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    # A later import of numba must bind it to the package, which it does only if it is absent here.
    sys.modules.pop(name, None)
    return module
