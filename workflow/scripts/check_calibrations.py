"""Deletes the reports of calibrations that are gone, and fails if one has not converged."""

import json
from pathlib import Path
from typing import Any

from epipipe.errors import InputError
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.stale import remove_files_of_job

snakemake: Any

with logged(snakemake):
    # Their costly draws and tables stay, as this run may only have been given another config.
    current = [path for path in map(Path, snakemake.params.reports) if path.exists()]
    for path in list(Path(snakemake.params.checksums).parent.glob("calibration.*.json")):
        if not path.match("*.forecast.json") and not any(map(path.samefile, current)):
            remove_files_of_job(path)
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
