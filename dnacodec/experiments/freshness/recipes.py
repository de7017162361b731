"""What each job of the workflow depends on: one method for each rule."""

import functools
from collections.abc import Sequence
from dataclasses import asdict

from dnacodec.experiments import plugin_inputs
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.freshness.ledger import Recipe

COMPILE = Recipe("compile_kernels")
_once = functools.cache
"""Many jobs come after the same one, whose folders are then listed once."""


def study(name: str, config: str) -> Recipe:
    return Recipe(f"studies/{name}", config, [config, *plugin_inputs.for_study(config)])


class Recipes:
    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment

    def _stored(self, pool: str) -> list[str]:
        return [*self._experiment.pool_files(pool), *self._experiment.pool_plugins(pool)]

    @_once
    def pack_files(self, pool: str) -> Recipe:
        settings = self._experiment.pool_paths(pool), self._experiment.pool_settings(pool)
        return Recipe(f"pools/{pool}/pack_files", settings, self._stored(pool), intermediate=True)

    def outer_code(self, pool: str) -> Recipe:
        return Recipe(f"pools/{pool}/outer_code", after=[self.pack_files(pool)], intermediate=True)

    def inner_code(self, pool: str) -> Recipe:
        return Recipe(f"pools/{pool}/inner_code", after=[self.outer_code(pool)], intermediate=True)

    @_once
    def oligos(self, pool: str) -> Recipe:
        """Of `write_fasta`, `encode_codec` or `adopt_design`."""
        if self._experiment.pools[pool].design:
            (design,), primers = self._experiment.pool_files(pool), self._experiment.tubes.primers(pool)
            return Recipe(f"pools/{pool}/oligos", {"design": design, "primers": str(primers)}, [design])
        if self._experiment.pools[pool].codec:
            return Recipe(f"pools/{pool}/oligos", self._experiment.codec_arguments(pool), self._stored(pool))
        return Recipe(f"pools/{pool}/oligos", after=[self.inner_code(pool)])

    def order(self, pool: str) -> Recipe:
        return Recipe(
            f"pools/{pool}/order", self._experiment.order_arguments(pool), after=[self.oligos(pool)]
        )

    def tube(self, name: str) -> Recipe:
        settings = self._experiment.tubes.order(name)
        return Recipe(f"tubes/{name}/order", settings, after=list(map(self.oligos, settings["pools"])))

    def orders(self) -> list[Recipe]:
        config = self._experiment.config
        return [
            *map(self.oligos, config.pools),
            *map(self.order, config.ordered_pools),
            *map(self.tube, config.tubes),
        ]

    @_once
    def simulate(self, sample: str) -> Recipe:
        experiment = self._experiment
        files = experiment.channel_files(experiment.samples[sample].channel)
        after = list(map(self.oligos, experiment.simulated_pools(sample)))
        return Recipe(f"samples/{sample}/simulate", experiment.simulation(sample), files, after)

    def _simulated(self, sample: str) -> list[Recipe]:
        return [] if self._experiment.samples[sample].reads else [self.simulate(sample)]

    def _with_work(self, sample: str, job: str, after: list[Recipe], reads: Sequence[str] = ()) -> Recipe:
        """Of a job that is given the sample's `SampleWork`."""
        experiment = self._experiment
        model = experiment.channel_files(experiment.samples[sample].model)
        return Recipe(
            f"samples/{sample}/{job}",
            asdict(experiment.sample_work(sample)),
            [*reads, *model, *experiment.design_files(sample), *experiment.sample_plugins(sample)],
            [*after, *map(self.oligos, experiment.sample_pools(sample))],
            intermediate=job != "result",
        )

    @_once
    def trim(self, sample: str) -> Recipe:
        settings, files = asdict(self._experiment.sample_reads(sample)), self._experiment.read_files(sample)
        return Recipe(f"samples/{sample}/trim", settings, files, self._simulated(sample), intermediate=True)

    @_once
    def clusters(self, sample: str) -> list[Recipe]:
        jobs, after = self._experiment.cluster_jobs(sample), [self.trim(sample)]
        settings = {"thorough": self._experiment.clusters_thoroughly(sample)}
        return [
            Recipe(f"samples/{sample}/cluster-{job}-of-{jobs}", settings, after=after, intermediate=True)
            for job in range(jobs)
        ]

    @_once
    def calibrate(self, sample: str) -> Recipe:
        return self._with_work(sample, "calibrate", self.clusters(sample))

    @_once
    def shards(self, sample: str) -> list[Recipe]:
        jobs, after = self._experiment.decode_jobs(sample), [self.calibrate(sample)]
        return [
            Recipe(f"samples/{sample}/decode-{job}-of-{jobs}", after=after, intermediate=True)
            for job in range(jobs)
        ]

    @_once
    def sample_result(self, sample: str) -> Recipe:
        experiment, work = self._experiment, self._experiment.sample_work(sample)
        if experiment.is_small(sample) or work.early_stop:
            return self._with_work(sample, "result", self._simulated(sample), experiment.read_files(sample))
        stages = self.clusters(sample) if work.wants_strands else self.shards(sample)
        return self._with_work(sample, "result", stages)

    @_once
    def titrate(self, sample: str) -> Recipe:
        """The sample's result depends on all that its trials do."""
        experiment, plan = self._experiment, self._experiment.titration(sample)
        settings = {
            "parts": list(map(asdict, experiment.titrated_parts(sample))),
            "plan": plan and plan.model_dump(),
        }
        return Recipe(f"samples/{sample}/titrate", settings, after=[self.sample_result(sample)])

    def titration(self) -> list[Recipe]:
        """Empty if no sample is titrated."""
        after = [self.titrate(name) for name in self._experiment.samples if self._experiment.titration(name)]
        return [Recipe("titration", after=after)] * bool(after)

    @_once
    def sweep_encode(self, encoded: str) -> Recipe:
        sweep = self._experiment.sweep_with(encoded)
        files = [*sweep.stored_files(encoded), *sweep.pool_plugins(encoded)]
        return Recipe(f"sweeps/.pools/{encoded}", sweep.encode_arguments(encoded), files)

    @_once
    def sweep_batch(self, name: str, batch: str) -> Recipe:
        """A batch is named after its tasks, which are its settings."""
        sweep = self._experiment.sweeps[name]
        files, pool = [*sweep.batch_files(batch), *sweep.batch_plugins(batch)], sweep.batch_pool(batch)
        after = [self.sweep_encode(pool)] if pool else []
        if sample := sweep.batch_sample(batch):
            after = [*self._simulated(sample), *map(self.oligos, self._experiment.sample_pools(sample))]
        return Recipe(f"sweeps/{name}/{batch}", None, files, after)

    @_once
    def sweep_table(self, name: str) -> Recipe:
        sweep = self._experiment.sweeps[name]
        batches = [self.sweep_batch(name, batch) for batch in sorted(sweep.batches)]
        return Recipe(f"sweeps/{name}/table", sweep.outline_text(), after=batches)

    def _sample_results(self) -> list[Recipe]:
        return list(map(self.sample_result, self._experiment.samples))

    def summary(self) -> Recipe:
        own = {name: row.own_columns for name, row in self._experiment.samples.items()}
        settings = {"originals": self._experiment.originals(), "own": own}
        return Recipe("summary", settings, after=self._sample_results())

    def metrics(self) -> Recipe:
        """It alone holds each sample against the pools that the sample does not name."""
        experiment, summary = self._experiment, self.summary()
        pools = {
            name: {
                "fasta": f"{experiment.results}/pools/{name}/oligos.fasta",
                "primers": pool.settings().primers,
            }
            for name, pool in experiment.pools.items()
        }
        expected = {name: experiment.sample_pools(name) for name in experiment.samples}
        settings = summary.settings | {"pools": pools, "expected": expected}
        return Recipe(
            "metrics", settings, after=[*summary.after, *map(self.oligos, pools), *self.titration()]
        )

    def report(self, provenance: str) -> Recipe:
        tables = map(self.sweep_table, self._experiment.sweeps)
        measured = [self.metrics(), *self.titration()]
        return Recipe(
            "report", provenance, after=[*self._sample_results(), *measured, *self.orders(), *tables]
        )

    def verdict(self, provenance: str, configs: Sequence[str]) -> Recipe:
        """With the config and the sheet among its files, an edit during the run does not pass either."""
        sheet = self._experiment.sheet
        files = [*configs, *([sheet] if sheet else [])]
        after = [self.summary(), self.metrics(), self.report(provenance)]
        return Recipe("verdict", self._experiment.originals(), files, after)
