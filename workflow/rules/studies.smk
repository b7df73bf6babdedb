# Three rules for each study, and one more if it is run in batches. `params` holds all that a job
# rests on, its code included, because that is what is compared to find stale results.

from snakemake.common.configfile import load_configfile

DEFAULTS = load_configfile(DEFAULT_CONFIG)


def drawn_files(study):
    """With the pictures marked for `snakemake --report`."""
    for name, files in study.drawings().items():
        yield report(
            files.pop("picture"),
            caption=str(Path(files["description"]).absolute()),
            category=CHAPTERS[study.assignment],
            labels={"figure": name},
        )
        yield from files.values()


def cost_of(verb, study):
    growth = study.growth(CONFIG, DEFAULTS, of_a_batch=verb == "simulate")
    return COSTS[f"{verb}_{study.name}"].grown(*growth)


def simulated(study):
    if study.batches(CONFIG):
        return {name: temp(path) for name, path in study.batch_tables().items()}
    return study.tables(*study.simulated)


for study in STUDIES:
    batches = study.batches(CONFIG)

    rule:
        name:
            f"simulate_{study.name}"
        input:
            expand(rules.compile_kernel.output, kernel=study.kernels),
            **study.tables(*study.data),
        output:
            **simulated(study),
        log:
            f"logs/simulate_{study.name}" + (".{batch}.log" if batches else ".log"),
        priority: 0 if cost_of("simulate", study).is_trivial else 1
        threads: study.threads
        resources:
            **resources(cost_of("simulate", study)),
        params:
            assignment=study.assignment,
            study=study.name,
            module=study.module,
            stage="simulate",
            settings=study.values(CONFIG),
            seed=CONFIG.seed,
            code=code_hash(study.module, "epipipe.jobs.stage"),
        script:
            "../scripts/run_stage.py"

    if batches:

        rule:
            name:
                f"join_{study.name}"
            input:
                **{name: expand(path, batch=batches) for name, path in study.batch_tables().items()},
                **study.tables(*study.data),
            output:
                **study.tables(*study.simulated),
            log:
                f"logs/join_{study.name}.log",
            resources:
                **resources(cost_of("join", study)),
            params:
                # The batches are deleted, and their own parameters with them.
                settings=study.values(CONFIG),
                seed=CONFIG.seed,
                code=code_hash(study.module, "epipipe.jobs.stage", "epipipe.jobs.join"),
            script:
                "../scripts/join_study.py"

    rule:
        name:
            f"summarise_{study.name}"
        input:
            **study.tables(*study.data, *study.simulated),
        output:
            **study.tables(*study.summarised),
            answers=study.answers,
        log:
            f"logs/summarise_{study.name}.log",
        localrule: cost_of("summarise", study).is_trivial
        resources:
            **resources(cost_of("summarise", study)),
        params:
            assignment=study.assignment,
            study=study.name,
            module=study.module,
            stage="summarise",
            settings=study.values(CONFIG),
            seed=CONFIG.seed,
            code=code_hash(study.module, "epipipe.jobs.stage"),
        script:
            "../scripts/run_stage.py"

    rule:
        name:
            f"draw_{study.name}"
        input:
            rules.index_fonts.output,
            **study.tables(*study.data, *study.simulated, *study.summarised),
            answers=study.answers,
        output:
            list(drawn_files(study)),
        log:
            f"logs/draw_{study.name}.log",
        resources:
            **resources(cost_of("draw", study)),
        params:
            assignment=study.assignment,
            module=study.figure_module,
            settings=study.values(CONFIG, drawing=True),
            code=code_hash(study.figure_module, "epipipe.jobs.draw"),
        script:
            "../scripts/draw.py"
