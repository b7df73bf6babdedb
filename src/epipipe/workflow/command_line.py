"""What Snakemake was asked to do. It has no documented way to tell a Snakefile."""

import os
import re
from collections.abc import Sequence

_CHOOSES_AN_EXECUTOR = re.compile(r"-e.*|--(executor|(workflow-)?profile)(=.*)?")


def is_touching(arguments: Sequence[str]) -> bool:
    return any(re.fullmatch(r"--touch|-[nFfpk]*t[nFfpk]*", one) for one in arguments)


def may_submit_jobs(arguments: Sequence[str]) -> bool:
    """A profile may name a cluster's executor."""
    return "SNAKEMAKE_PROFILE" in os.environ or any(map(_CHOOSES_AN_EXECUTOR.fullmatch, arguments))
