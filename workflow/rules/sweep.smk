from types import SimpleNamespace

from dnacodec.experiments.sweeps import batches

SWEEP_TABLES = expand("results/sweeps/{sweep}.tsv", sweep=EXPERIMENT.sweeps)


wildcard_constraints:
    sweep=NAME,
    batch="[0-9a-f]+",
    encoded="[0-9a-f]+",


rule sweeps:
    input:
        SWEEP_TABLES,
        start_if_due(lambda: map(RECIPES.sweep_table, EXPERIMENT.sweeps)),


rule sweep_encode:
    input:
        ticket=due(lambda wildcards: RECIPES.sweep_encode(wildcards.encoded)),
        compiled=COMPILED,
    output:
        fasta=batches.FASTA,
        summary=batches.SUMMARY,
    log:
        "logs/sweeps/encode-{encoded}.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(1000, 8, files=swept_files),
        runtime=scaled(15, 0.5, files=swept_files),
    params:
        arguments=lambda wildcards: EXPERIMENT.sweep_with(wildcards.encoded).encode_arguments(
            wildcards.encoded
        ),
    shell:
        with_receipt(
            "dnacodec sweep encode {output.fasta:q} --threads {threads} {params.arguments:q} 2> {log:q}"
        )


# This file outlives a rerun of its batch, so that later runs and a cluster's jobs know what the batch holds.
rule sweep_tasks:
    output:
        tasks=batches.TASKS,
    log:
        "logs/sweeps/{sweep}/{batch}.tasks.log",
    localrule: True
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(100),
        runtime=scaled(5),
    params:
        tasks=lambda wildcards: sweep_of(wildcards).tasks_text(wildcards.batch),
    shell:
        "printf %s {params.tasks:q} > {output.tasks:q} 2> {log:q}"


rule sweep_batch:
    input:
        ticket=due(lambda wildcards: RECIPES.sweep_batch(wildcards.sweep, wildcards.batch)),
        tasks=rules.sweep_tasks.output.tasks,
        pool=lambda wildcards: sweep_of(wildcards).pool_files(wildcards.batch),
        sample=of_swept_sample,
        compiled=COMPILED,
    output:
        outcomes=batches.OUTCOMES,
    log:
        "logs/sweeps/{sweep}/{batch}.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: lambda wildcards: min(8, 1 + int(batch_megabases(wildcards) / 20))
    resources:
        mem_mb=lambda wildcards, attempt: grown(1500, 6 * batch_megabases(wildcards), 6000, attempt),
        runtime=lambda wildcards, attempt: grown(60, batch_megabases(wildcards), 720, attempt),
    params:
        pool=lambda wildcards: sweep_of(wildcards).pool_arguments(wildcards.batch),
    shell:
        with_receipt(
            "dnacodec sweep batch {input.tasks:q} {output.outcomes:q} {params.pool:q} --threads {threads}"
            " 2> {log:q}"
        )


rule sweep_table:
    input:
        ticket=due(lambda wildcards: RECIPES.sweep_table(wildcards.sweep)),
        outcomes=lambda wildcards: sweep_of(wildcards).outcome_files(),
    output:
        table="results/sweeps/{sweep}.tsv",
        trials="results/sweeps/{sweep}/trials.tsv",
    log:
        "logs/sweeps/{sweep}/table.log",
    localrule: True
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(1000),
        runtime=scaled(5),
    params:
        outline=lambda wildcards: sweep_of(wildcards).outline_text(),
    shell:
        with_receipt(
            "printf %s {params.outline:q} | dnacodec sweep gather - {output.table:q} {output.trials:q}"
            " {input.outcomes:q} 2>&1 | tee {log:q} >&2"
        )
