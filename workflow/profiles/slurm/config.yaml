# billiard-tangles run --profile slurm
# docs/clusters.md shows how to add your account and partition.
executor: slurm
jobs: 100
# The most threads that one job may ask for.
cores: 16
# A job that ran out of time or memory is submitted again, with twice as much of both.
retries: 2
# Seconds to wait for a finished job's files to appear on a network file system.
latency-wait: 60
keep-going: true
rerun-incomplete: true
# Or a job that has outlived its run would clear away the files of the job that took its place.
keep-incomplete: true
