rule cluster:
    input:
        ticket=due(lambda wildcards: RECIPES.clusters(wildcards.sample)[int(wildcards.job)]),
        payloads=rules.trim.output.payloads,
        trimmed=rules.trim.output.trimmed,
    output:
        clusters=directory("results/samples/{sample}/work/clusters/{job}-of-{jobs}"),
    log:
        "logs/samples/{sample}/cluster-{job}-of-{jobs}.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: threads_by_reads("cluster")
    resources:
        mem_mb=scaled(1000, 8, 3000),
        runtime=scaled(15, 0.05, 60),
    params:
        thorough=lambda wildcards: EXPERIMENT.clusters_thoroughly(wildcards.sample),
    shell:
        "dnacodec stage cluster {input.payloads:q} {input.trimmed:q} {output.clusters:q}"
        " --job {wildcards.job} {wildcards.jobs} --thorough {params.thorough} --threads {threads} 2> {log:q}"
        + RECEIPT
