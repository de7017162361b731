rule pack_files:
    input:
        ticket=due(lambda wildcards: RECIPES.pack_files(wildcards.pool)),
        compiled=COMPILED,
    output:
        bits=temp("results/pools/{pool}/bits.bin"),
        layout=temp("results/pools/{pool}/layout.json"),
    log:
        "logs/pools/{pool}/pack_files.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(1000),
        runtime=scaled(10, 0.05, files=stored_files),
    params:
        paths=lambda wildcards: EXPERIMENT.pool_paths(wildcards.pool),
        settings=lambda wildcards: EXPERIMENT.pool_settings(wildcards.pool),
    shell:
        with_receipt(
            "dnacodec stage pack --settings {params.settings:q} -- {output.bits:q} {output.layout:q}"
            " {params.paths:q} 2> {log:q}"
        )


rule outer_code:
    input:
        ticket=due(lambda wildcards: RECIPES.outer_code(wildcards.pool)),
        bits=rules.pack_files.output.bits,
        layout=rules.pack_files.output.layout,
    output:
        payloads=temp("results/pools/{pool}/payloads.bin"),
    log:
        "logs/pools/{pool}/outer_code.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_pool("outer_code")
    resources:
        mem_mb=scaled(1000, 3),
        runtime=scaled(10, 0.05),
    shell:
        with_receipt(
            "dnacodec stage outer {input.bits:q} {input.layout:q} {output.payloads:q}"
            " --threads {threads} 2> {log:q}"
        )


rule inner_code:
    input:
        ticket=due(lambda wildcards: RECIPES.inner_code(wildcards.pool)),
        payloads=rules.outer_code.output.payloads,
        layout=rules.pack_files.output.layout,
    output:
        strands=temp("results/pools/{pool}/strands.bin"),
        summary="results/pools/{pool}/pool.json",
    log:
        "logs/pools/{pool}/inner_code.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_pool("inner_code")
    resources:
        mem_mb=scaled(1000),
        runtime=scaled(10, 0.1),
    shell:
        with_receipt(
            "dnacodec stage inner {input.payloads:q} {input.layout:q} {output.strands:q} {output.summary:q}"
            " --threads {threads} 2> {log:q}"
        )


rule write_fasta:
    input:
        ticket=due(lambda wildcards: RECIPES.oligos(wildcards.pool)),
        strands=rules.inner_code.output.strands,
        summary=rules.inner_code.output.summary,
    output:
        fasta="results/pools/{pool}/oligos.fasta",
    log:
        "logs/pools/{pool}/write_fasta.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_pool("write_fasta")
    resources:
        mem_mb=scaled(1000),
        runtime=scaled(10, 0.01),
    shell:
        with_receipt(
            "dnacodec stage fasta {input.strands:q} {input.summary:q} {output.fasta:q}"
            " --threads {threads} 2> {log:q}",
            "{input.summary:q}",
        )


rule encode_codec:
    input:
        ticket=due(lambda wildcards: RECIPES.oligos(wildcards.pool)),
        compiled=COMPILED,
    output:
        fasta="results/pools/{pool}/oligos.fasta",
        summary="results/pools/{pool}/pool.json",
    log:
        "logs/pools/{pool}/encode_codec.log",
    wildcard_constraints:
        pool=one_of(name for name, pool in EXPERIMENT.pools.items() if pool.codec and not pool.design),
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(1000, 40, files=stored_files),
        runtime=scaled(15, 2, files=stored_files),
    params:
        arguments=lambda wildcards: EXPERIMENT.codec_arguments(wildcards.pool),
    shell:
        with_receipt(
            "dnacodec stage encode_codec {params.arguments:q} {output.fasta:q} {output.summary:q} 2> {log:q}"
        )


rule adopt_design:
    input:
        ticket=due(lambda wildcards: RECIPES.oligos(wildcards.pool)),
        compiled=COMPILED,
    output:
        fasta="results/pools/{pool}/oligos.fasta",
        summary="results/pools/{pool}/pool.json",
    log:
        "logs/pools/{pool}/adopt_design.log",
    wildcard_constraints:
        pool=one_of(name for name, pool in EXPERIMENT.pools.items() if pool.design),
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(1000, 20, files=stored_files),
        runtime=scaled(10, 0.05, files=stored_files),
    shell:
        with_receipt(
            "dnacodec stage adopt_design {input.ticket[0]:q} {output.fasta:q} {output.summary:q} 2> {log:q}"
        )


ruleorder: adopt_design > encode_codec > write_fasta > inner_code
