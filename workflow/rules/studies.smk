# The assignments' simulations and figures, as src/epipipe/assignments/*/plan.py lists them.
# Starting Python takes longer than most studies do, so the studies of a topic share their jobs.

from functools import partial

from epipipe.pipeline.studies import KERNELS
from epipipe.pipeline.resources import cost_of_topic
from epipipe.pipeline.jobs import Escaped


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
    for name, (picture, *others, description) in study.drawings().items():
        caption, category = str(PREFIX_OF_MODULE.absolute() / description), study.assignment.title
        yield report(picture, caption=caption, category=category, labels={"figure": name})
        yield from (*others, description)


def topic_params(topic):
    code = code_of("run_studies.py", *topic.modules("studies"))
    return {"studies": topic.instructions(CONFIG), "seed": CONFIG.seed, "code": code}


def topic_basis(topic, wildcards=None):
    """All that the runs of a topic rest on."""
    return topic_params(topic), [data_basis(Path(table).stem) for table in topic.data]


def drawing_basis(topic, wildcards):
    code = code_of("draw_figures.py", *topic.modules("figures"))
    return topic_basis(topic), topic.instructions(CONFIG, drawing=True), code


for topic in TOPICS:
    batches = topic.batches(CONFIG)
    shares = [temp(batch_table(table)) for table in topic.simulated]
    job_name = f"simulate_{topic.name}" + (".{batch}" if batches else "")
    summaries = [path for path in topic.summarised if path.endswith(".parquet")]
    watch = Watch(partial(topic_basis, topic), shares if batches else topic.simulated + summaries)

    rule:
        name:
            f"simulate_{topic.name}"
        input:
            expand(rules.compile_kernel.output, kernel=topic.kernels),
            topic.data,
            **watch.input,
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
            **watch.params,
            **topic_params(topic),
            stages=["simulate"] if batches else ["simulate", "summarise"],
        script:
            "../scripts/run_studies.py"

    if batches:  # which batches.smk joins
        watch = Watch(partial(topic_basis, topic), summaries)

        rule:
            name:
                f"summarise_{topic.name}"
            input:
                topic.simulated,
                topic.data,
                **watch.input,
            output:
                topic.summarised,
            log:
                f"logs/summarise_{topic.name}.log",
            benchmark:
                f"logs/benchmarks/summarise_{topic.name}.tsv"
            resources:
                **resources(cost_of_topic(topic, CONFIG, DEFAULTS)),
            params:
                **watch.params,
                **topic_params(topic),
                stages=["summarise"],
            script:
                "../scripts/run_studies.py"

    watch = Watch(partial(drawing_basis, topic), job=f"draw_{topic.name}")

    rule:
        name:
            f"draw_{topic.name}"
        input:
            topic.simulated + topic.summarised,
            topic.data,
            **watch.input,
        output:
            [file for study in topic.studies for file in for_snakemakes_report(study)],
        log:
            f"logs/draw_{topic.name}.log",
        resources:
            **resources(cost_of_topic(topic, CONFIG, DEFAULTS)),
        params:
            **watch.params,
            studies=Escaped(topic.instructions(CONFIG, drawing=True)),
        script:
            "../scripts/draw_figures.py"


def studies_of(assignment):
    return [study for study in STUDIES if study.assignment.name == assignment]
