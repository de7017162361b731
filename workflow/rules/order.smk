ORDER_CHECKS = expand("results/pools/{pool}/oligos.order.json", pool=EXPERIMENT.config.ordered_pools)


rule order:
    input:
        ticket=due(lambda wildcards: RECIPES.order(wildcards.pool)),
        fasta=rules.write_fasta.output.fasta,
    output:
        csv="results/pools/{pool}/oligos.order.csv",
        xlsx="results/pools/{pool}/oligos.order.xlsx",
        primers="results/pools/{pool}/oligos.order.primers.csv",
        specification="results/pools/{pool}/oligos.order.format.md",
        check=report(
            "results/pools/{pool}/oligos.order.json",
            caption="../report/order.rst",
            category="Pools",
            labels={"pool": "{pool}"},
        ),
    log:
        "logs/pools/{pool}/order.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_pool("order")
    resources:
        mem_mb=scaled(1000, 1),
        runtime=scaled(15, 0.2),
    params:
        paths=lambda wildcards: EXPERIMENT.pool_paths(wildcards.pool),
        flags=lambda wildcards: EXPERIMENT.order_arguments(wildcards.pool),
    shell:
        with_receipt(
            "dnacodec order --name {wildcards.pool:q} --threads {threads} {params.flags:q}"
            " -- {input.fasta:q} {params.paths:q} 2>&1 > /dev/null | tee {log:q} >&2"
        )
