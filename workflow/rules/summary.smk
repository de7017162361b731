rule summary:
    input:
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
    params:
        library=LIBRARY,
    shell:
        "dnacodec stage summary {output.table:q} {input.reports:q} 2> {log:q}"


# A failed job loses its outputs, so only this last one fails when a recovery does.
rule verdict:
    input:
        reports=EXPERIMENT.sample_reports(),
        stored=compared_files,
        summary=rules.summary.output.table,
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
    params:
        originals=lambda wildcards: EXPERIMENT.originals_json(),
        library=LIBRARY,
    shell:
        "printf %s {params.originals:q} | dnacodec stage verdict --originals - {output.verdict:q}"
        " {input.reports:q} 2>&1 | tee {log:q} >&2"
