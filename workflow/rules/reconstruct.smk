rule reconstruct:
    input:
        ticket=due(lambda wildcards: RECIPES.sample_result(wildcards.sample)),
        trimmed=rules.trim.output.trimmed,
        clusters=cluster_folders,
        pools=expected_pools,
    output:
        fasta="results/samples/{sample}/strands.fasta",
        report="results/samples/{sample}/strands.json",
        metrics=directory("results/samples/{sample}/metrics"),
    log:
        "logs/samples/{sample}/reconstruct.log",
    wildcard_constraints:
        sample=one_of(LARGE_SAMPLES & WANTING_STRANDS),
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("reconstruct")
    resources:
        mem_mb=scaled_by_reads(1500, 10, 4000),
        runtime=scaled_by_reads(60, 0.5, 720),
    params:
        folder=sample_folder,
        jobs=cluster_count,
    shell:
        with_receipt(
            "dnacodec stage reconstruct {input.ticket[0]:q} {params.folder:q} --jobs {params.jobs} --threads {threads} 2> {log:q}"
        )
