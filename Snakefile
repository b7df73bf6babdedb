include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/scenarios.smk"
include: "workflow/rules/batches.smk"
include: "workflow/rules/handlers.smk"


rule all:
    """Every figure and answer, and the report."""
    default_target: True
    input:
        [study.files() for study in STUDIES],
        expand(rules.gather_assignment_answers.output, assignment=ASSIGNMENTS),
        rules.gather_answers.output,
        rules.write_report.output,
