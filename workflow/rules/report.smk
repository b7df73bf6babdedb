# The report, and the verdict on it.

ABOUT_THE_REPORT = {"caption": "../captions/report.rst", "category": "Report"}


report: "../captions/workflow.rst"


rule write_report:
    """Every task answered, as PDF and as one HTML file."""
    input:
        [study.drawn() for study in STUDIES],
        answers=rules.gather_answers.output[0],
        data=[*rules.prepare_norway_matrix.output, *rules.prepare_unknown_outbreak.output],
    output:
        pdf=report("reports/report.pdf", **ABOUT_THE_REPORT, labels={"format": "PDF"}),
        html=report("reports/report.html", **ABOUT_THE_REPORT, labels={"format": "HTML"}),
    log:
        "logs/write_report.log",
    resources:
        **resources(COSTS["write_report"]),
    params:
        # Neither the batches nor a mirror's address, which may hold a password, change a result.
        config=CONFIG.model_dump(mode="json", exclude={"batch_size", "data_url", "scenarios"}),
        drawings={name: files for study in STUDIES for name, files in study.drawings().items()},
        code=code_hash("epipipe.jobs.write_report"),
        text=folder_hash("report/text"),
    script:
        "../scripts/write_report.py"


rule check:
    """Make the report, and fail if an answer is at odds with its reference."""
    input:
        [study.files() for study in STUDIES],
        rules.write_report.output,
        answers=rules.gather_answers.output[0],
    log:
        "logs/check.log",
    localrule: True
    resources:
        **resources(COSTS["check"]),
    script:
        "../scripts/check.py"
