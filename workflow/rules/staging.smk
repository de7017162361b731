# See dnacodec/experiments/sample_batches.py. A small sample's own jobs move what a batch has staged for them.
from types import SimpleNamespace

PUT_IN_PLACE = """
    set -- {params.places:q}
    : > {log:q}
    test -e "$1/receipt" || dnacodec stage small {params.results:q} {input.ticket:q} --threads {threads} 2> {log:q}
    mv "$1/receipt" "$1/moving"
    cat "$1/log" >> {log:q}
    mv "$1/outputs/"* "$2"
    mv "$1/moving" "$3"
    rm -rf "$1" "$2/work"
"""


def staging(recipe_of):
    """The staging folder, the sample's own, and its receipt."""

    def places(wildcards):
        ticket = LEDGER.ticket(recipe_of(wildcards.sample))
        return [
            str(sample_batches.staging_folder(RESULTS_FOLDER, ticket)),
            sample_folder(wildcards),
            ticket.receipt,
        ]

    return places


def reads_and_pools(wildcards):
    return simulated_reads(wildcards) + expected_pools(wildcards)


def small_jobs():
    for name in filter(SMALL_SAMPLES.__contains__, EXPERIMENT.samples):
        wildcards, channel = SimpleNamespace(sample=name), []
        if name in SIMULATED:
            channel, pools = RECIPES.simulate(name).files, simulated_pools(wildcards)
            yield sample_batches.SmallJob(RECIPES.simulate(name), pools, ("simulate", channel, pools))
        group = "decode", channel, expected_pools(wildcards)
        yield sample_batches.SmallJob(RECIPES.sample_result(name), reads_and_pools(wildcards), group)
