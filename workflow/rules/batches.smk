# An ensemble with more runs than `batch_size` is simulated in batches, and each of its tables is
# then joined. Norway's study and the cases of the scenarios go this way alike.

from epipipe.studies.batches import batch_table

BATCHES = {table: topic.batches(CONFIG) for topic in TOPICS for table in topic.simulated} | {
    table.format(case=name): case.batches
    for name, case in CASES.items()
    for table in CASE_TABLES.values()
}
JOINED = [table for table, batches in BATCHES.items() if batches]


def batches_of_table(wildcards):
    table = f"results/{wildcards.table}.parquet"
    return expand(batch_table(table), batch=BATCHES[table])


rule join_batches:
    """The table that a single job would have written."""
    input:
        batches_of_table,
    output:
        "results/{table}.parquet",
    log:
        "logs/join/{table}.log",
    benchmark:
        "logs/benchmarks/join/{table}.tsv"
    wildcard_constraints:
        table=one_of(path.removeprefix("results/").removesuffix(".parquet") for path in JOINED),
    resources:
        **resources(lambda wildcards: Cost(seconds=60 * len(batches_of_table(wildcards)))),
    params:
        code=code_of("join_batches.py"),
    script:
        "../scripts/join_batches.py"
