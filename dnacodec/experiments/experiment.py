"""A checked config and sample sheet, as the plain paths and arguments that the workflow's rules need."""

import json
import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from dnacodec.channels.spec import load_channel
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.core.progress import LOG
from dnacodec.core.user_paths import user_path
from dnacodec.decoding.store.scratch_files import part_count
from dnacodec.decoding.trim import BETWEEN_PAIRS
from dnacodec.experiments import inputs, plugin_inputs, pools
from dnacodec.experiments.compare import compared_columns
from dnacodec.experiments.config import FIND_PRIMERS, Config, Titration, parse_config
from dnacodec.experiments.idle_settings import idle_settings
from dnacodec.experiments.inputs import about, expanded
from dnacodec.experiments.samples import Sample, for_pools, load_samples
from dnacodec.experiments.shared_files import real_paths, shared_files
from dnacodec.experiments.sweeps.batches import Sweep
from dnacodec.experiments.tubes import Selection, Tubes
from dnacodec.experiments.verdict import Originals
from dnacodec.pipeline.ordering.vendors import vendor_limits
from dnacodec.pipeline.sample_work import ExpectedPool, SampleReads, SampleWork
from dnacodec.reads.primers import NO_PRIMERS
from dnacodec.reads.samples.given import GivenSample, with_rivals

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
        self.tubes = Tubes(config, source, results)
        self.config: Config = self.tubes.config
        self.pools = self.config.pools
        with about(f"{source}: samples"):
            self.sheet = self.config.samples and str(user_path(self.config.samples))
        self.samples: dict[str, Sample] = load_samples(self.sheet) if self.sheet else {}
        self._read_files: dict[str, list[str]] = {}
        self._cross_talks: dict[str | None, float] = {}
        self.sweeps: dict[str, Sweep] = {}
        for name in self.config.sweeps:
            with about(f"{source}: sweeps.{name}"):
                self.sweeps[name] = Sweep(name, self.config, self, results)

    def check(self) -> None:
        """Refuse now what would otherwise fail a job later."""
        with about(f"{self.source}: order"):
            vendor_limits(**self.config.order.model_dump())
        with about(f"{self.source}: compare"):
            compared_columns(self.config.compare or [], self.samples)
        for name, pool in self.pools.items():
            with about(f"{self.source}: pools.{name}"):
                pools.check_pool(pool)
        for name in self.config.channels:
            with about(f"{self.source}: channels.{name}"):
                self.channel_files(name)
        for name, sweep in self.sweeps.items():
            with about(f"{self.source}: sweeps.{name}"):
                sweep.check()
        for name in self.samples:
            with about(f"{self.config.samples}: sample {name}"):
                self._check_sample(name)
        picks = {name: given[1:] for name, (given, _) in self._multiplexed.items()}
        for warning in shared_files({name: self.read_files(name) for name in self.samples}, picks):
            LOG.warning("%s: %s", self.config.samples, warning)
        works = map(self.sample_work, self.samples)
        for warning in idle_settings(self.source, self.config, self.samples, self.sweeps, works):
            LOG.warning("%s", warning)
        self.tubes.check()

    def _check_sample(self, sample: str) -> None:
        row = self.samples[sample]
        unknown = [
            name for name in row.pool_names if name not in self.pools and name not in self.config.tubes
        ]
        # Real reads with one unknown name only get a warning: such sheets have always run.
        if unknown and (not row.reads or len(row.pool_names) > 1):
            unused = "" if self.pools else ", or write 'samples: null' there to leave this sheet out"
            raise InputError(f"{self.config.unknown_pool(unknown[0])}{unused}")
        expected = {name: self.pools[name] for name in self.sample_pools(sample)}
        if len(expected) > 1 and (row.codec, row.sha256, row.size) != (None, None, None):
            raise InputError(
                "codec, sha256 and size describe one pool, but it has several; clear them, and give each pool's "
                "codec in the config"
            )
        pools.refuse_twins(expected)
        if row.dispensable(["any"]) and not expected:
            raise InputError("may_fail: the sample names no pool of the config; fill in 'pool', or clear it")
        with about("may_fail"):
            for name in sorted(set(row.dispensable(list(expected))) - set(expected)):
                raise unknown_name("pool of this sample", name, expected)
        self.channel_files(row.channel), self.read_files(sample), self.sample_work(sample)
        if not row.reads and self._cross_talk(sample) and not self._selection(sample).pairs:
            LOG.warning(
                "%s: sample %s: cross_talk has no effect, since its pools are in no tube",
                self.config.samples,
                sample,
            )
        self.channel_files(row.model)

    def pool_paths(self, pool: str) -> list[str]:
        return expanded(self.pools[pool].files)

    def pool_files(self, pool: str) -> list[str]:
        design = self.pools[pool].design
        return [inputs.existing(design)] if design else inputs.stored_files(self.pools[pool].files)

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
        expected = list(map(self.pools.get, self.sample_pools(sample) or [""]))
        return sorted(
            {file for pool in expected for file in plugin_inputs.for_decoding(pool, row.codec, decoder)}
        )

    def pool_settings(self, pool: str) -> str:
        return pools.settings_json(self.pools[pool])

    def order_arguments(self, pool: str) -> list[str]:
        limits = {key.replace("_", "-"): value for key, value in self.config.order}
        codec = self.pools[pool].codec
        return _flags(**limits, codec=codec and json.dumps(codec))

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
        if sample not in self._read_files:
            row = self.samples[sample]
            self._read_files[sample] = inputs.sequencer_files(
                for_pools([*row.reads, *row.mates], self.sample_pools(sample))
            )
        return self._read_files[sample]

    def design_files(self, sample: str) -> list[str]:
        row = self.samples[sample]
        return [inputs.existing(row.design)] if row.design else []

    def sample_pools(self, sample: str) -> list[str]:
        """The pools of the config that it names, by themselves or by their tube."""
        tubes = self.config.tubes
        names = (
            pool
            for name in self.samples[sample].pool_names
            for pool in (tubes[name].pools if name in tubes else [name])
        )
        return [name for name in dict.fromkeys(names) if name in self.pools]

    def _expected(self, sample: str, pool: str) -> ExpectedPool:
        row = self.samples[sample]
        return ExpectedPool(
            name=pool,
            stored=self.pool_paths(pool),
            fasta=f"{self.results}/pools/{pool}/oligos.fasta",
            manifest=f"{self.results}/pools/{pool}/pool.json",
            primers=self.pools[pool].settings().primers,
            **pools.reading_keys(self.pools[pool], row.codec, row.sha256, row.size),
        )

    def sample_reads(self, sample: str, only: str | None = None) -> SampleReads:
        row, wanted = self.samples[sample], [only] if only else self.sample_pools(sample)
        pairs = dict.fromkeys(str(self.tubes.primers(pool)) for pool in wanted)
        mixed = (
            len(pairs) > 1 and str(NO_PRIMERS) in pairs
        )  # Only discovery keeps reads with primers and without.
        primers = row.primers or (FIND_PRIMERS if mixed or not pairs else BETWEEN_PAIRS.join(pairs))
        return SampleReads(
            paths=expanded(for_pools(row.reads, wanted))
            or [f"{self.results}/samples/{sample}/reads.fastq.gz"],
            mates=expanded(for_pools(row.mates, wanted)),
            primers=None if primers.lower() == FIND_PRIMERS else primers,
            salvage=row.salvage,
            by_pool=row.sorted_by_pool,
            barcodes=[list(each) for each in self._barcodes(sample)],
        )

    @cached_property
    def _multiplexed(self) -> dict[str, tuple[GivenSample, set[str]]]:
        """The samples that pick their reads, each with its files."""
        picking = {name: row.barcode for name, row in self.samples.items() if row.barcode}
        return {name: (given, real_paths(self.read_files(name))) for name, given in picking.items()}

    def _barcodes(self, sample: str) -> list[GivenSample]:
        if sample not in self._multiplexed:
            return []
        own, files = self._multiplexed[sample]
        return with_rivals(
            own, (other for other, theirs in self._multiplexed.values() if not files.isdisjoint(theirs))
        )

    def sample_work(self, sample: str) -> SampleWork:
        row, usual = self.samples[sample], self.config.decode
        expected = [self._expected(sample, pool) for pool in self.sample_pools(sample)]
        told = {} if expected else pools.reading_keys(None, row.codec, row.sha256, row.size)
        work = SampleWork(
            name=sample,
            reads=self.sample_reads(sample),
            pools=expected,
            decoder=self._decoder(sample),
            model=self.channel(row.model),
            design=next(iter(self.design_files(sample)), None),
        )
        if row.wants_strands:
            return replace(work, wants_strands=True, length=row.length)
        may_hold_ours = any(not pool.codec for pool in expected) or not (expected or told)
        return replace(
            work,
            effort=usual.effort if row.effort is None else row.effort,
            use_manifests=usual.manifest,
            deep_search=usual.deep_search and may_hold_ours,
            early_stop=usual.early_stop,
            **told,
        )

    def titration(self, sample: str) -> Titration | None:
        row, usual = self.samples[sample], self.config.titrate
        wanted = usual is not None if row.titrate is None else row.titrate
        if not wanted or row.wants_strands:
            return None
        chosen = self.config.decode.model_dump(include={"effort"}, exclude_unset=True)
        chosen |= row.model_dump(include={"effort"}, exclude_none=True)
        return Titration(**chosen | (usual.model_dump(exclude_unset=True) if usual else {}))

    def titrated_parts(self, sample: str) -> list[SampleWork]:
        """A pool whose reads lie in files of their own is decoded from those, which costs far less."""
        work = self.sample_work(sample)
        if not self.samples[sample].sorted_by_pool:
            return [work]
        return [
            replace(
                work,
                pools=[pool],
                reads=self.sample_reads(sample, pool.name),
                deep_search=work.deep_search and not pool.codec,
            )
            for pool in work.pools
        ]

    def simulation(self, sample: str) -> dict[str, Any]:
        """The arguments of `simulate`."""
        row = self.samples[sample]
        fasta = [f"{self.results}/pools/{pool}/oligos.fasta" for pool in self.simulated_pools(sample)]
        channel, select = self.channel(row.channel), self._selection(sample).pairs
        return {"fasta": fasta, "channel": channel, "depth": row.depth, "seed": row.seed, "select": select}

    def _cross_talk(self, sample: str) -> float:
        if (name := self.samples[sample].channel) not in self._cross_talks:
            self._cross_talks[name] = load_channel(self.channel(name) or {}).cross_talk
        return self._cross_talks[name]

    def _selection(self, sample: str) -> Selection:
        if not self.config.tubes:
            return Selection(self.sample_pools(sample), [])
        named = self.samples[sample].pool_names
        return self.tubes.selection(named, self.sample_pools(sample), bool(self._cross_talk(sample)))

    def simulated_pools(self, sample: str) -> list[str]:
        return self._selection(sample).pools

    def clusters_thoroughly(self, sample: str) -> bool:
        """Other programs' strands are not whitened, so they may be alike. A deep search wants every link too."""
        work = self.sample_work(sample)
        return bool(work.wants_strands or work.deep_search or work.codec or any(p.codec for p in work.pools))

    def expected_bases(self, sample: str) -> float:
        row = self.samples[sample]
        if row.reads:
            return inputs.expected_read_bases(self.read_files(sample))
        return sum(map(self.pool_bases, self.sample_pools(sample))) * row.depth

    def is_small(self, sample: str) -> bool:
        """Whether one process does all its work, with that of other samples."""
        scattered = self.config.decode.shards and not self.config.decode.early_stop
        return not scattered and self.expected_bases(sample) <= _BASES_PER_SHARD

    def pool_bases(self, pool: str) -> float:
        return pools.expected_bases(self.pools[pool])

    def cluster_jobs(self, sample: str) -> int:
        return part_count(int(self.expected_bases(sample)))

    def decode_jobs(self, sample: str) -> int:
        by_size = math.ceil(self.expected_bases(sample) / _BASES_PER_SHARD)
        return self.config.decode.shards or min(_MOST_SHARDS, max(_FEWEST_SHARDS, by_size))

    def originals(self) -> Originals:
        return {
            name: {
                pool.name: {
                    "paths": pool.stored,
                    "named": not pool.codec,
                    "may_fail": pool.name in row.dispensable(self.sample_pools(name)),
                }
                for pool in self.sample_work(name).pools
            }
            for name, row in self.samples.items()
            if not row.wants_strands
        }

    def foreign_results(self) -> list[str]:
        """Folders that an earlier or another config has left. No run checks or removes them."""
        own = {
            "pools": {*self.pools},
            "tubes": {*self.config.tubes},
            "samples": {*self.samples},
            "sweeps": {*self.sweeps},
        }
        folders = (path for kind in own for path in Path(self.results, kind).glob("[!.]*/"))
        return sorted(
            str(path) for path in folders if path.name not in own[path.parent.name] and any(path.iterdir())
        )

    def sample_reports(self) -> list[str]:
        return [
            f"results/samples/{name}/{'strands' if row.wants_strands else 'report'}.json"
            for name, row in self.samples.items()
        ]
