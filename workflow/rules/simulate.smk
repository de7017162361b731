rule simulate:
    input:
        ticket=due(lambda wildcards: RECIPES.simulate(wildcards.sample)),
        pools=simulated_pools,
    output:
        reads="results/samples/{sample}/reads.fastq.gz",
    log:
        "logs/samples/{sample}/simulate.log",
    wildcard_constraints:
        sample=one_of(LARGE_SAMPLES & SIMULATED),
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("simulate")
    resources:
        mem_mb=scaled(1000, 2),
        runtime=scaled(15, 0.03),
    params:
        folder=sample_folder,
    shell:
        with_receipt(
            "dnacodec stage simulate {input.ticket[0]:q} {params.folder:q} --threads {threads} 2> {log:q}"
        )
