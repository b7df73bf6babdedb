"""Compiles the one function that is generated for a declared model: its rates.

The engines get it as a pointer, so they are compiled once and serve every model.
"""

import hashlib
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.types import float64, void

from epipipe.arrays import Floats
from epipipe.kernels.forcings import look_up
from epipipe.kernels.jit import OPTIONS, cache_folder, caching_in, helper, inlined, taking_turns
from epipipe.kernels.lane_math import exp_of_minus, is_uniform, minus_log

# What the generated code of a model's rates calls. A row has the places of one group together.


@inlined
def share(part: float, whole: float) -> float:
    """Where nobody is present, nobody is met."""
    return part / whole if whole > 0 else 0.0


@inlined
def remainder(x: float, divisor: float) -> float:
    """With the sign of the divisor. The operator % is a call, which is not vectorised."""
    rest = x - divisor * np.floor(x / divisor)
    return float(rest + divisor if rest * divisor < 0 else rest)  # the quotient was rounded up


@helper
def power(base: Floats, exponent: Floats, out: Floats) -> None:
    """By the logarithm, which is vectorised, where the last digit can hardly matter."""
    left = 0
    for place in range(len(out)):
        x, y = base[place], exponent[place]
        z = y * minus_log(x)
        # 4 ** 0.5 must be exactly 2, since it may be rounded down or compared.
        is_usual = (x > 1e-300) & (x < 1e300) & (abs(z) < 100) & (16 * y != np.floor(16 * y))
        own = exp_of_minus(z) if is_usual else 0.0 if (x == 0) & (y > 0) else -1.0
        out[place], left = own, left + (own < 0)
    if left:
        for place in range(len(out)):
            if out[place] < 0:
                out[place] = base[place] ** exponent[place]


@helper
def add_groups(row: Floats, groups: int) -> None:
    """Give every group of a town the sum over all its groups."""
    towns = len(row) // groups
    for first in range(towns, len(row), towns):
        own = row[first:]
        for town in range(towns):
            row[town] += own[town]
    for first in range(towns, len(row), towns):
        own = row[first:]
        for town in range(towns):
            own[town] = row[town]


@helper
def meet(contacts: Floats, shares: Floats, out: Floats) -> None:
    """In each town, out[a] is the sum over b of contacts[a, b] × shares[b]."""
    towns = len(shares) // len(contacts)
    for a in range(len(contacts)):
        total = out[a * towns :]
        for town in range(towns):
            total[town] = 0.0
        for b in range(len(contacts)):
            met, weight = shares[b * towns :], contacts[a, b]
            for town in range(towns):
                total[town] += weight * met[town]


_ROWS = float64[:, ::1]
_SIGNATURE = void(_ROWS, _ROWS, float64[:, :, ::1], float64[::1], _ROWS, _ROWS)
_OPTIONS = {name: OPTIONS[name] for name in ("error_model", "_nrt")}


@cache
def compile_rates(source: str) -> Any:
    """`source` defines the function `rates`, and holds none of a user's text."""
    name = f"rates_{hashlib.sha256(source.encode()).hexdigest()[:24]}"
    file = _saved(source, name)
    # Numba looks the module up by its name when it loads the function from its cache.
    module = sys.modules[name] = ModuleType(name)
    called = share, remainder, is_uniform, add_groups, meet, look_up, exp_of_minus, power
    vars(module).update({one.__name__: one for one in called})
    exec(compile(source, file or name, "exec"), vars(module))
    if numba.config.DISABLE_JIT:
        return module.rates

    @cache
    def cached(signature: Any) -> Any:
        with caching_in(file and file.parent):
            return numba.cfunc(signature, cache=True, **_OPTIONS)(module.rates)

    if file:
        with suppress(OSError):
            return taking_turns(cached, file.parent)(_SIGNATURE)
    return numba.cfunc(_SIGNATURE, **_OPTIONS)(module.rates)


def _saved(source: str, name: str) -> Path | None:
    """Numba caches only code that has a file, and only while that file stays untouched."""
    if not (folder := cache_folder(__name__)):
        return None
    file, partial = folder / name / "rates.py", folder / uuid.uuid4().hex
    try:
        if not file.exists():
            file.parent.mkdir(exist_ok=True)
            partial.write_text(source, encoding="utf-8")
            partial.replace(file)
    except OSError:
        return None
    return file
