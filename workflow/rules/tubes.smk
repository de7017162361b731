from dnacodec.experiments.job_threads import job_threads

TUBE_CHECKS = expand("results/tubes/{tube}/oligos.order.json", tube=EXPERIMENT.config.tubes)


rule tube:
    input:
        ticket=due(lambda wildcards: RECIPES.tube(wildcards.tube)),
        pools=lambda wildcards: expand(rules.write_fasta.output.fasta, pool=pools_in_tube(wildcards)),
    output:
        fasta="results/tubes/{tube}/oligos.fasta",
        table="results/tubes/{tube}/oligos.primers.tsv",
        csv="results/tubes/{tube}/oligos.order.csv",
        xlsx="results/tubes/{tube}/oligos.order.xlsx",
        primers="results/tubes/{tube}/oligos.order.primers.csv",
        specification="results/tubes/{tube}/oligos.order.format.md",
        check=report(
            "results/tubes/{tube}/oligos.order.json",
            caption="../report/tube.rst",
            category="Tubes",
            labels={"tube": "{tube}"},
        ),
    log:
        "logs/tubes/{tube}.log",
    wildcard_constraints:
        tube=NAME,
    conda:
        "../envs/dnacodec.yaml"
    threads: lambda wildcards: job_threads("order", sum(map(EXPERIMENT.pool_bases, pools_in_tube(wildcards))))
    resources:
        mem_mb=scaled(1000, 1),
        runtime=scaled(15, 0.3),
    shell:
        with_receipt(
            "dnacodec stage tube {input.ticket[0]:q} {output.fasta:q} --threads {threads}"
            " 2>&1 | tee {log:q} >&2"
        )
