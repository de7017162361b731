import shutil


def report_failed_jobs(unmade):
    """A failed job keeps the rule `report` from running, so the page is written from what there is."""
    missing = [path for path in RESULTS if path in unmade]
    results = [path for path in RESULTS if path not in unmade and os.path.exists(path)]
    logs = [str(log) for job in workflow.scheduler.failed for log in job.log]
    facts, output = provenance(logs, missing), rules.report.output
    shutil.rmtree(output.plots, ignore_errors=True)
    shell(
        "printf %s {facts:q} | {PYTHON} -m dnacodec report --provenance - -o {output.page:q}"
        " --plots {output.plots:q} {results:q} > /dev/null"
    )


onsuccess:
    if rules.verdict.output.verdict in outputs_of(workflow.dag.jobs) and not workflow.touch:
        shell("cat {rules.verdict.output.verdict:q} >&2; echo See {rules.report.output.page:q} >&2")


onerror:
    unmade = outputs_of(workflow.dag.needrun_jobs())
    verdict, page = rules.verdict.output.verdict, rules.report.output.page
    if page in unmade and unmade.intersection(RESULTS):
        report_failed_jobs(unmade)
    if verdict in unmade and os.path.exists(page):
        shell("echo See {page:q} for what failed, and what to do >&2")
