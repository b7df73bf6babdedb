# The flags that every run wants. Snakemake finds this profile because it lies beside the Snakefile.
rerun-incomplete: true # redo the jobs that a kill cut off
scheduler: greedy # the default starts a solver for every decision, which costs more than it saves
logger: epipipe # a progress bar; --logger-epipipe-full shows Snakemake's own output
show-failed-logs: true
