# PBS, SGE, LSF or SLURM, whichever is on the PATH. docs/clusters.md says how to set an account and
# a queue. The rules set their own memory and run time.
executor: cluster-generic
cluster-generic-submit-cmd: epipipe-submit
cluster-generic-status-cmd: epipipe-status
cluster-generic-cancel-cmd: epipipe-cancel
jobs: 50 # in the queue at once
local-cores: 2 # for the trivial rules, on the login node
retries: 2 # each with twice the memory and time
keep-going: true
latency-wait: 60 # seconds for a file to show on a network disk
