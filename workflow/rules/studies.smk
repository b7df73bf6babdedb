# Three rules for each study. `params` holds all that a job rests on, its code included, because
# that is what Snakemake compares to find stale results.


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


for study in STUDIES:

    rule:
        name:
            f"simulate_{study.name}"
        input:
            expand(rules.compile_kernel.output, kernel=study.kernels),
            **study.tables(*study.data),
        output:
            **study.tables(*study.simulated),
        log:
            f"logs/simulate_{study.name}.log",
        threads: study.threads
        resources:
            mem_mb=study.mem_mb,
            runtime="30m",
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
        resources:
            mem_mb=study.mem_mb,
            runtime="10m",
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
            mem_mb=600,
            runtime="10m",
        params:
            assignment=study.assignment,
            module=study.figure_module,
            settings=study.values(CONFIG, drawing=True),
            code=code_hash(study.figure_module, "epipipe.jobs.draw"),
        script:
            "../scripts/draw.py"
