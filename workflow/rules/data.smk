# The assignments' data files. data_dir is passed by a function, or its braces would be wildcards.

DATA_OWNER = {table: one for one in ASSIGNMENTS.values() for table in one.data}


def state_of_data_file(wildcards):
    FILES_READ.add(DATA_FILES[wildcards.table].name)
    return DATA_FILES[wildcards.table].state(Path(CONFIG.data_dir))


rule prepare_data:
    """A data file as a table: the real one if data_dir has it, or else synthetic data."""
    output:
        "results/data/{table}.parquet",
    log:
        "logs/prepare_{table}.log",
    wildcard_constraints:
        table="|".join(DATA_FILES),
    localrule: True
    resources:
        **resources(Cost()),
    params:
        module=lambda wildcards: DATA_OWNER[wildcards.table].data_module,
        data_dir=lambda _: CONFIG.data_dir,
        seed=CONFIG.seed,
        content=state_of_data_file,
        code=lambda wildcards: code_of("prepare_data.py", DATA_OWNER[wildcards.table].data_module),
    script:
        "../scripts/prepare_data.py"


# The files are not declared as outputs. If they were, Snakemake would delete a user's copy before
# the job, and could start a download that nobody asked for.
rule fetch_data:
    """Download the real data files into data_dir. Nothing else uses the network."""
    log:
        "logs/fetch_data.log",
    localrule: True
    resources:
        **resources(Cost()),
    params:
        data_dir=lambda _: CONFIG.data_dir,
        url=CONFIG.data_url,
    script:
        "../scripts/fetch_data.py"
