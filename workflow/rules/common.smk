import shlex
import sys

from dnacodec.experiments.config import NAME

# Jobs run the dnacodec that Snakemake imported, whether or not its folder is on the PATH.
PYTHON = shlex.quote(sys.executable)
shell.prefix('set -euo pipefail; dnacodec() {{ {PYTHON} -m dnacodec "$@"; }}; ')

COMPILED = "results/.compiled"
NOTHING = "(?!)"  # A pattern that no name matches.

POOL_RESULTS = expand("results/pools/{pool}/oligos.fasta", pool=EXPERIMENT.pools)


wildcard_constraints:
    pool=NAME,
    sample=NAME,
    job=r"\d+",
    jobs=r"\d+",


def stored_files(wildcards):
    return EXPERIMENT.pool_files(wildcards.pool)


def simulated_reads(wildcards):
    return [] if sample_row(wildcards).reads else f"results/samples/{wildcards.sample}/reads.fastq.gz"


def numbered(pattern, jobs, wildcards):
    return expand(pattern, sample=wildcards.sample, job=range(jobs), jobs=jobs)


def cluster_folders(wildcards):
    return numbered(rules.cluster.output.clusters, EXPERIMENT.cluster_jobs(wildcards.sample), wildcards)


def call_folders(wildcards):
    return numbered(rules.decode.output.calls, EXPERIMENT.decode_jobs(wildcards.sample), wildcards)


def own_manifest(wildcards):
    pool = EXPERIMENT.manifest_pool(wildcards.sample)
    return [f"results/pools/{pool}/pool.json"] if pool else []


def manifest_flag(wildcards, input):
    return [f"--manifest={path}" for path in input.manifest]


def sample_row(wildcards):
    return EXPERIMENT.samples[wildcards.sample]


def sweep_of(wildcards):
    return EXPERIMENT.sweeps[wildcards.sweep]


def batch_megabases(wildcards):
    return sweep_of(wildcards).largest_megabases(wildcards.batch)


def swept_files(wildcards):
    return EXPERIMENT.sweep_with(wildcards.encoded).stored_files(wildcards.encoded)


def study_file(wildcards):
    return f"config/studies/{wildcards.study}.yaml"
