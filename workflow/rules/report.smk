# The report, and the verdict on it.

from epipipe.data.answers import read_answers
from epipipe.report.scorecard import scorecard

ABOUT_THE_REPORT = {"caption": "../captions/report.rst", "category": "Report"}


report: "../captions/workflow.rst"


rule write_report:
    """Every task answered, as PDF and as one HTML file."""
    input:
        [study.figure_files() for study in STUDIES],
        answers=rules.gather_answers.output[0],
        data=[*rules.prepare_norway_matrix.output, *rules.prepare_unknown_outbreak.output],
    output:
        pdf=report("reports/report.pdf", **ABOUT_THE_REPORT, labels={"format": "PDF"}),
        html=report("reports/report.html", **ABOUT_THE_REPORT, labels={"format": "HTML"}),
    log:
        "logs/write_report.log",
    resources:
        mem_mb=600,
        runtime="5m",
    params:
        # A mirror's address changes no result, and may hold a password.
        config=CONFIG.model_dump(mode="json", exclude={"data_url"}),
        drawings={name: files for study in STUDIES for name, files in study.drawings().items()},
        code=code_hash("epipipe.jobs.write_report"),
        text=folder_hash("report/text"),
    script:
        "../scripts/write_report.py"


rule check:
    """Make the report, and fail if an answer is at odds with its reference."""
    input:
        rules.write_report.output,
        answers=rules.gather_answers.output[0],
    log:
        "logs/check.log",
    localrule: True
    resources:
        mem_mb=200,
        runtime="5m",
    script:
        "../scripts/check.py"


def report_written_at():
    path = Path(rules.write_report.output.pdf)
    return path.exists() and path.stat().st_mtime_ns


EARLIER_REPORT = report_written_at()


# Last of all, so that a failure does not scroll out of sight.
onsuccess:
    if report_written_at() != EARLIER_REPORT:
        print(scorecard(read_answers(map(Path, rules.gather_answers.output))), file=sys.stderr)
