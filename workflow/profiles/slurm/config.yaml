# See docs/guides/cluster.md. The rules set their own threads, memory and time.
executor: slurm
jobs: 100
retries: 2 # Each retry doubles a job's memory and time.
keep-going: true
rerun-incomplete: true
latency-wait: 60 # Seconds for a node's files to appear on a shared file system.
slurm-logdir: logs/slurm
slurm-init-seconds-before-status-checks: 5 # The plug-in waits longer and longer while no job ends.

# Where a site needs them:
# default-resources:
#   slurm_account: my-project
#   slurm_partition: short
