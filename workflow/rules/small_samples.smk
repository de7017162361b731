rule sample_batch:
    input:
        started=local(STARTED),
        compiled=COMPILED,
        earlier=lambda wildcards: BATCHES.inputs(wildcards.batch) if workflow.is_main_process else [],
    output:
        marker=local(f"{LEDGER.markers}/{{batch}}"),
    log:
        "logs/batches/{batch}.log",
    wildcard_constraints:
        batch=rf"{LEDGER.run}-\d+",
    conda:
        "../envs/dnacodec.yaml"
    threads: 4
    resources:
        mem_mb=scaled(2000),
        runtime=scaled(60),
    params:
        results=results_folder,
    shell:
        # One sample that crashes the process must not keep the others from their own jobs.
        "dnacodec stage batch {params.results:q} {input.started:q} {output.marker:q} --threads {threads}"
        " 2> {log:q} || echo Ended with $? >> {log:q}; touch {output.marker:q}"


rule small_simulation:
    input:
        ticket=due(lambda wildcards: RECIPES.simulate(wildcards.sample)),
        earlier=simulated_pools,
    output:
        reads="results/samples/{sample}/reads.fastq.gz",
    log:
        "logs/samples/{sample}/simulate.log",
    wildcard_constraints:
        sample=one_of(SMALL_SAMPLES & SIMULATED),
    retries: 0
    localrule: True
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(60),
    params:
        results=results_folder,
        places=staging(RECIPES.simulate),
    shell:
        PUT_IN_PLACE


rule small_sample:
    input:
        ticket=due(lambda wildcards: RECIPES.sample_result(wildcards.sample)),
        earlier=reads_and_pools,
    output:
        files=directory("results/samples/{sample}/files"),
        report="results/samples/{sample}/report.json",
        depths="results/samples/{sample}/depths.tsv.gz",
        metrics=directory("results/samples/{sample}/metrics"),
    log:
        "logs/samples/{sample}/recover.log",
    wildcard_constraints:
        sample=one_of(SMALL_SAMPLES - WANTING_STRANDS),
    retries: 0
    localrule: True
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(60),
    params:
        results=results_folder,
        places=staging(RECIPES.sample_result),
    shell:
        PUT_IN_PLACE


rule small_strands:
    input:
        ticket=due(lambda wildcards: RECIPES.sample_result(wildcards.sample)),
        earlier=reads_and_pools,
    output:
        fasta="results/samples/{sample}/strands.fasta",
        report="results/samples/{sample}/strands.json",
        metrics=directory("results/samples/{sample}/metrics"),
    log:
        "logs/samples/{sample}/reconstruct.log",
    wildcard_constraints:
        sample=one_of(SMALL_SAMPLES & WANTING_STRANDS),
    retries: 0
    localrule: True
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(500),
        runtime=scaled(60),
    params:
        results=results_folder,
        places=staging(RECIPES.sample_result),
    shell:
        PUT_IN_PLACE
