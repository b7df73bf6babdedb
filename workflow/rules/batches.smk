# An ensemble with more runs than `batch_size` is simulated in batches, and each of its tables is
# then joined. Norway's study and the cases of the scenarios go this way alike.

from functools import partial

BATCHES, COST = {}, {}  # of the ensemble that each table belongs to
for topic in TOPICS:
    for table in topic.simulated:
        BATCHES[table] = topic.batches(CONFIG)
        COST[table] = partial(cost_of_topic, topic, CONFIG, DEFAULTS)
for name, one in CASES.items():
    for table in expand(list(CASE_TABLES.values()), case=name):
        BATCHES[table], COST[table] = one.batches, partial(cost_of_case, one, of_a_batch=False)


def batches_of(table):
    return expand(batch_table(table), batch=BATCHES[table])


rule join_batches:
    """The table that a single job would have written."""
    input:
        lambda wildcards: batches_of(wildcards.table),
    output:
        "{table}",
    log:
        "logs/join/{table}.log",
    benchmark:
        "logs/benchmarks/join/{table}.tsv"
    wildcard_constraints:
        table=one_of(table for table in BATCHES if BATCHES[table]),
    resources:
        **resources(lambda wildcards: COST[wildcards.table]()),
    params:
        code=code_of("join_batches.py"),
    script:
        "../scripts/join_batches.py"
