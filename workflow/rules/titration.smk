TITRATED = list(filter(EXPERIMENT.titration, EXPERIMENT.samples))
TITRATION_TABLES = ["results/titration.tsv"] * bool(TITRATED)


rule titrate:
    input:
        ticket=due(lambda wildcards: RECIPES.titrate(wildcards.sample)),
        report="results/samples/{sample}/report.json",
        earlier=reads_and_pools,
    output:
        table="results/samples/{sample}/titration.tsv",
    log:
        "logs/samples/{sample}/titrate.log",
    wildcard_constraints:
        sample=one_of(TITRATED),
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("titrate")
    resources:
        mem_mb=scaled_by_reads(1500, 10, 4000),
        runtime=scaled_by_reads(240, 2, 1440),
    shell:
        with_receipt(
            "dnacodec stage titrate {input.ticket[0]:q} {input.report:q} {output.table:q} --threads {threads}"
            " 2>&1 | tee {log:q} >&2"
        )


if TITRATED:

    rule titration:
        input:
            ticket=due(lambda wildcards: RECIPES.titration()[0]),
            tables=expand(rules.titrate.output.table, sample=TITRATED),
        output:
            table=report(TITRATION_TABLES[0], caption="../report/titration.rst", category="Report"),
        log:
            "logs/titration.log",
        localrule: True
        conda:
            "../envs/dnacodec.yaml"
        threads: 1
        resources:
            mem_mb=scaled(500),
            runtime=scaled(5),
        shell:
            with_receipt("dnacodec stage titration {output.table:q} {input.tables:q} 2> {log:q}")
