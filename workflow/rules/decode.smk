rule calibrate:
    input:
        clusters=cluster_folders,
        model=lambda wildcards: watched_channel(sample_row(wildcards).model),
        manifest=own_manifest,
        plugins=sample_plugins,
    output:
        calibration="results/samples/{sample}/work/calibration.bin",
    log:
        "logs/samples/{sample}/calibrate.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 8
    resources:
        mem_mb=scaled_by_reads(1000, 0.5, 2000),
        runtime=scaled_by_reads(20, 0.002, 240),
    params:
        arguments=lambda wildcards: EXPERIMENT.calibrate_arguments(wildcards.sample),
        manifest=manifest_flag,
        library=LIBRARY,
    shell:
        "dnacodec stage calibrate {output.calibration:q} {input.clusters:q} {params.arguments:q}"
        " {params.manifest:q} --threads {threads} 2> {log:q}"


rule decode:
    input:
        calibration=rules.calibrate.output.calibration,
        clusters=cluster_folders,
        plugins=sample_plugins,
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
    params:
        library=LIBRARY,
    shell:
        "dnacodec stage decode {input.calibration:q} {output.calls:q} {input.clusters:q}"
        " --job {wildcards.job} {wildcards.jobs} --threads {threads} 2> {log:q}"
