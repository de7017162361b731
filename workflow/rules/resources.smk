from dnacodec.experiments.freshness.file_states import total_bytes
from dnacodec.experiments.job_threads import job_threads


def threads_by_pool(rule):
    return lambda wildcards: job_threads(rule, EXPERIMENT.pool_bases(wildcards.pool))


def threads_by_reads(rule):
    def threads(wildcards):
        return job_threads(rule, EXPERIMENT.expected_bases(wildcards.sample), int(wildcards.get("jobs", 1)))

    return threads


def grown(least, extra, most, attempt):
    return int(min(least + extra, most) * 2 ** (attempt - 1))


def scaled(least, per_mb=0, most=float("inf"), files=lambda wildcards: []):
    """A resource that grows with the job's input and the user's `files`, up to `most`, and doubles with each retry."""

    def resource(wildcards, input, attempt):
        return grown(least, per_mb * (input.size_mb + total_bytes(files(wildcards)) / 2**20), most, attempt)

    return resource


def scaled_by_reads(least, per_megabase, most):
    """Like `scaled`, for a job whose inputs are folders, of which Snakemake does not know the size."""

    def resource(wildcards, attempt):
        megabases = EXPERIMENT.expected_bases(wildcards.sample) / 1e6 / int(wildcards.get("jobs", 1))
        return grown(least, per_megabase * megabases, most, attempt)

    return resource
