from dnacodec.experiments.slurm_queue import refuse_queued_jobs


def outputs_of(jobs):
    return {str(path) for job in jobs for path in job.output}


def remove_outdated_results():
    """What a user acts on must not outlive its input, even if this run fails or is killed."""
    pools, samples, summary, verdict = (
        f"{RESULTS_FOLDER}/{name}" for name in ("pools/", "samples/", "summary.tsv", "verified.txt")
    )
    unmade = outputs_of(workflow.dag.needrun_jobs())
    outdated = {path for path in unmade if path.startswith(pools) or path in (summary, verdict)}
    if any(path.startswith((pools, samples)) for path in unmade):
        outdated |= {verdict} - outputs_of(workflow.dag.jobs)
    for path in outdated:
        Path(path).unlink(missing_ok=True)


def start_safely():
    submitted = {each for job in workflow.dag.jobs for each in workflow.persistence.external_jobids(job)}
    with refusing():
        refuse_queued_jobs(submitted)
    if not workflow.touch:
        remove_outdated_results()


onstart:
    start_safely()


# Snakemake passes over the hooks of a module, and snakedeploy makes one of this workflow.
if not workflow.modifier.is_main_snakefile():
    workflow._onstart = lambda log, earlier=workflow._onstart: (start_safely(), earlier(log))
