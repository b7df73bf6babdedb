# The studies' answers, gathered into one file.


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
        **resources(COSTS["gather_answers"]),
    params:
        code=code_hash("epipipe.io.answers"),
    script:
        "../scripts/gather_answers.py"


use rule gather_answers as gather_assignment_answers with:
    input:
        lambda wildcards: [s.answers for s in STUDIES if s.assignment == wildcards.assignment],
    output:
        "reports/answers/{assignment}.json",
    log:
        "logs/gather_{assignment}_answers.log",
    wildcard_constraints:
        assignment="|".join(sorted({study.assignment for study in STUDIES})),
