"""Lets an installed copy of epipipe load the kernels that the checkout has compiled.

Numba keeps a cache for each folder of source files. It still compares the files' contents, and
epipipe those of their imports, so a copy that differs compiles its own.
"""

import os
from pathlib import Path

from numba.core.caching import UserProvidedCacheLocator

SOURCE = Path(__file__).parents[2] / "src"
VARIABLES = {  # the folder tests/ must be on the copy's path
    "NUMBA_CACHE_DIR": os.getenv("NUMBA_CACHE_DIR") or str(SOURCE / "epipipe/kernels/__pycache__"),
    "NUMBA_CACHE_LOCATOR_CLASSES": f"{__name__}.AsInTheCheckout",
}


class AsInTheCheckout(UserProvidedCacheLocator):
    @classmethod
    def get_suitable_cache_subpath(cls, file):
        _, is_installed, inner = file.rpartition("site-packages/")
        return super().get_suitable_cache_subpath(SOURCE / inner if is_installed else file)
