# What must be in place before the studies run. Parallel jobs would race to fill these two caches.

import os
import shlex

from epipipe.execution.costs import read_costs, resources
from epipipe.execution.forks import SERVER

COSTS = read_costs(Path(workflow.basedir, "workflow/costs.csv"))

# Snakemake puts this path into its shell commands unquoted, which fails in a folder with a space.
PYTHON, sys.executable = sys.executable, shlex.quote(sys.executable)

# Inherited by a job on a cluster, this would let it work outside what it was allotted.
os.environ.pop(SERVER, None)


rule compile_kernel:
    """Compile one Numba module."""
    output:
        "results/setup/{kernel}.compiled",
    log:
        "logs/compile_{kernel}.log",
    wildcard_constraints:
        kernel="|".join(KERNELS),
    priority: 1
    resources:
        **resources(COSTS["compile_kernel"]),
    params:
        code=lambda wildcards: code_hash(f"epipipe.kernels.{wildcards.kernel}"),
    script:
        "../scripts/compile_kernel.py"


rule index_fonts:
    """Let Matplotlib list the machine's fonts."""
    output:
        "results/setup/fonts.indexed",
    log:
        "logs/index_fonts.log",
    localrule: True
    resources:
        **resources(COSTS["index_fonts"]),
    script:
        "../scripts/index_fonts.py"
