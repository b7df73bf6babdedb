# An ensemble with more runs than `batch_size` is simulated in batches, and each of its tables is
# then joined. Norway's study and the cases of the scenarios go this way alike.

# For each table: the batches of its ensemble, and functions for what they rest on and cost.
BATCHES, BASIS, COST = {}, {}, {}
for topic in TOPICS:
    for table in topic.simulated:
        BATCHES[table], BASIS[table] = topic.batches(CONFIG), partial(topic_basis, topic)
        COST[table] = partial(cost_of_topic, topic, CONFIG, DEFAULTS)
for name, one in CASES.items():
    for table in expand(list(CASE_TABLES.values()), case=name):
        BATCHES[table], BASIS[table] = one.batches, partial(case_basis, name)
        COST[table] = partial(cost_of_case, one, of_a_batch=False)

# The batches get deleted, so the table must say by itself when it is stale.
watch = Watch(lambda wildcards: BASIS[wildcards.table](), ["{table}"])


rule join_batches:
    """The table that a single job would have written."""
    input:
        **watch.input,
        batches=lambda wildcards: expand(
            batch_table(wildcards.table), batch=BATCHES[wildcards.table]
        ),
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
        **watch.params,
        code=code_of("join_batches.py"),
    script:
        "../scripts/join_batches.py"
