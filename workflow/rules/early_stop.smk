# With decode.early_stop, one job does the work of trim, cluster, calibrate, decode and recover.
rule early_stop:
    input:
        ticket=due(lambda wildcards: RECIPES.sample_result(wildcards.sample)),
        simulated=simulated_reads,
        manifest=own_manifest,
        compiled=COMPILED,
    output:
        files=directory("results/samples/{sample}/files"),
        report="results/samples/{sample}/report.json",
        depths="results/samples/{sample}/depths.tsv.gz",
    log:
        "logs/samples/{sample}/early_stop.log",
    wildcard_constraints:
        sample=NAME if EXPERIMENT.config.decode.early_stop else NOTHING,
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("early_stop")
    resources:
        mem_mb=scaled_by_reads(1500, 10, 4000),
        runtime=scaled_by_reads(60, 0.5, 720),
    params:
        settings=lambda wildcards: EXPERIMENT.calibrate_arguments(wildcards.sample),
        manifest=manifest_flag,
        reads=lambda wildcards: EXPERIMENT.trim_arguments(wildcards.sample),
    shell:
        "dnacodec stage early_stop {output.files:q} {output.report:q} {output.depths:q} --threads {threads}"
        " {params.settings:q} {params.manifest:q} {params.reads:q} 2> {log:q}" + RECEIPT
