# The assignments' simulations and figures, as src/epipipe/assignments/*/plan.py lists them.
# Starting Python takes longer than most studies do, so the studies of a topic share their jobs.

from epipipe.studies.plan import KERNELS
from epipipe.workflow.resources import cost_of_topic


rule compile_kernel:
    """Fill Numba's cache before the simulations, which would race for it on a shared disk."""
    output:
        touch("results/setup/{kernel}.compiled"),
    log:
        "logs/compile_{kernel}.log",
    wildcard_constraints:
        kernel="|".join(KERNELS),
    priority: 2
    resources:
        **resources(Cost()),
    params:
        code=lambda wildcards: code_hash(f"epipipe.kernels.{wildcards.kernel}"),
    script:
        "../scripts/compile_kernel.py"


def for_snakemakes_report(study):
    """A study's figure files, with the pictures marked for `snakemake --report`."""
    folder = Path(rules.prepare_data.output[0]).absolute().parents[2]  # with a module's prefix
    for name, (picture, *others, description) in study.drawings().items():
        caption, category = str(folder / description), study.assignment.title
        yield report(picture, caption=caption, category=category, labels={"figure": name})
        yield from (*others, description)


def topic_params(topic):
    """All that the runs of a topic rest on."""
    code = code_of("run_studies.py", *topic.modules("studies"))
    return {"studies": topic.instructions(CONFIG), "seed": CONFIG.seed, "code": code}


for topic in TOPICS:
    batches = topic.batches(CONFIG)
    shares = [temp(batch_table(table)) for table in topic.simulated]
    job_name = f"simulate_{topic.name}" + (".{batch}" if batches else "")

    rule:
        name:
            f"simulate_{topic.name}"
        input:
            expand(rules.compile_kernel.output, kernel=topic.kernels),
            topic.data,
        output:
            shares if batches else topic.simulated + topic.summarised,
        log:
            f"logs/{job_name}.log",
        benchmark:
            f"logs/benchmarks/{job_name}.tsv"
        priority: 1
        threads: topic.threads
        resources:
            **resources(cost_of_topic(topic, CONFIG, DEFAULTS, of_a_batch=True)),
        params:
            **topic_params(topic),
            stages=["simulate"] if batches else ["simulate", "summarise"],
        script:
            "../scripts/run_studies.py"

    if batches:  # which batches.smk joins

        rule:
            name:
                f"summarise_{topic.name}"
            input:
                topic.simulated,
                topic.data,
            output:
                topic.summarised,
            log:
                f"logs/summarise_{topic.name}.log",
            benchmark:
                f"logs/benchmarks/summarise_{topic.name}.tsv"
            resources:
                **resources(cost_of_topic(topic, CONFIG, DEFAULTS)),
            params:
                **topic_params(topic),
                stages=["summarise"],
            script:
                "../scripts/run_studies.py"

    rule:
        name:
            f"draw_{topic.name}"
        input:
            topic.simulated + topic.summarised,
            topic.data,
        output:
            [file for study in topic.studies for file in for_snakemakes_report(study)],
        log:
            f"logs/draw_{topic.name}.log",
        resources:
            **resources(cost_of_topic(topic, CONFIG, DEFAULTS)),
        params:
            studies=topic.instructions(CONFIG, drawing=True),
            code=code_of("draw_figures.py", *topic.modules("figures")),
        script:
            "../scripts/draw_figures.py"


def studies_of(assignment):
    return [study for study in STUDIES if study.assignment.name == assignment]
