"""Where a decode keeps what one stage hands to the next: in memory, or in a folder that several jobs share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dnacodec.core.arrays import ArrayFile, save_arrays, stored_arrays
from dnacodec.core.batches import Clusters
from dnacodec.decoding.search.candidates import COLUMNS, Candidates
from dnacodec.decoding.store.scratch_files import ClusterFile, payload_spool


class Jobs(NamedTuple):
    """How many jobs share each of the stages that can be scattered."""

    cluster: int = 1
    search: int = 1


def save_candidates(path: Path, by_pool: Sequence[Candidates]) -> None:
    save_arrays(path, (column for found in by_pool for column in found.columns()))


@dataclass
class Workspace:
    folder: Path
    jobs: Jobs | None = None
    """None if one process runs every stage. What fits then stays in memory."""
    held_parts: list[ArrayFile] = field(default_factory=list)
    topped_up: dict[str, list[list[Candidates]]] = field(default_factory=dict)
    """By a part's name: candidates of each pool that were found after the first pass."""

    def __post_init__(self) -> None:
        self.payloads: ArrayFile = self.folder / "payloads.bin" if self.jobs else payload_spool(self.folder)
        self.trimmed, self.calibration = self.folder / "trimmed.json", self.folder / "calibration.bin"
        self.shares = self.jobs or Jobs()

    def clusters(self, job: int) -> Path:
        return self.folder / f"clusters/{job}-of-{self.shares.cluster}"

    def calls(self, job: int) -> Path:
        return self.folder / f"calls/{job}-of-{self.shares.search}"

    def parts(self) -> list[ArrayFile]:
        """The files of clusters."""
        saved = (part for job in range(self.shares.cluster) for part in self.clusters(job).glob("part-*"))
        return self.held_parts or sorted(saved, key=lambda part: part.name)

    def candidates(self, part: ArrayFile) -> list[Candidates]:
        """For each pool, what the first pass made of this part's clusters."""
        shards = list(self.topped_up.get(part.name, ()))
        for job in range(self.shares.search):
            columns = [column.read() for column in stored_arrays(self.calls(job) / part.name)]
            shards.append(
                [Candidates.of(columns[at : at + COLUMNS]) for at in range(0, len(columns), COLUMNS)]
            )
        return [Candidates.join(by_shard) for by_shard in zip(*shards, strict=True)]

    def decoded(self, part: ArrayFile) -> np.ndarray:
        """Which of the part's clusters have a verified strand, of any pool."""
        done = np.zeros(len(ClusterFile(part)), bool)
        for found in self.candidates(part):
            done[found.verified().clusters] = True
        return done

    def slabs(self, pool: int) -> Iterator[tuple[Clusters, Candidates, np.ndarray]]:
        """All clusters, a bounded piece at a time: with this pool's verified strands, and the rows of the others'."""
        for part in self.parts():
            ours, others = self.candidates(part)[pool].verified(), self.decoded(part)
            others[ours.clusters] = False
            for first, slab in ClusterFile(part).slabs():
                inside = ours.take((ours.clusters >= first) & (ours.clusters < first + len(slab)))
                taken = np.flatnonzero(others[first : first + len(slab)])
                yield slab, replace(inside, clusters=inside.clusters - first), taken
