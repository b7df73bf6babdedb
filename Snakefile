import sys
from pathlib import Path

from epipipe.config.validation import validate
from epipipe.errors import InputError
from epipipe.fingerprint import code_hash, folder_hash
from epipipe.jobs.plan import KERNELS, Study


configfile: Path(workflow.basedir) / "config" / "config.yaml"


if Path("epipipe.yaml").exists():  # the user's own, as `epipipe init` writes it

    configfile: "epipipe.yaml"


# From here on only CONFIG is used: in the raw `config`, numbers may still be strings.
try:
    CONFIG, NORWAY = validate(config)
except InputError as error:
    sys.exit(f"epipipe: {error}")

STUDIES, CHAPTERS = [], {}  # each assignment's rule file adds its studies and its title


include: "workflow/rules/setup.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/tfy4235.smk"
include: "workflow/rules/hppc.smk"
include: "workflow/rules/practical6.smk"
include: "workflow/rules/mod510.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/answers.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/scenarios.smk"
include: "workflow/rules/closing.smk"


rule all:
    """Every figure and answer, and the report."""
    default_target: True
    input:
        rules.tfy4235.input,
        rules.hppc.input,
        rules.practical6.input,
        rules.mod510.input,
        rules.gather_answers.output,
        rules.write_report.output,
