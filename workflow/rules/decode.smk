rule calibrate:
    input:
        ticket=due(lambda wildcards: RECIPES.calibrate(wildcards.sample)),
        clusters=cluster_folders,
        manifest=own_manifest,
    output:
        calibration="results/samples/{sample}/work/calibration.bin",
    log:
        "logs/samples/{sample}/calibrate.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("calibrate")
    resources:
        mem_mb=scaled_by_reads(1000, 0.5, 2000),
        runtime=scaled_by_reads(20, 0.002, 240),
    params:
        arguments=lambda wildcards: EXPERIMENT.calibrate_arguments(wildcards.sample),
        manifest=manifest_flag,
    shell:
        "dnacodec stage calibrate {output.calibration:q} {input.clusters:q} {params.arguments:q}"
        " {params.manifest:q} --threads {threads} 2> {log:q}" + RECEIPT


rule decode:
    input:
        ticket=due(lambda wildcards: RECIPES.shards(wildcards.sample)[int(wildcards.job)]),
        calibration=rules.calibrate.output.calibration,
        clusters=cluster_folders,
    output:
        calls=directory("results/samples/{sample}/work/calls/{job}-of-{jobs}"),
    log:
        "logs/samples/{sample}/decode-{job}-of-{jobs}.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 2
    resources:
        mem_mb=scaled_by_reads(1000, 1, 2000),
        runtime=scaled_by_reads(30, 0.1, 720),
    shell:
        "dnacodec stage decode {input.calibration:q} {output.calls:q} {input.clusters:q}"
        " --job {wildcards.job} {wildcards.jobs} --threads {threads} 2> {log:q}" + RECEIPT
