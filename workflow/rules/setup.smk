# What must be in place before the studies run. Parallel jobs would race to fill these two caches.

import shlex

from epipipe.workflow.resources import read_costs, resources
from epipipe.execution.fork_server import start_server

COSTS = read_costs(Path(workflow.basedir, "workflow/costs.csv"))

# Snakemake puts this path into its shell commands unquoted, which fails in a folder with a space.
PYTHON, sys.executable = sys.executable, shlex.quote(sys.executable)


def import_only_once():
    """Not for a cluster, whose jobs must keep to their own nodes and allotments."""
    if workflow.local_exec and not workflow.touch:
        sys.executable = start_server(PYTHON)


rule compile_kernel:
    """Compile one Numba module."""
    output:
        "results/setup/{kernel}.compiled",
    log:
        "logs/compile_{kernel}.log",
    wildcard_constraints:
        kernel="|".join(KERNELS),
    priority: 2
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
