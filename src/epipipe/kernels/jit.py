"""How kernels are compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar, cast

import numba
from numba.core.typing.templates import infer_global

from epipipe.kernels.cache import cache_folder, taking_turns

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {
    "error_model": "numpy",  # branches for ZeroDivisionError would keep loops from being vectorised
    "_nrt": False,  # compiled code makes no arrays, and in return counts no references to them
    "no_cfunc_wrapper": True,
}
_SETTING_THE_FOLDER = Lock()
_HELPERS: list[Any] = []  # Numba itself refers to them only weakly


def helper(function: Function) -> Function:
    """Compile a function that kernels call. It is cached as a part of each of them."""
    return _compiled_for_kernels(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A helper in an innermost loop, where the call itself would show in the run time."""
    return _compiled_for_kernels(function, forceinline=True)


def merged(function: Function) -> Function:
    """Compiled as a part of its caller. Each level of helpers compiles all below it again."""
    return cast(Function, numba.njit(inline="always", **OPTIONS)(function))


def _compiled_for_kernels(function: Function, forceinline: bool) -> Function:
    """To Python it stays a plain function, which saves compiling a way in for each helper."""
    if not numba.config.DISABLE_JIT:
        options = OPTIONS | {"no_cpython_wrapper": True, "forceinline": forceinline}
        compiled = numba.njit(**options)(function)
        find, unliteral = compiled.get_call_template, numba.types.unliteral
        # Numba would compile it anew for each constant that it is given.
        compiled.get_call_template = lambda types, named: find(tuple(map(unliteral, types)), named)
        infer_global(function, numba.typeof(compiled))
        _HELPERS.append(compiled)
    return function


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
