rule trim:
    input:
        ticket=due(lambda wildcards: RECIPES.trim(wildcards.sample)),
        simulated=simulated_reads,
        compiled=COMPILED,
    output:
        payloads=temp("results/samples/{sample}/work/payloads.bin"),
        trimmed="results/samples/{sample}/work/trimmed.json",
    log:
        "logs/samples/{sample}/trim.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("trim")
    resources:
        mem_mb=scaled(1000, 0.5, 4000, files=lambda wildcards: EXPERIMENT.read_files(wildcards.sample)),
        runtime=scaled(10, 0.005, files=lambda wildcards: EXPERIMENT.read_files(wildcards.sample)),
    params:
        folder=sample_folder,
    shell:
        with_receipt(
            "dnacodec stage trim {input.ticket[0]:q} {params.folder:q} --threads {threads} 2> {log:q}"
        )
