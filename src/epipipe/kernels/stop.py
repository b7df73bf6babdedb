"""A flag by which another thread ends a kernel early. Compiled code cannot hear Ctrl-C itself."""

from typing import Any, TypeAlias

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

Stop: TypeAlias = NDArray[np.uint8]  # one entry, which is 0 until the kernel is to return


def make_stop() -> Stop:
    return np.zeros(1, np.uint8)


def _read_flag(_typing: Any, stop: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        flag = context.make_array(stop)(context, builder, arguments[0]).data
        # The compiler would move a plain `stop[0]` out of the loop. An atomic load stays put.
        return builder.load_atomic(flag, "monotonic", align=1)

    return types.uint8(stop), emit


is_set = intrinsic(_read_flag)
