rule summary:
    input:
        ticket=due(lambda wildcards: RECIPES.summary()),
        reports=EXPERIMENT.sample_reports(),
    output:
        table=report("results/summary.tsv", caption="../report/summary.rst", category="Report"),
    log:
        "logs/summary.log",
    localrule: True
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    shell:
        with_receipt(
            "dnacodec stage summary {input.ticket[0]:q} {output.table:q} {input.reports:q} 2> {log:q}"
        )


# A failed job loses its outputs, so only this last one fails when a recovery does.
rule verdict:
    input:
        ticket=due(lambda wildcards: verdict_recipe()),
        reports=EXPERIMENT.sample_reports(),
        summary=rules.summary.output.table,
        metrics=rules.metrics.output.table,
        page=rules.report.output.page,
    output:
        verdict="results/verified.txt",
    log:
        "logs/verdict.log",
    retries: 0
    localrule: True
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(5),
    shell:
        with_receipt(
            "dnacodec stage verdict {input.ticket[0]:q} {output.verdict:q} {input.reports:q} 2>&1 | tee {log:q} >&2"
        )
