rule start:
    input:
        lambda wildcards: local(ledger.new_request()),
    output:
        marker=local(STARTED),
    log:
        "logs/start.log",
    retries: 0
    localrule: True
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(100),
        runtime=scaled(5),
    params:
        plan=start_plan,
        results=results_folder,
    shell:
        "printf %s {params.plan:q} | dnacodec stage start --plan - {params.results:q} {output.marker:q} 2>&1 | tee {log:q} >&2"
