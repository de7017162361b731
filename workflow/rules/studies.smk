rule studies:
    input:
        expand(
            "results/studies/{study}.{suffix}",
            study=glob_wildcards("config/studies/{study,[^/]+}.yaml").study,
            suffix=["tsv", "png"],
        ),


rule run_study:
    input:
        ticket=due(lambda wildcards: recipes.study(wildcards.study, study_file(wildcards))),
    output:
        table="results/studies/{study}.tsv",
        plot=report("results/studies/{study}.png", category="Studies"),
    log:
        "logs/studies/{study}.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 16
    resources:
        mem_mb=lambda wildcards, threads, attempt: (1000 + 500 * threads) * attempt,
        runtime=scaled(240),
    params:
        config=study_file,
    shell:
        with_receipt(
            "dnacodec study run {params.config:q} -o {output.table:q} --plot {output.plot:q}"
            " --threads {threads} 2> {log:q}"
        )
