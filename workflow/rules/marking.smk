# The marking guide, which is not part of the default target.

from epipipe.studies.plan import kernels_of
from epipipe.workflow.resources import cost_of_marking

for name, assignment in ASSIGNMENTS.items():

    rule:
        name:
            f"simulate_{name}_marking"
        input:
            expand(rules.compile_kernel.output, kernel=kernels_of(assignment.marking_module)),
            expand(rules.prepare_data.output, table=assignment.data),
        output:
            f"results/marking/{name}.parquet",
        log:
            f"logs/simulate_{name}_marking.log",
        benchmark:
            f"logs/benchmarks/simulate_{name}_marking.tsv"
        threads: 2
        resources:
            **resources(cost_of_marking(assignment, CONFIG, DEFAULTS)),
        params:
            assignment=name,
            module=assignment.marking_module,
            section=assignment.section,
            settings=getattr(CONFIG, name).model_dump(mode="json"),
            seed=CONFIG.seed,
            code=code_of("simulate_marking.py", assignment.marking_module),
        script:
            "../scripts/simulate_marking.py"


rule write_marking_guide:
    """For each answer, the range of the correct solutions and what each typical mistake gives."""
    input:
        expand("results/marking/{assignment}.parquet", assignment=ASSIGNMENTS),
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
