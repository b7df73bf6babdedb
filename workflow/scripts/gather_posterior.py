"""Makes the posterior from the parts of all rounds, and says whether it can be trusted."""

import json
from pathlib import Path
from typing import Any

from epipipe.inference.calibrate import posterior_from
from epipipe.io.atomic import text_written_whole
from epipipe.io.outputs import append_csv
from epipipe.pipeline.calibrations.jobs import load_job, read_parts, status_of
from epipipe.pipeline.jobs import logged
from epipipe.pipeline.stale import remove_files_of_job

snakemake: Any

with logged(snakemake):
    fit, output = load_job(snakemake.params.fit), snakemake.output
    parts = read_parts(snakemake.input.parts, fit)
    posterior = posterior_from(fit.problem, fit.control, parts, snakemake.threads)
    for checksums in snakemake.params.later_jobs:  # an old forecast must not pass for this one's
        remove_files_of_job(Path(checksums))
    posterior.save(output.posterior)
    with text_written_whole(Path(output.summary)) as file:
        append_csv(posterior.summary, file)
    with text_written_whole(Path(output.status)) as file:
        json.dump(status_of(posterior), file, indent=1)
    print(posterior.description, *posterior.warnings, sep="\n")
