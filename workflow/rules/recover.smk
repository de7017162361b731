rule recover:
    input:
        ticket=due(lambda wildcards: RECIPES.sample_result(wildcards.sample)),
        trimmed=rules.trim.output.trimmed,
        calibration=rules.calibrate.output.calibration,
        clusters=cluster_folders,
        calls=call_folders,
    output:
        files=directory("results/samples/{sample}/files"),
        report="results/samples/{sample}/report.json",
        depths="results/samples/{sample}/depths.tsv.gz",
    log:
        "logs/samples/{sample}/recover.log",
    wildcard_constraints:
        sample=NOTHING if EXPERIMENT.config.decode.early_stop else NAME,
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("recover")
    resources:
        mem_mb=scaled_by_reads(1500, 2, 4000),
        runtime=scaled_by_reads(60, 0.5, 720),
    params:
        shards=lambda wildcards, input: os.path.dirname(input.calls[0]),
        jobs=lambda wildcards, input: len(input.calls),
    shell:
        "dnacodec stage recover {input.trimmed:q} {input.calibration:q} {params.shards:q} {output.files:q}"
        " {output.report:q} {output.depths:q} {input.clusters:q} --jobs {params.jobs} --threads {threads}"
        " 2> {log:q}" + RECEIPT
