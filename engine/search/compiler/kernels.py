"""All compiler policy: numba's options, dispatch on a tuple's class, and the cache.

Compiled code allocates nothing, so it is built without numba's runtime, and no call pays for
reference counts. Python makes every array, and a kernel returns when it needs more room.
"""

import contextlib
import copy
import functools
import hashlib
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from filelock import FileLock, Timeout
from numba.core import config as numba_config
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import overload, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


class _StepLibrary(JITCodeLibrary):
    """Code that is only ever linked into a kernel, and so is optimised there, once.

    numba would optimise and assemble each step with all that it calls, at every level of nesting.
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

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _StepCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        state: Any = self.state
        state.library = _StepLibrary(state.targetctx.codegen(), "step")


_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_STEP_OPTIONS = {**_OPTIONS, "pipeline_class": _StepCompiler}
_INLINE_OPTIONS: Any = {**_STEP_OPTIONS, "forceinline": True}
_LOCK_PATIENCE_SECONDS = 120
_compiling = threading.RLock()


def inlined(function: Function) -> Function:
    """A step of a kernel's hot path."""
    decorate: Any = register_jitable(**_INLINE_OPTIONS)
    return decorate(function)


def compiled(function: Function) -> Function:
    """A step of a kernel that is rare or long enough to be a call."""
    decorate: Any = register_jitable(**_STEP_OPTIONS)
    return decorate(function)


def view(function: Function) -> Function:
    """A function that returns a slice of an array.

    Without numba's runtime a call cannot return one, so numba pastes this into each caller.
    """
    decorate: Any = numba.njit(inline="always")
    return decorate(function)


def implements(interface: Callable[..., Any], kind: type) -> Callable[[Function], Function]:
    """Compile calls of `interface` whose first argument is a `kind` to the decorated function."""

    def register(function: Function) -> Function:
        def choose(*types: Any) -> Function | None:
            return function if getattr(types[0], "instance_class", None) is kind else None

        overload(interface, jit_options=_INLINE_OPTIONS, strict=False)(choose)
        return function

    return register


class Kernel:
    """An entry from Python into compiled code. It releases the GIL and is cached on disk."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._dispatcher: Any = None

    def specialise(self, *arguments: Any) -> Callable[..., Any]:
        """The machine code for arguments of exactly these types; calls of it check nothing."""
        signature = tuple(numba.typeof(argument) for argument in arguments)
        if signature not in self._overloads:
            with _compiling, _cache_lock():
                self._compile(signature)
        return self._overloads[signature].entry_point

    def __call__(self, *arguments: Any) -> Any:
        return self.specialise(*arguments)(*arguments)

    @property
    def _overloads(self) -> dict[tuple[Any, ...], Any]:
        return {} if self._dispatcher is None else self._dispatcher.overloads

    def _compile(self, signature: tuple[Any, ...]) -> None:
        if self._dispatcher is None:
            self._dispatcher = numba.njit(nogil=True, **_OPTIONS)(self._function)
            _enable_cache(self._dispatcher)
        try:
            self._dispatcher.compile(signature)
        except numba.core.errors.NumbaError:  # pyright: ignore[reportAttributeAccessIssue]
            raise
        except Exception:
            # A full disk fails after compiling, a damaged cache before it. Neither may stop a run.
            if signature not in self._overloads:
                self._dispatcher._cache.flush()
                self._dispatcher.compile(signature)


def _enable_cache(dispatcher: Any) -> None:
    folder = cache_folder()
    if folder is None:
        return
    config: Any = numba_config
    # The setting is global; the user's own numba code keeps its own.
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        with contextlib.suppress(RuntimeError, OSError):
            dispatcher.enable_caching()
    finally:
        config.CACHE_DIR = theirs


@contextlib.contextmanager
def _cache_lock() -> Iterator[None]:
    """One process compiles at a time: numba's index breaks when two add to it at once."""
    with contextlib.ExitStack() as stack:
        if (folder := cache_folder()) is not None:
            with contextlib.suppress(Timeout, OSError, NotImplementedError):
                stack.enter_context(FileLock(folder / "lock", timeout=_LOCK_PATIENCE_SECONDS))
        yield


@functools.cache
def cache_folder() -> Path | None:
    """The first writable place for compiled code, or None.

    Its name is a digest of all compiled source, since numba notices changes to one file only.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for package in ("search", "problems"):
        for source in sorted((Path(__file__).parents[2] / package).rglob("*.py")):
            digest.update(source.read_bytes())
    for find_root in (_users_cache, _private_temporary_folder):
        with contextlib.suppress(OSError, RuntimeError):
            folder = find_root() / "kernels" / digest.hexdigest()[:16]
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _users_cache() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen, "fractile") if chosen else platformdirs.user_cache_path("fractile")


def _private_temporary_folder() -> Path:
    """The cache holds code that gets run, so a folder that another user could fill is refused."""
    user = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(tempfile.gettempdir(), f"fractile-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if user is not None and (status.st_uid != user or status.st_mode & 0o077):
        raise PermissionError(folder)
    return folder
