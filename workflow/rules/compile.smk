rule compile_kernels:
    input:
        ticket=due(lambda wildcards: recipes.COMPILE),
    output:
        COMPILED,
    log:
        "logs/compile_kernels.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(1500),
        runtime=scaled(15),
    shell:
        with_receipt("dnacodec stage compile 2> {log:q}; touch {output:q}")
