# The gathered answers, the report, and the verdict on it.

ABOUT_THE_REPORT = {"caption": "../captions/report.rst", "category": "Report"}


report: "../captions/workflow.rst"


rule gather_answers:
    """The answers of all assignments."""
    input:
        [study.answers for study in STUDIES],
    output:
        "reports/answers.json",
    log:
        "logs/gather_answers.log",
    localrule: True
    resources:
        **resources(Cost()),
    params:
        code=code_of("gather_answers.py"),
    script:
        "../scripts/gather_answers.py"


use rule gather_answers as gather_assignment_answers with:
    input:
        lambda wildcards: [study.answers for study in studies_of(wildcards.assignment)],
    output:
        "reports/answers/{assignment}.json",
    log:
        "logs/gather_{assignment}_answers.log",
    wildcard_constraints:
        assignment="|".join(ASSIGNMENTS),


def printed_config(keys):
    """A report is meant to be shared, so it does not say where the user's folders are."""
    keys = set(keys) - ({"data_dir"} if Path(CONFIG.data_dir).is_absolute() else set())
    return CONFIG.model_dump(mode="json", include=keys)


def report_basis(about, printed, text_folders, wildcards):
    topics = [topic for topic in TOPICS if topic.studies[0].assignment.name in printed]
    drawings = [drawing_basis(topic, wildcards) for topic in topics]
    return about, printed, drawings, code_of("write_report.py"), text_hash(*text_folders)


ABOUT = [one.about() for one in ASSIGNMENTS.values()]
# Neither the batches nor a mirror's address, which may hold a password, change a result.
PRINTED = printed_config(["seed", "data_dir", *ASSIGNMENTS])
watch = Watch(partial(report_basis, ABOUT, PRINTED, ["report", "assignments"]), job="write_report")


rule write_report:
    """Every task answered, as PDF and as one HTML file."""
    input:
        **watch.input,
        figures=[study.drawn() for study in STUDIES],
        answers="reports/answers.json",
        data=expand(rules.prepare_data.output, table=DATA_FILES),
    output:
        pdf=report("reports/report.pdf", **ABOUT_THE_REPORT, labels={"format": "PDF"}),
        html=report("reports/report.html", **ABOUT_THE_REPORT, labels={"format": "HTML"}),
    log:
        "logs/write_report.log",
    benchmark:
        "logs/benchmarks/write_report.tsv"
    resources:
        **resources(Cost()),
    params:
        **watch.params,
        assignments=ABOUT,
        config=Escaped(PRINTED),
    script:
        "../scripts/write_report.py"


rule check:
    """Make the report, and fail if an answer is at odds with its reference."""
    input:
        [study.files() for study in STUDIES],
        rules.write_report.output,
        answers="reports/answers.json",
    log:
        "logs/check.log",
    localrule: True
    resources:
        **resources(Cost()),
    script:
        "../scripts/check.py"
