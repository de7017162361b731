# With decode.early_stop, one job does the work of trim, cluster, calibrate, decode and recover.
rule early_stop:
    input:
        ticket=due(lambda wildcards: RECIPES.sample_result(wildcards.sample)),
        simulated=simulated_reads,
        pools=expected_pools,
        compiled=COMPILED,
    output:
        files=directory("results/samples/{sample}/files"),
        report="results/samples/{sample}/report.json",
        depths="results/samples/{sample}/depths.tsv.gz",
        metrics=directory("results/samples/{sample}/metrics"),
    log:
        "logs/samples/{sample}/early_stop.log",
    wildcard_constraints:
        sample=one_of(LARGE_SAMPLES - WANTING_STRANDS if EARLY_STOP else ()),
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("early_stop")
    resources:
        mem_mb=scaled_by_reads(1500, 10, 4000),
        runtime=scaled_by_reads(60, 0.5, 720),
    params:
        folder=sample_folder,
    shell:
        with_receipt(
            "dnacodec stage early_stop {input.ticket[0]:q} {params.folder:q} --threads {threads} 2> {log:q}"
        )
