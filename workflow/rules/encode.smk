rule pack_files:
    input:
        files=lambda wildcards: watched(stored_files(wildcards)),
        plugins=pool_plugins,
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
        library=LIBRARY,
    shell:
        "dnacodec stage pack --settings {params.settings:q} -- {output.bits:q} {output.layout:q}"
        " {params.paths:q} 2> {log:q}"


rule outer_code:
    input:
        bits=rules.pack_files.output.bits,
        layout=rules.pack_files.output.layout,
        plugins=pool_plugins,
    output:
        payloads=temp("results/pools/{pool}/payloads.bin"),
    log:
        "logs/pools/{pool}/outer_code.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 16
    resources:
        mem_mb=scaled(1000, 3),
        runtime=scaled(10, 0.05),
    params:
        library=LIBRARY,
    shell:
        "dnacodec stage outer {input.bits:q} {input.layout:q} {output.payloads:q}"
        " --threads {threads} 2> {log:q}"


rule inner_code:
    input:
        payloads=rules.outer_code.output.payloads,
        layout=rules.pack_files.output.layout,
        plugins=pool_plugins,
    output:
        strands=temp("results/pools/{pool}/strands.bin"),
        summary="results/pools/{pool}/pool.json",
    log:
        "logs/pools/{pool}/inner_code.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 16
    resources:
        mem_mb=scaled(1000),
        runtime=scaled(10, 0.1),
    params:
        library=LIBRARY,
    shell:
        "dnacodec stage inner {input.payloads:q} {input.layout:q} {output.strands:q} {output.summary:q}"
        " --threads {threads} 2> {log:q}"


rule write_fasta:
    input:
        strands=rules.inner_code.output.strands,
        summary=rules.inner_code.output.summary,
    output:
        fasta="results/pools/{pool}/oligos.fasta",
    log:
        "logs/pools/{pool}/write_fasta.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 8
    resources:
        mem_mb=scaled(1000),
        runtime=scaled(10, 0.01),
    params:
        library=LIBRARY,
    shell:
        "dnacodec stage fasta {input.strands:q} {input.summary:q} {output.fasta:q}"
        " --threads {threads} 2> {log:q}"


rule encode_codec:
    input:
        files=lambda wildcards: watched(stored_files(wildcards)),
        plugins=pool_plugins,
        compiled=COMPILED,
    output:
        fasta="results/pools/{pool}/oligos.fasta",
        summary="results/pools/{pool}/pool.json",
    log:
        "logs/pools/{pool}/encode_codec.log",
    wildcard_constraints:
        pool=EXPERIMENT.peer_pattern(),
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(1000, 40, files=stored_files),
        runtime=scaled(15, 2, files=stored_files),
    params:
        arguments=lambda wildcards: EXPERIMENT.codec_arguments(wildcards.pool),
        library=LIBRARY,
    shell:
        "dnacodec stage encode_codec {params.arguments:q} {output.fasta:q} {output.summary:q} 2> {log:q}"


ruleorder: encode_codec > write_fasta > inner_code
