# Reruns a job whose results were made from something else, whatever Snakemake has on record.

import re
import sys
from functools import cache

from epipipe.pipeline.cluster import check_for_submission
from epipipe.fingerprint import value_hash
from epipipe.pipeline.stale import is_touching, may_submit_jobs
from epipipe.pipeline.locks import run_of_this_job
from epipipe.pipeline.stale import CHANGED, is_stale, renew_changed


def checksums_of(job):
    return str(PREFIX_OF_MODULE / f"reports/checksums/{job}.json")


class Watch:
    """A rule takes `input` and `params` among its own.

    `basis` is a function of the wildcards that gives all that the results rest on. Its hash is
    looked for in the `tables`. A `job` that is named lists its files, and stores the hash there.
    """

    def __init__(self, basis, tables=(), job=None):
        self.basis, self.tables, self.job = basis, list(tables), job
        self.input = {"changed": self.changed}
        self.params = {"fingerprint": self.fingerprint}
        if job:
            self.params["checksums"] = self.checksums

    def fingerprint(self, wildcards):
        return value_hash(self.basis(wildcards))

    def checksums(self, wildcards):
        return checksums_of(self.job.format(**wildcards))

    def changed(self, wildcards):
        """The same input in either case, since another set of inputs would rerun the job too."""
        if workflow.is_main_process:
            begin_planning()
            fingerprint = self.fingerprint(wildcards)
            run_of_this_job().note_a_planned_job(fingerprint)
            paths = [PREFIX_OF_MODULE / table.format(**wildcards) for table in self.tables]
            paths += [Path(self.checksums(wildcards))] if self.job else []
            with stop_on_bad_input():
                if is_stale(paths, fingerprint, touching=is_touching(sys.argv[1:])):
                    return local(str(CHANGED))
        return ancient(local(str(CHANGED)))


@cache
def begin_planning():
    """By now Snakemake has read the user's whole Snakefile."""
    with stop_on_bad_input():
        refuse_late_settings()
        if may_submit_jobs(sys.argv[1:]):
            files = map(Path, [workflow.basedir, *workflow.configfiles])
            settings = [word for word in sys.argv[1:] if re.match(r"\w+=", word)]
            check_for_submission(Path.cwd(), files, settings)
    renew_changed()
