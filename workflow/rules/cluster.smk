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
        folder=sample_folder,
    shell:
        with_receipt(
            "dnacodec stage cluster {input.ticket[0]:q} {params.folder:q} --job {wildcards.job} --jobs {wildcards.jobs} 1 --threads {threads} 2> {log:q}"
        )
