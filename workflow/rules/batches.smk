# An ensemble with more runs than `batch_size` is simulated in batches, and each of its tables is
# then joined. Norway's study and the cases of the scenarios go this way alike.

from functools import partial

# For each table: the batches of its ensemble, and functions for their parameters and their cost.
BATCHES, PARAMS, COST = {}, {}, {}
for topic in TOPICS:
    for table in topic.simulated:
        BATCHES[table], PARAMS[table] = topic.batches(CONFIG), partial(topic_params, topic)
        COST[table] = partial(cost_of_topic, topic, CONFIG, DEFAULTS)
for name, one in CASES.items():
    for table in expand(list(CASE_TABLES.values()), case=name):
        BATCHES[table], PARAMS[table] = one.batches, partial(case_params, name)
        COST[table] = partial(cost_of_case, one, of_a_batch=False)


rule join_batches:
    """The table that a single job would have written."""
    input:
        lambda wildcards: expand(batch_table(wildcards.table), batch=BATCHES[wildcards.table]),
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
        # The batches get deleted, so the table must say by itself when it is stale.
        ensemble=lambda wildcards: PARAMS[wildcards.table](),
        code=code_of("join_batches.py"),
    script:
        "../scripts/join_batches.py"
