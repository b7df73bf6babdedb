# The assignments' data files. data_dir is passed by a function, or its braces would be wildcards.

DATA_OWNER = {table: one for one in ASSIGNMENTS.values() for table in one.data}


@cache
def state_of_data_file(table):
    FILES_READ.add(DATA_FILES[table].name)
    return DATA_FILES[table].state(Path(CONFIG.data_dir))


def data_basis(table):
    code = code_of("prepare_data.py", DATA_OWNER[table].data_module)
    return state_of_data_file(table), CONFIG.seed, code


def data_dir_to_fetch_into(wildcards):
    with stop_on_bad_input():
        refuse_late_settings()
    return CONFIG.data_dir


watch = Watch(lambda wildcards: data_basis(wildcards.table), ["results/data/{table}.parquet"])


rule prepare_data:
    """A data file as a table: the real one if data_dir has it, or else synthetic data."""
    input:
        **watch.input,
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
        **watch.params,
        module=lambda wildcards: DATA_OWNER[wildcards.table].data_module,
        data_dir=lambda _: CONFIG.data_dir,
        seed=CONFIG.seed,
        content=lambda wildcards: state_of_data_file(wildcards.table),
    script:
        "../scripts/prepare_data.py"


PREFIX_OF_MODULE = Path(rules.prepare_data.output[0]).parents[2]  # or else this folder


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
        data_dir=data_dir_to_fetch_into,
        url=CONFIG.data_url,
    script:
        "../scripts/fetch_data.py"
