# See dnacodec/experiments/freshness/ledger.py. A rule takes `ticket=due(...)`, and runs `with_receipt`.

import json

from dnacodec.experiments import sample_batches
from dnacodec.experiments.freshness import ledger, recipes
from dnacodec.report.provenance import provenance_json

LEDGER = ledger.Ledger(
    RESULTS_FOLDER, joining=not workflow.is_main_process, forced=lambda: workflow.dag_settings.forceall
)
RECIPES = recipes.Recipes(EXPERIMENT)
BATCHES = sample_batches.Batches(LEDGER, lambda: small_jobs())
STARTED = str(LEDGER.markers / LEDGER.run)


def with_receipt(command, also=""):
    return f"{command}; dnacodec stage receipt {{input.ticket:q}} {{output:q}} {also}"


def due(recipe_of):
    """The dates of tickets and markers mean nothing. A marker that is yet to be made starts a job all the same."""

    def ticket_and_marker(wildcards):
        recipe = recipe_of(wildcards)
        batch = BATCHES.awaited_by(recipe) if wildcards.get("sample") in SMALL_SAMPLES else None
        return [ancient(local(path)) for path in LEDGER.inputs(recipe, batch)]

    return ticket_and_marker


def provenance(failed_logs=(), missing=()):
    return provenance_json(EXPERIMENT, LEDGER.library, failed_logs, missing)


def verdict_recipe():
    return RECIPES.verdict(provenance(), sorted({original_config(path) for path in workflow.configfiles}))


def start_if_due(recipes_of):
    """For a target, which Snakemake completes whatever it takes to be a reason for running a job."""
    return lambda wildcards: [local(STARTED)] if any(map(LEDGER.is_due, recipes_of())) else []


def outputs_of(jobs):
    return {str(path) for job in jobs for path in job.output}


def start_plan(wildcards):
    jobs = list(workflow.dag.jobs)
    due_jobs = [
        job for job in jobs if hasattr(job.input, "ticket") and LEDGER.is_awaited(job.input.ticket[1])
    ]
    outdated = outputs_of(due_jobs)
    if LEDGER.is_due(verdict_recipe()):
        outdated.add(f"{RESULTS_FOLDER}/verified.txt")
    if not TITRATED:
        outdated.add(f"{RESULTS_FOLDER}/titration.tsv")
    submitted = {each for job in jobs for each in workflow.persistence.external_jobids(job) if each}
    batches = BATCHES.plan({str(job.input.ticket[0]) for job in due_jobs})
    return json.dumps({"submitted": sorted(submitted), "outdated": sorted(outdated), "batches": batches})
