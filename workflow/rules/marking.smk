# The marking guide, which is not part of the default target.

from epipipe.studies.plan import kernels_of
from epipipe.workflow.resources import cost_of_marking


def marked(wildcards):
    return ASSIGNMENTS[wildcards.assignment]


def inputs_of_marking(wildcards):
    kernels = kernels_of(marked(wildcards).marking_module)
    return [
        *expand(rules.compile_kernel.output, kernel=kernels),
        *expand(rules.prepare_data.output, table=marked(wildcards).data),
    ]


rule simulate_marking:
    """The results of an assignment's correct and mistaken solutions."""
    input:
        inputs_of_marking,
    output:
        "results/marking/{assignment}.parquet",
    log:
        "logs/simulate_{assignment}_marking.log",
    benchmark:
        "logs/benchmarks/simulate_{assignment}_marking.tsv"
    wildcard_constraints:
        assignment="|".join(ASSIGNMENTS),
    resources:
        **resources(lambda wildcards: cost_of_marking(marked(wildcards), CONFIG, DEFAULTS)),
    params:
        assignment="{assignment}",
        told=lambda wildcards: marked(wildcards).marking_instructions(CONFIG),
        seed=CONFIG.seed,
        code=lambda wildcards: code_of("simulate_marking.py", marked(wildcards).marking_module),
    script:
        "../scripts/simulate_marking.py"


rule write_marking_guide:
    """For each answer, the range of the correct solutions and what each typical mistake gives."""
    input:
        expand(rules.simulate_marking.output, assignment=ASSIGNMENTS),
    output:
        documents=["reports/marking.pdf", "reports/marking.html"],
        table="reports/marking.csv",
    log:
        "logs/write_marking_guide.log",
    resources:
        **resources(Cost()),
    params:
        titles={name: assignment.title for name, assignment in ASSIGNMENTS.items()},
        code=code_of("write_marking_guide.py"),
        text=text_hash("report", "assignments/text"),
    script:
        "../scripts/write_marking_guide.py"


rule marking:
    """The marking guide."""
    input:
        rules.write_marking_guide.input,
        rules.write_marking_guide.output,
