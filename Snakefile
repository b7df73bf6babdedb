include: "workflow/rules/common.smk"
include: "workflow/rules/watch.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/handouts.smk"
include: "workflow/rules/hand_in.smk"
include: "workflow/rules/marking.smk"
include: "workflow/rules/sheets.smk"
include: "workflow/rules/calibrations.smk"
include: "workflow/rules/norway_2020.smk"
include: "workflow/rules/forecasts.smk"
include: "workflow/rules/scenarios.smk"
include: "workflow/rules/batches.smk"
include: "workflow/rules/handlers.smk"


rule all:
    """Every figure and answer, the reports and the notebooks."""
    default_target: True
    input:
        [study.files() for study in STUDIES],
        list(HANDOUTS.values()),
        rules.gather_answers.output,
        rules.write_report.output,
