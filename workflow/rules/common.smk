import re
import shlex
import sys

from dnacodec.experiments.config import NAME

# Jobs run the dnacodec that Snakemake imported, whether or not its folder is on the PATH.
PYTHON = shlex.quote(sys.executable)
shell.prefix('set -euo pipefail; dnacodec() {{ {PYTHON} -m dnacodec "$@"; }}; ')

COMPILED = "results/.compiled"
EARLY_STOP = EXPERIMENT.config.decode.early_stop
SMALL_SAMPLES = set(filter(EXPERIMENT.is_small, EXPERIMENT.samples))
LARGE_SAMPLES = set(EXPERIMENT.samples) - SMALL_SAMPLES
SIMULATED = {name for name, row in EXPERIMENT.samples.items() if not row.reads}
WANTING_STRANDS = {name for name, row in EXPERIMENT.samples.items() if row.wants_strands}

POOL_RESULTS = expand("results/pools/{pool}/oligos.fasta", pool=EXPERIMENT.pools)


wildcard_constraints:
    pool=NAME,
    sample=NAME,
    job=r"\d+",
    jobs=r"\d+",


def stored_files(wildcards):
    return EXPERIMENT.pool_files(wildcards.pool)


def one_of(names):
    """A pattern for a wildcard. With no names, nothing matches it."""
    return "|".join(map(re.escape, sorted(names))) or "(?!)"


def simulated_reads(wildcards):
    return [f"results/samples/{wildcards.sample}/reads.fastq.gz"] * (wildcards.sample in SIMULATED)


def simulated_pools(wildcards):
    return expand("results/pools/{pool}/oligos.fasta", pool=EXPERIMENT.simulated_pools(wildcards.sample))


def expected_pools(wildcards):
    pools = EXPERIMENT.sample_pools(wildcards.sample)
    return expand("results/pools/{pool}/{file}", pool=pools, file=["oligos.fasta", "pool.json"])


def results_folder(wildcards):
    """The commands of a module's rules cannot name its variables."""
    return RESULTS_FOLDER


def sample_folder(wildcards):
    return f"{RESULTS_FOLDER}/samples/{wildcards.sample}"


def job_counts(wildcards):
    return [EXPERIMENT.cluster_jobs(wildcards.sample), EXPERIMENT.decode_jobs(wildcards.sample)]


def cluster_count(wildcards):
    """For a rule that a new number of shards must not start again."""
    return [EXPERIMENT.cluster_jobs(wildcards.sample), 1]


def numbered(pattern, jobs, wildcards):
    return expand(pattern, sample=wildcards.sample, job=range(jobs), jobs=jobs)


def cluster_folders(wildcards):
    return numbered(rules.cluster.output.clusters, EXPERIMENT.cluster_jobs(wildcards.sample), wildcards)


def call_folders(wildcards):
    return numbered(rules.decode.output.calls, EXPERIMENT.decode_jobs(wildcards.sample), wildcards)


def sweep_of(wildcards):
    return EXPERIMENT.sweeps[wildcards.sweep]


def batch_megabases(wildcards):
    return sweep_of(wildcards).largest_megabases(wildcards.batch)


def swept_files(wildcards):
    return EXPERIMENT.sweep_with(wildcards.encoded).stored_files(wildcards.encoded)


def study_file(wildcards):
    return f"config/studies/{wildcards.study}.yaml"


def pools_in_tube(wildcards):
    return EXPERIMENT.config.tubes[wildcards.tube].pools


def of_swept_sample(wildcards):
    sample = sweep_of(wildcards).batch_sample(wildcards.batch)
    return reads_and_pools(SimpleNamespace(sample=sample)) if sample else []
