"""The second decoding stage: payloads to clusters."""

import warnings
from pathlib import Path

import numpy as np

from dnacodec.core.arrays import ArrayFile, Spool
from dnacodec.core.batches import REVERSED, Reads
from dnacodec.decoding.store.scratch_files import PayloadPart
from dnacodec.decoding.trim import Trimmed
from dnacodec.reads.clustering.linking import group_reads

_MIXED_DIRECTIONS = 0.05
"""When the primers show this share of reads in the rarer direction, the reads were never oriented."""


def _turned_by_trimming(payloads: Reads, source: str) -> np.ndarray:
    """Which payloads were turned to fit their primers."""
    turned = payloads.flags & REVERSED > 0
    if turned.any() and (rarer := min(turned.mean(), 1 - turned.mean())) >= _MIXED_DIRECTIONS:
        warnings.warn(
            f"{source}: the primers show that {rarer:.0%} of the reads lie the other way, so strands will "
            "get two clusters each; leave out --oriented",
            stacklevel=2,
        )
    return turned


def _cluster_part(
    part: PayloadPart, source: str, target: ArrayFile, threads: int, thorough: bool, oriented: bool
) -> None:
    reads = part.reads(with_qualities=False)
    turned = _turned_by_trimming(reads, source) if oriented else np.zeros(len(reads), bool)
    reads = reads.take(np.arange(len(reads)), turned) if turned.any() else reads
    groups, reads = group_reads(reads, threads, thorough, oriented=oriented, split=thorough)
    part.write_clusters(reads, groups.arrangement(), target, turned)


def cluster_parts(
    payloads: ArrayFile,
    trimmed: Trimmed,
    folder: Path,
    threads: int,
    thorough: bool = False,
    job: tuple[int, int] = (0, 1),
    oriented: bool = False,
) -> list[ArrayFile]:
    """Cluster parts into a file each. `job` is this job's number, and the count of jobs that share the parts.

    `thorough` is for pools with no code to repair a cluster: it places strays and splits similar strands.
    """
    files = list[ArrayFile]()
    folder.mkdir(parents=True, exist_ok=True)
    for part in range(job[0], trimmed.parts, job[1]):
        path = folder / f"part-{part:03d}"
        files.append(Spool(path, payloads.room) if isinstance(payloads, Spool) and payloads.held else path)
        share = PayloadPart(payloads, part, trimmed.parts)
        _cluster_part(share, trimmed.source, files[-1], threads, thorough, oriented)
    return files
