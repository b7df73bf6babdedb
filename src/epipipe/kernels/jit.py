"""How kernels are compiled, cached and stopped."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from filelock import lock_descriptor
from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, register_jitable, type_callable
from numpy.typing import NDArray

from epipipe.caches import can_write, usual_folder
from epipipe.fingerprint import code_hash

# Where the kernels' machine code is kept, and how many processes share it safely.


def cache_folder(module: str) -> Path | None:
    """The first place that can be written to, if there is one.

    Numba's own cache looks at one file and would miss a changed helper in another, so the folder
    is named after a hash of all the code involved.
    """
    name = f"numba-{code_hash(module)}-{_processor()}"
    parents = [Path(__file__).parent / "__pycache__", usual_folder() / "epipipe"]
    if numba.config.CACHE_DIR:
        parents.insert(0, Path(numba.config.CACHE_DIR))
    return next(filter(can_write, (parent / name for parent in parents)), None)


@cache
def _processor() -> str:
    """Nodes of different kinds must not race for one index, even on a disk without locks."""
    kind = cpu_target.target_context.codegen().magic_tuple()
    return hashlib.sha256(repr(kind).encode()).hexdigest()[:8]


def taking_turns(compile_: Callable[[Any], Any], folder: Path) -> Callable[[Any], Any]:
    """Numba's `compile`, so that one process compiles and the others wait and load."""

    def compile_in_turn(signature: Any) -> Any:
        with ExitStack() as stack:
            # Where a disk has no locks, FileLock would make a marker file that outlives a kill.
            with suppress(OSError):
                lock_descriptor(stack.enter_context((folder / "lock").open("ab")).fileno())
            seal = folder / "seal"
            with suppress(OSError):
                # Damaged machine code would be loaded, and crash the process.
                if not seal.exists() or seal.read_bytes() != _checksum(folder):
                    for path in folder.rglob("*.nb[ic]"):
                        path.unlink(missing_ok=True)
            with suppress(OSError):  # it is compiled even if there is no space to save it
                compile_(signature)
                # On a full disk, writing the same again would empty a good seal.
                if not seal.exists() or seal.read_bytes() != _checksum(folder):
                    seal.write_bytes(_checksum(folder))
            return compile_(signature)

    return compile_in_turn


def _checksum(folder: Path) -> bytes:
    files = sorted(folder.rglob("*.nb[ic]"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()


Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {
    "error_model": "numpy",  # branches for ZeroDivisionError would keep loops from being vectorised
    "_nrt": False,  # compiled code makes no arrays, and in return counts no references to them
    "no_cfunc_wrapper": True,
}
_SETTING_THE_FOLDER = Lock()


def helper(function: Function) -> Function:
    """Compiled and cached as a part of each kernel that calls it. Python can still call it too."""
    return cast(Function, register_jitable(forceinline=False, **OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper in an innermost loop, where the call itself would show in the run time."""
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))


def merged(function: Function) -> Function:
    """Copied into its caller's code, since each level of helpers compiles all below it again."""
    return cast(Function, numba.njit(inline="always", **OPTIONS)(function))


def variant(*parts: Callable[..., Any]) -> Callable[[Function], Function]:
    """A kernel that closes over these helpers, with a name and so a cache file of its own."""

    def compile_variant(function: Function) -> Function:
        function.__qualname__ = "_".join([function.__name__, *(one.__name__ for one in parts)])
        return kernel(function)

    return compile_variant


@contextmanager
def caching_in(folder: Path | None) -> Iterator[None]:
    """Numba reads this setting once for each function, while its decorator runs."""
    with _SETTING_THE_FOLDER:
        users_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            yield
        finally:
            numba.config.CACHE_DIR = users_folder


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    folder = cache_folder(function.__module__)
    with caching_in(folder):
        compiled = numba.njit(nogil=True, cache=folder is not None, **OPTIONS)(function)
    if folder and not numba.config.DISABLE_JIT:
        compiled.compile = taking_turns(compiled.compile, folder)
    return cast(Function, compiled)


# A flag by which another thread ends a kernel early. Compiled code cannot hear Ctrl-C itself.

Stop: TypeAlias = NDArray[np.uint8]  # one entry, which is 0 until the kernel is to return


def make_stop() -> Stop:
    return np.zeros(1, np.uint8)


def is_set(stop: Stop) -> bool:
    return bool(stop[0])


def prefetch(array: NDArray[Any], position: Any) -> None:
    """Has the processor begin to fetch array.flat[position], which will soon be needed."""


# Python cannot say either, so Numba is given their instructions.


def _load_atomically(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The compiler would move a plain `stop[0]` out of the loop."""
    flag = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.load_atomic(flag, "monotonic", align=1)


def _emit_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    first = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    position = context.cast(builder, arguments[1], signature.args[1], types.intp)
    address = builder.bitcast(builder.gep(first, [position]), ir.IntType(8).as_pointer())
    hints = [ir.IntType(32)(one) for one in (0, 3, 1)]  # to be read, into all caches, and as data
    kind = ir.FunctionType(ir.VoidType(), [one.type for one in (address, *hints)])
    function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
    builder.call(function, [address, *hints])
    return context.get_dummy_value()


type_callable(is_set)(lambda _: lambda stop: types.uint8)
lower_builtin(is_set, types.Array)(_load_atomically)
type_callable(prefetch)(lambda _: lambda array, position: types.void)
lower_builtin(prefetch, types.Array, types.Integer)(_emit_prefetch)
