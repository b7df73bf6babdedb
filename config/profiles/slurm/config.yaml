# SLURM, through its executor plugin. docs/clusters.md says how to set an account and a partition.
# The rules set their own memory and run time.
__use_yte__: true
__definitions__:
  - from subprocess import getoutput
executor: slurm
jobs: 50 # in the queue at once
local-cores: 2 # for the trivial rules, on the login node
retries: 2 # each with twice the memory and time
keep-going: true
latency-wait: 60 # seconds for a file to show on a network disk
slurm-init-seconds-before-status-checks: 10 # most jobs take less than the default 40
# Without an accounting database, the plugin would ask sacct for ever whether a job has ended.
?if "accounting storage is disabled" in getoutput("sacct --noheader --jobs=1"):
  slurm-status-command: squeue
