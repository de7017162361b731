rule cluster:
    input:
        payloads=rules.trim.output.payloads,
        trimmed=rules.trim.output.trimmed,
    output:
        clusters=directory("results/samples/{sample}/work/clusters/{job}-of-{jobs}"),
    log:
        "logs/samples/{sample}/cluster-{job}-of-{jobs}.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: lambda wildcards: max(1, min(8, 16 // int(wildcards.jobs)))
    resources:
        mem_mb=scaled(1000, 8, 3000),
        runtime=scaled(15, 0.05, 60),
    params:
        thorough=lambda wildcards: EXPERIMENT.clusters_thoroughly(wildcards.sample),
        library=LIBRARY,
    shell:
        "dnacodec stage cluster {input.payloads:q} {input.trimmed:q} {output.clusters:q}"
        " --job {wildcards.job} {wildcards.jobs} --thorough {params.thorough} --threads {threads} 2> {log:q}"
