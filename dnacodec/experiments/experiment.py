"""A checked config and sample sheet, as the plain paths and arguments that the workflow's rules need."""

import json
import math
import re
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError
from dnacodec.core.progress import LOG
from dnacodec.core.user_paths import user_path
from dnacodec.decoding.store.scratch_files import part_count
from dnacodec.experiments import inputs, plugin_inputs, pools
from dnacodec.experiments.config import FIND_PRIMERS, Config, parse_config
from dnacodec.experiments.idle_settings import idle_settings
from dnacodec.experiments.inputs import about, expanded
from dnacodec.experiments.samples import Sample, load_samples
from dnacodec.experiments.sweeps.batches import Sweep
from dnacodec.experiments.tubes import Tubes
from dnacodec.pipeline.ordering.vendors import vendor_limits

_BASES_PER_SHARD = 30_000_000
"""Fewer take less time to decode than a job takes to start."""
_FEWEST_SHARDS, _MOST_SHARDS = 2, 16


def _flags(**values: Any) -> list[str]:
    return [f"--{name}={value}" for name, value in values.items() if value is not None]


class Experiment:
    def __init__(self, content: dict[str, Any], source: str = "config", results: str = "results") -> None:
        """`results` is where that folder is: a Snakemake module may have a prefix."""
        self.source, self.results = source, results
        with about(source):
            config = parse_config(content)
        self.tubes = Tubes(config, source, Path(results).parent)
        self.config: Config = self.tubes.config
        self.pools = self.config.pools
        with about(f"{source}: samples"):
            self.sheet = self.config.samples and str(user_path(self.config.samples))
        self.samples: dict[str, Sample] = load_samples(self.sheet) if self.sheet else {}
        self.sweeps: dict[str, Sweep] = {}
        for name in self.config.sweeps:
            with about(f"{source}: sweeps.{name}"):
                self.sweeps[name] = Sweep(name, self.config, results)

    def check(self) -> None:
        """Refuse now what would otherwise fail a job later."""
        with about(f"{self.source}: order"):
            vendor_limits(**self.config.order.model_dump())
        for name, pool in self.pools.items():
            with about(f"{self.source}: pools.{name}"):
                pools.check_pool(pool)
        for name in self.config.channels:
            with about(f"{self.source}: channels.{name}"):
                self.channel_files(name)
        for name, sweep in self.sweeps.items():
            with about(f"{self.source}: sweeps.{name}"):
                sweep.check()
        for name, sample in self.samples.items():
            with about(f"{self.config.samples}: sample {name}"):
                if not sample.reads and sample.pool not in self.pools:
                    unused = "" if self.pools else ", or write 'samples: null' there to leave this sheet out"
                    raise InputError(f"{self.config.unknown_pool(str(sample.pool))}{unused}")
                self.channel_files(sample.channel), self.channel_files(sample.model)
                self.read_files(name), self.design_files(name), self._reading_keys(name)
        for warning in idle_settings(self.source, self.config, self.samples, self.sweeps):
            LOG.warning("%s", warning)
        self.tubes.check()

    def pool_paths(self, pool: str) -> list[str]:
        return expanded(self.pools[pool].files)

    def pool_files(self, pool: str) -> list[str]:
        return inputs.stored_files(self.pools[pool].files)

    def pool_plugins(self, pool: str) -> list[str]:
        return plugin_inputs.for_encoding(self.pools[pool])

    def _decoder(self, sample: str) -> str:
        """Strands with no code have no published decoder."""
        row = self.samples[sample]
        decoder = row.decoder or self.config.decode.decoder
        return "joint" if row.wants_strands and decoder == "published" else decoder

    def sample_plugins(self, sample: str) -> list[str]:
        row, decoder = self.samples[sample], self._decoder(sample)
        if row.wants_strands:
            return plugin_inputs.for_reconstruction(decoder)
        return plugin_inputs.for_decoding(self.pools.get(row.pool or ""), row.codec, decoder)

    def pool_settings(self, pool: str) -> str:
        return pools.settings_json(self.pools[pool])

    def order_arguments(self, pool: str) -> list[str]:
        limits = {key.replace("_", "-"): value for key, value in self.config.order}
        codec = self.pools[pool].codec
        return _flags(**limits, codec=codec and json.dumps(codec))

    def peer_pattern(self) -> str:
        """A regular expression for the names of the pools that have a codec."""
        return "|".join(re.escape(name) for name, pool in self.pools.items() if pool.codec) or "(?!)"

    def codec_arguments(self, pool: str) -> list[str]:
        flags = _flags(codec=json.dumps(self.pools[pool].codec), primers=self.pools[pool].settings().primers)
        return [*flags, "--", *self.pool_paths(pool)]

    def channel(self, name: str | None) -> str | None:
        """What `--channel` takes, for a channel of the config, a shipped one or a file."""
        if name in self.config.channels:
            return self.config.channels[name].model_dump_json(exclude_defaults=True)
        if name and not name.startswith("{"):
            self.config.check_channel_name(str(user_path(name)))
        return name and inputs.channel_source(name)

    def channel_files(self, name: str | None) -> list[str]:
        """The user's files that a channel is read from."""
        source = self.channel(name)
        return [] if source is None else inputs.channel_files(source)

    def sweep_with(self, encoded: str) -> Sweep:
        """One of the sweeps that share this pool."""
        return next(sweep for sweep in self.sweeps.values() if encoded in sweep.grid.pools)

    def read_files(self, sample: str) -> list[str]:
        """The user's files; a simulated sample has none."""
        row = self.samples[sample]
        return inputs.sequencer_files([*row.reads, *row.mates])

    def design_files(self, sample: str) -> list[str]:
        row = self.samples[sample]
        return [inputs.existing(row.design)] if row.design else []

    def trim_arguments(self, sample: str) -> list[str]:
        row = self.samples[sample]
        reads = expanded(row.reads) or [f"{self.results}/samples/{sample}/reads.fastq.gz"]
        mates = expanded(row.mates)
        primers = row.primers or (
            self.pools[row.pool].settings().primers if row.pool in self.pools else FIND_PRIMERS
        )
        flags = (
            _flags(primers=None if primers.lower() == FIND_PRIMERS else primers) + ["--salvage"] * row.salvage
        )
        return [*flags, *(f"--mate={mate}" for mate in mates), "--", *reads]

    def _reading_keys(self, sample: str) -> dict[str, Any]:
        row = self.samples[sample]
        return pools.reading_keys(self.pools.get(row.pool or ""), row.codec, row.sha256, row.size)

    def clusters_thoroughly(self, sample: str) -> bool:
        """Other programs' strands are not whitened, so they may be alike. A deep search wants every link too."""
        wanted = self.samples[sample].wants_strands or self.config.decode.deep_search
        return wanted or bool(self._reading_keys(sample))

    def calibrate_arguments(self, sample: str) -> list[str]:
        row, usual = self.samples[sample], self.config.decode
        effort = usual.effort if row.effort is None else row.effort
        return _flags(
            effort=effort,
            decoder=self._decoder(sample),
            channel=self.channel(row.model),
            **self._reading_keys(sample),
        ) + ["--deep-search=true"] * (usual.deep_search and not self._reading_keys(sample))

    def manifest_pool(self, sample: str) -> str | None:
        """The pool whose pool.json stands in for a label that the sample's reads do not show."""
        pool = self.samples[sample].pool
        return pool if self.config.decode.manifest and not self._reading_keys(sample) else None

    def reconstruct_arguments(self, sample: str) -> list[str]:
        row, design = self.samples[sample], next(iter(self.design_files(sample)), None)
        decoder = None if (name := self._decoder(sample)) == "joint" else name
        return _flags(length=row.length, design=design, channel=self.channel(row.model), decoder=decoder)

    def expected_bases(self, sample: str) -> float:
        row = self.samples[sample]
        if row.reads or row.pool is None:
            return inputs.expected_read_bases(self.read_files(sample))
        return self.pool_bases(row.pool) * row.depth

    def pool_bases(self, pool: str) -> float:
        return pools.expected_bases(self.pools[pool])

    def cluster_jobs(self, sample: str) -> int:
        return part_count(int(self.expected_bases(sample)))

    def decode_jobs(self, sample: str) -> int:
        by_size = math.ceil(self.expected_bases(sample) / _BASES_PER_SHARD)
        return self.config.decode.shards or min(_MOST_SHARDS, max(_FEWEST_SHARDS, by_size))

    def compared_pools(self) -> dict[str, str]:
        """By sample, the pool whose files it must give back."""
        return {
            name: row.pool
            for name, row in self.samples.items()
            if row.pool in self.pools and not row.wants_strands
        }

    def originals(self) -> dict[str, Any]:
        """What `write_verdict` takes."""
        return {
            name: {"paths": self.pool_paths(pool), "named": not self._reading_keys(name)}
            for name, pool in self.compared_pools().items()
        }

    def sample_reports(self) -> list[str]:
        return [
            f"results/samples/{name}/{'strands' if row.wants_strands else 'report'}.json"
            for name, row in self.samples.items()
        ]
