rule calibrate:
    input:
        ticket=due(lambda wildcards: RECIPES.calibrate(wildcards.sample)),
        clusters=cluster_folders,
        pools=expected_pools,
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
        folder=sample_folder,
        jobs=cluster_count,
    shell:
        with_receipt(
            "dnacodec stage calibrate {input.ticket[0]:q} {params.folder:q} --jobs {params.jobs} --threads {threads} 2> {log:q}"
        )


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
    params:
        folder=sample_folder,
        jobs=job_counts,
    shell:
        with_receipt(
            "dnacodec stage decode {params.folder:q} --job {wildcards.job} --jobs {params.jobs} --threads {threads} 2> {log:q}"
        )
