rule reconstruct:
    input:
        ticket=due(lambda wildcards: RECIPES.sample_result(wildcards.sample)),
        trimmed=rules.trim.output.trimmed,
        clusters=cluster_folders,
    output:
        fasta="results/samples/{sample}/strands.fasta",
        report="results/samples/{sample}/strands.json",
    log:
        "logs/samples/{sample}/reconstruct.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("reconstruct")
    resources:
        mem_mb=scaled_by_reads(1500, 10, 4000),
        runtime=scaled_by_reads(60, 0.5, 720),
    params:
        arguments=lambda wildcards: EXPERIMENT.reconstruct_arguments(wildcards.sample),
    shell:
        "dnacodec stage reconstruct {input.trimmed:q} {output.fasta:q} {output.report:q}"
        " {input.clusters:q} {params.arguments:q} --threads {threads} 2> {log:q}" + RECEIPT
