rule metrics:
    input:
        ticket=due(lambda wildcards: RECIPES.metrics()),
        reports=EXPERIMENT.sample_reports(),
        counts=expand("results/samples/{sample}/metrics", sample=EXPERIMENT.samples),
        pools=POOL_RESULTS,
        titration=TITRATION_TABLES,
    output:
        table=report("results/metrics.tsv", caption="../report/metrics.rst", category="Report"),
        details=directory("results/metrics"),
    log:
        "logs/metrics.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(1000, 1, 4000),
        runtime=scaled(15, 0.02),
    params:
        results=results_folder,
        titration=lambda wildcards, input: [f"--titration={table}" for table in input.titration],
    shell:
        with_receipt(
            "dnacodec stage metrics {input.ticket[0]:q} {params.results:q} {input.reports:q} {params.titration:q}"
            " 2> {log:q}"
        )
