"""Ends the run with an error if a calibration has not converged."""

import json
from pathlib import Path
from typing import Any

from epipipe.errors import InputError
from epipipe.workflow.job import logged

snakemake: Any

with logged(snakemake):
    faults = []
    for path in map(Path, snakemake.input.statuses):
        name, status = path.parent.name, json.loads(path.read_text("utf-8"))
        if not status["converged"]:
            faults.append(
                f"{name} has not converged, so it has no estimates and no forecast. "
                f"{' '.join(status['warnings'])} Its diagnostics are in "
                f"reports/calibrations/{name}/report.pdf and summary.csv."
            )
    if faults:
        raise InputError("\n".join(faults))
