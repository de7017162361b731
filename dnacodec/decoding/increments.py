"""Decode a run a part at a time, keeping the strands found and the reads that gave none."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dnacodec.core.arrays import ArrayFile, path_of
from dnacodec.core.batches import Reads
from dnacodec.decoding.model.calibrate import Calibration, calibrate
from dnacodec.decoding.outer import is_contaminant, recover_pools
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.first_pass import decode_shard, decoded_clusters, load_candidates
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.store.cluster_parts import cluster_parts
from dnacodec.decoding.store.deal_pieces import deal_pieces
from dnacodec.decoding.store.scratch_files import ClusterFile, part_count, stored_size, write_payloads
from dnacodec.decoding.trim import Trimmed

QUICK_EFFORT = 1
"""While more reads are coming, they are cheaper than a harder search."""
_FEWEST_FOR_QUICK_EFFORT = 3
"""A smaller cluster mostly fails, at ten times the cost of effort 0, and will have more reads at the next try."""


class Decoded(NamedTuple):
    """All that a report is made from."""

    trimmed: Trimmed
    calibration: Calibration
    pools: list[PoolProgress]

    @property
    def complete(self) -> bool:
        wanted = [pool for pool in self.pools if not is_contaminant(pool, self.pools)]
        return bool(wanted) and all(pool.complete for pool in wanted)


def first_pass(
    payloads: ArrayFile, trimmed: Trimmed, settings: DecodeSettings, threads: int, fewest_for_effort: int = 1
) -> tuple[Calibration, list[ArrayFile], Path]:
    """The calibration, the cluster files and the folder of candidates. `payloads` must be alone in a scratch
    folder, and is used up."""
    thorough = settings.codec is not None or settings.deep_search
    folder = path_of(payloads).parent
    parts = cluster_parts(payloads, trimmed, folder, threads, thorough=thorough)
    payloads.unlink()
    calibration, shard = calibrate(parts, settings, threads), folder / "candidates"
    sparing = [replace(pool, fewest_for_effort=fewest_for_effort) for pool in calibration.pools]
    decode_shard(parts, replace(calibration, pools=sparing), shard, threads)
    return calibration, parts, shard


def _undecoded(parts: Sequence[ArrayFile], shard: Path) -> Iterator[Reads]:
    for part in parts:
        file = ClusterFile(part)
        done = decoded_clusters(len(file), [shard / part.name])
        for first, slab in file.slabs():
            yield slab.reads.take(np.flatnonzero(~done[slab.owners + first]))


@dataclass
class Increments:
    scratch: Path
    settings: DecodeSettings
    threads: int
    files: list[Path] = field(default_factory=list)
    """The payloads so far, which the caller appends."""
    waiting: int = 0
    """How many reads of the files already tried gave no strand."""
    pools: dict[tuple[str, int], PoolProgress] = field(default_factory=dict)
    tried: int = 0
    """How many of `files` have had their first pass."""

    def new_file(self) -> Path:
        return self.scratch / f"payloads-{len(self.files)}"

    def _joined(self, files: Sequence[Path], folder: str, trimmed: Trimmed) -> tuple[Path, Trimmed]:
        with (payloads := Path(folder, "payloads")).open("wb") as target:
            for path in files:
                with path.open("rb") as source:
                    shutil.copyfileobj(source, target)
        parts = part_count(stored_size(payloads)[1])
        deal_pieces(payloads, parts, self.threads, trimmed.fragmented)
        return payloads, replace(trimmed, parts=parts)

    def _quick(self, effort: int) -> DecodeSettings:
        return replace(self.settings, effort=min(self.settings.effort, effort))

    def _gather(self, calibration: Calibration, paths: Sequence[Path]) -> None:
        for decoder, *batches in zip(calibration.pools, *map(load_candidates, paths), strict=True):
            shape = decoder.format.shape
            if self.settings.pool in (None, shape.name):
                pool = self.pools.setdefault((shape.name, shape.length), PoolProgress(decoder))
                found = Candidates.join(batches)
                found = found.take(found.strands.indices < pool.shape.indices)
                pool.add(found)
                pool.doubtful, pool.effort = [found.doubtful()], max(pool.effort, decoder.effort)

    def try_new(self, trimmed: Trimmed) -> Decoded:
        """A first pass over the new payloads and the waiting ones. `trimmed` describes all reads so far."""
        rest = self.scratch / "waiting"
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            files = [rest] * bool(self.tried) + self.files[self.tried :]
            # A pool that is asked for by name may not have appeared yet.
            settings = replace(self._quick(QUICK_EFFORT), pool=None)
            calibration, parts, shard = first_pass(
                *self._joined(files, folder, trimmed), settings, self.threads, _FEWEST_FOR_QUICK_EFFORT
            )
            self._gather(calibration, [shard / part.name for part in parts])
            write_payloads(_undecoded(parts, shard), rest, bool(trimmed.primers))
            self.waiting = stored_size(rest)[0]
        self.tried = len(self.files)
        for pool in self.pools.values():
            if len(pool.strands()) >= pool.shape.data_strands:
                pool.assemble(self.threads)
        return Decoded(trimmed, calibration, sorted(self.pools.values(), key=lambda pool: -pool.payloads()))

    def try_all(self, trimmed: Trimmed, effort: int) -> Decoded:
        """The plain decode of every payload so far, retries included."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            joined = self._joined(self.files, folder, trimmed)
            calibration, parts, shard = first_pass(*joined, self._quick(effort), self.threads)
            return Decoded(trimmed, calibration, recover_pools(calibration, parts, [shard], self.threads))
