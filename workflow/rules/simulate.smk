rule simulate:
    input:
        ticket=due(lambda wildcards: RECIPES.simulate(wildcards.sample)),
        fasta=lambda wildcards: f"results/pools/{sample_row(wildcards).pool}/oligos.fasta",
    output:
        reads="results/samples/{sample}/reads.fastq.gz",
    log:
        "logs/samples/{sample}/simulate.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("simulate")
    resources:
        mem_mb=scaled(1000, 2),
        runtime=scaled(15, 0.03),
    params:
        channel=lambda wildcards: EXPERIMENT.channel(sample_row(wildcards).channel),
        depth=lambda wildcards: sample_row(wildcards).depth,
        seed=lambda wildcards: sample_row(wildcards).seed,
    shell:
        "dnacodec simulate {input.fasta:q} -o {output.reads:q} --channel {params.channel:q}"
        " --depth {params.depth} --seed {params.seed} --threads {threads} > {log:q} 2>&1" + RECEIPT
