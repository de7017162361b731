import shutil

from dnacodec.experiments import run_output
from dnacodec.experiments.summary import verdict_table
from dnacodec.experiments.verdict import verdicts_of
from dnacodec.report.provenance import failure_reason


def report_failed_jobs(unmade):
    """A failed job keeps the rule `report` from running, so the page is written from what there is."""
    missing = [path for path in RESULTS if path in unmade]
    results = [path for path in RESULTS if path not in unmade and os.path.exists(path)]
    logs = [str(log) for job in workflow.scheduler.failed for log in job.log]
    facts, output = provenance(logs, missing), rules.report.output
    for folder in (output.plots, output.figures, output.multiqc):
        shutil.rmtree(folder, ignore_errors=True)
    shell(
        f"printf %s {{facts:q}} | {{PYTHON}} -m dnacodec report {REPORT_OPTIONS} {{results:q}} > /dev/null || true"
    )


def close_run(unmade):
    """Only results that this run has made or checked are shown."""
    today = outputs_of(workflow.dag.jobs) - unmade
    reports = [path.replace("results", RESULTS_FOLDER, 1) for path in EXPERIMENT.sample_reports()]
    verdicts = verdicts_of([Path(path) for path in reports if path in today], EXPERIMENT.originals())
    explained = any(verdict.recovered is False for verdict in verdicts)
    failures = {
        str(job.log[0]): failure_reason(Path(job.log[0]))
        for job in workflow.scheduler.failed
        if job.log and not (explained and rules.verdict.output.verdict in job.output)
    }
    page, verdict = rules.report.output.page, rules.verdict.output.verdict
    if verdict in today:
        subject = "All that may_fail does not excuse" if explained else "Everything"
        last = f"{subject} is verified against today's inputs and settings. See {page}"
    elif not unmade:
        last = "The targets are up to date."
    elif verdict in unmade and os.path.exists(page):
        last = f"The run failed. See {page} for what failed, and what to do."
    else:
        last = "The run failed."
    foreign = run_output.foreign_lines(EXPERIMENT.foreign_results())
    run_output.close([*verdict_table(verdicts), *run_output.failure_lines(failures), *foreign, last])


onsuccess:
    if not workflow.touch:
        close_run(set())


onerror:
    unmade = outputs_of(workflow.dag.needrun_jobs())
    if rules.report.output.page in unmade and unmade.intersection(RESULTS) and os.path.exists(STARTED):
        report_failed_jobs(unmade)
    close_run(unmade)
