rule recover:
    input:
        ticket=due(lambda wildcards: RECIPES.sample_result(wildcards.sample)),
        trimmed=rules.trim.output.trimmed,
        calibration=rules.calibrate.output.calibration,
        clusters=cluster_folders,
        calls=call_folders,
        pools=expected_pools,
    output:
        files=directory("results/samples/{sample}/files"),
        report="results/samples/{sample}/report.json",
        depths="results/samples/{sample}/depths.tsv.gz",
        metrics=directory("results/samples/{sample}/metrics"),
    log:
        "logs/samples/{sample}/recover.log",
    wildcard_constraints:
        sample=one_of(() if EARLY_STOP else LARGE_SAMPLES - WANTING_STRANDS),
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("recover")
    resources:
        mem_mb=scaled_by_reads(1500, 2, 4000),
        runtime=scaled_by_reads(60, 0.5, 720),
    params:
        folder=sample_folder,
        jobs=job_counts,
    shell:
        with_receipt(
            "dnacodec stage recover {input.ticket[0]:q} {params.folder:q} --jobs {params.jobs} --threads {threads} 2> {log:q}"
        )
