rule reconstruct:
    input:
        trimmed=rules.trim.output.trimmed,
        clusters=cluster_folders,
        design=lambda wildcards: watched(EXPERIMENT.design_files(wildcards.sample)),
        model=lambda wildcards: watched_channel(sample_row(wildcards).model),
        plugins=sample_plugins,
    output:
        fasta="results/samples/{sample}/strands.fasta",
        report="results/samples/{sample}/strands.json",
    log:
        "logs/samples/{sample}/reconstruct.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 8
    resources:
        mem_mb=scaled_by_reads(1500, 10, 4000),
        runtime=scaled_by_reads(60, 0.5, 720),
    params:
        arguments=lambda wildcards: EXPERIMENT.reconstruct_arguments(wildcards.sample),
        library=LIBRARY,
    shell:
        "dnacodec stage reconstruct {input.trimmed:q} {output.fasta:q} {output.report:q}"
        " {input.clusters:q} {params.arguments:q} --threads {threads} 2> {log:q}"
