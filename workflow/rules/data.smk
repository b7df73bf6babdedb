# The assignments' data files.

from epipipe.io.published import DATA_FILES, UNKNOWN_OUTBREAK

DATA_DIR = Path(CONFIG.data_dir)


def data_dir(wildcards):
    """In a plain string, Snakemake would take braces for wildcards."""
    return CONFIG.data_dir


def warn_of_stand_ins():
    for file in DATA_FILES:
        if not file.find(DATA_DIR):
            logger.warning(
                f"{DATA_DIR.absolute()} has no {file.name}, so {file.holds} is a stand-in. "
                "The target fetch_data downloads the real one."
            )


rule prepare_norway_matrix:
    """Norway's commuter matrix as a table: the real one if data_dir has it, else the stand-in."""
    output:
        "results/data/norway_matrix.parquet",
    log:
        "logs/prepare_norway_matrix.log",
    localrule: True
    resources:
        **resources(COSTS["prepare_norway_matrix"]),
    params:
        data_dir=data_dir,
        seed=CONFIG.seed,
        content=NORWAY.sha256,
        code=code_hash("epipipe.jobs.prepare_norway"),
    script:
        "../scripts/prepare_norway_matrix.py"


rule prepare_unknown_outbreak:
    """The outbreak that HPPC's task 4 fits, as a table: the real one or the stand-in."""
    output:
        "results/data/unknown_outbreak.parquet",
    log:
        "logs/prepare_unknown_outbreak.log",
    localrule: True
    resources:
        **resources(COSTS["prepare_unknown_outbreak"]),
    params:
        data_dir=data_dir,
        seed=CONFIG.seed,
        content=UNKNOWN_OUTBREAK.state(DATA_DIR),
        code=code_hash("epipipe.jobs.prepare_outbreak"),
    script:
        "../scripts/prepare_unknown_outbreak.py"


# The files are not declared as outputs. If they were, Snakemake would delete a user's copy before
# the job, and could start a download that nobody asked for.
rule fetch_data:
    """Download the real data files into data_dir. Nothing else uses the network."""
    log:
        "logs/fetch_data.log",
    localrule: True
    resources:
        **resources(COSTS["fetch_data"]),
    params:
        data_dir=data_dir,
        url=CONFIG.data_url,
    script:
        "../scripts/fetch_data.py"
