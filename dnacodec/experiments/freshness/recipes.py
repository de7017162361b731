"""What each job of the workflow depends on: one method for each rule."""

import functools
from collections.abc import Sequence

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
        """Of `write_fasta`, or of `encode_codec`."""
        if self._experiment.pools[pool].codec:
            return Recipe(f"pools/{pool}/oligos", self._experiment.codec_arguments(pool), self._stored(pool))
        return Recipe(f"pools/{pool}/oligos", after=[self.inner_code(pool)])

    def order(self, pool: str) -> Recipe:
        return Recipe(
            f"pools/{pool}/order", self._experiment.order_arguments(pool), after=[self.oligos(pool)]
        )

    @_once
    def simulate(self, sample: str) -> Recipe:
        row = self._experiment.samples[sample]
        return Recipe(
            f"samples/{sample}/simulate",
            (self._experiment.channel(row.channel), row.depth, row.seed),
            self._experiment.channel_files(row.channel),
            [self.oligos(str(row.pool))],
        )

    def _simulated(self, sample: str) -> list[Recipe]:
        return [] if self._experiment.samples[sample].reads else [self.simulate(sample)]

    def _decoder_files(self, sample: str) -> list[str]:
        model = self._experiment.channel_files(self._experiment.samples[sample].model)
        return [*model, *self._experiment.sample_plugins(sample)]

    def _manifests(self, sample: str) -> list[Recipe]:
        pool = self._experiment.manifest_pool(sample)
        return [self.oligos(pool)] if pool else []

    @_once
    def trim(self, sample: str) -> Recipe:
        settings, files = self._experiment.trim_arguments(sample), self._experiment.read_files(sample)
        return Recipe(f"samples/{sample}/trim", settings, files, self._simulated(sample), intermediate=True)

    @_once
    def clusters(self, sample: str) -> list[Recipe]:
        jobs, after = self._experiment.cluster_jobs(sample), [self.trim(sample)]
        thorough = self._experiment.clusters_thoroughly(sample)
        return [
            Recipe(f"samples/{sample}/cluster-{job}-of-{jobs}", thorough, after=after, intermediate=True)
            for job in range(jobs)
        ]

    @_once
    def calibrate(self, sample: str) -> Recipe:
        return Recipe(
            f"samples/{sample}/calibrate",
            self._experiment.calibrate_arguments(sample),
            self._decoder_files(sample),
            [*self.clusters(sample), *self._manifests(sample)],
            intermediate=True,
        )

    @_once
    def shards(self, sample: str) -> list[Recipe]:
        jobs, after = self._experiment.decode_jobs(sample), [self.calibrate(sample)]
        return [
            Recipe(f"samples/{sample}/decode-{job}-of-{jobs}", after=after, intermediate=True)
            for job in range(jobs)
        ]

    @_once
    def sample_result(self, sample: str) -> Recipe:
        """Of `recover`, `early_stop` or `reconstruct`."""
        experiment, job = self._experiment, f"samples/{sample}/result"
        if experiment.samples[sample].wants_strands:
            files = [*experiment.design_files(sample), *self._decoder_files(sample)]
            return Recipe(job, experiment.reconstruct_arguments(sample), files, self.clusters(sample))
        if not experiment.config.decode.early_stop:
            return Recipe(job, after=self.shards(sample))
        return Recipe(
            job,
            (experiment.calibrate_arguments(sample), experiment.trim_arguments(sample)),
            [*experiment.read_files(sample), *self._decoder_files(sample)],
            [*self._simulated(sample), *self._manifests(sample)],
        )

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
        return Recipe(f"sweeps/{name}/{batch}", None, files, [self.sweep_encode(pool)] if pool else [])

    @_once
    def sweep_table(self, name: str) -> Recipe:
        sweep = self._experiment.sweeps[name]
        batches = [self.sweep_batch(name, batch) for batch in sorted(sweep.batches)]
        return Recipe(f"sweeps/{name}/table", sweep.outline_text(), after=batches)

    def _sample_results(self) -> list[Recipe]:
        return list(map(self.sample_result, self._experiment.samples))

    def summary(self) -> Recipe:
        return Recipe("summary", after=self._sample_results())

    def report(self, provenance: str) -> Recipe:
        orders, tables = (
            map(self.order, self._experiment.pools),
            map(self.sweep_table, self._experiment.sweeps),
        )
        return Recipe("report", provenance, after=[*self._sample_results(), *orders, *tables])

    def verdict(self, provenance: str, configs: Sequence[str]) -> Recipe:
        """With the config and the sheet among its files, an edit during the run does not pass either."""
        sheet = self._experiment.sheet
        files = [*configs, *([sheet] if sheet else [])]
        after = [self.summary(), self.report(provenance)]
        return Recipe("verdict", self._experiment.originals(), files, after)
