"""How kernels are compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from epipipe.kernels.cache import cache_folder, taking_turns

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
