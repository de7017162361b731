RESULTS = [
    *EXPERIMENT.sample_reports(),
    "results/metrics",
    *TITRATION_TABLES,
    *SWEEP_TABLES,
    *TUBE_CHECKS,
    *ORDER_CHECKS,
]
REPORT_OPTIONS = (
    "--provenance - -o {output.page:q} --plots {output.plots:q} --figures {output.figures:q}"
    " --multiqc {output.multiqc:q} --methods {output.methods:q}"
)


rule report:
    input:
        ticket=due(lambda wildcards: RECIPES.report(provenance())),
        results=RESULTS,
        fastas=POOL_RESULTS,
        depths=expand(
            rules.recover.output.depths,
            sample=[name for name, row in EXPERIMENT.samples.items() if not row.wants_strands],
        ),
    output:
        page=report("results/report.html", caption="../report/page.rst", category="Report"),
        plots=report(
            directory("results/plots"),
            patterns=["{kind}/{name}.svg"],
            caption="../report/plot.rst",
            category="Plots",
            subcategory="{kind}",
            labels={"of": "{name}"},
        ),
        figures=report(
            directory("results/figures"),
            patterns=["{name}.svg", "{name}.md"],
            caption="../report/figure.rst",
            category="Figures",
            labels={"figure": "{name}"},
        ),
        multiqc=directory("results/multiqc"),
        methods=report("results/methods.md", caption="../report/methods.rst", category="Report"),
    log:
        "logs/report.log",
    conda:
        "../envs/dnacodec.yaml"
    threads: 1
    resources:
        mem_mb=scaled(1000, 1, 4000),
        runtime=scaled(15 + len(RESULTS) // 10, 0.02),
    params:
        provenance=lambda wildcards: provenance(),
    shell:
        with_receipt(
            f"printf %s {{params.provenance:q}} | dnacodec report {REPORT_OPTIONS}"
            " {input.results:q} > {log:q} 2>&1"
        )
