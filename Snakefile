import sys
from contextlib import contextmanager
from pathlib import Path

from epipipe.workflow.validation import validate
from epipipe.workflow.yaml_file import check_config_files
from epipipe.errors import InputError
from epipipe.workflow.locks import config_of, own_ticket
from epipipe.fingerprint import code_hash, folder_hash
from epipipe.studies.plan import KERNELS, Study

DEFAULT_CONFIG = Path(workflow.basedir) / "config" / "config.yaml"


configfile: DEFAULT_CONFIG


@contextmanager
def stop_on_bad_input():
    try:
        yield
    except InputError as error:
        sys.exit(f"epipipe: {error}")


OWN_CONFIG = Path("epipipe.yaml")  # as `epipipe init` writes it
if not workflow.is_main_process and own_ticket():
    # A job on a cluster: the files may have been edited while it was in the queue.
    with stop_on_bad_input():
        config = config_of(own_ticket())
else:
    with stop_on_bad_input():
        check_config_files(OWN_CONFIG, workflow.config_settings.configfiles)
    if OWN_CONFIG.exists():

        configfile: OWN_CONFIG


# From here on only CONFIG is used: in the raw `config`, numbers may still be strings.
with stop_on_bad_input():
    CONFIG, NORWAY = validate(config)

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
include: "workflow/rules/recovery.smk"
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
