"""The second decoding stage: payloads to clusters."""

import warnings
from pathlib import Path

import numpy as np

from dnacodec.core.batches import REVERSED, Reads
from dnacodec.pipeline.decode.scratch_files import read_payloads, write_clusters
from dnacodec.pipeline.decode.trim import Trimmed
from dnacodec.reads.clustering.linking import cluster_reads

_MIXED_DIRECTIONS = 0.05
"""When the primers show this share of reads in the rarer direction, the reads were never oriented."""


def _as_sequenced(payloads: Reads, source: str) -> Reads:
    """Turn back the payloads that trimming turned to fit their primers."""
    turned = payloads.flags & REVERSED > 0
    if not turned.any():
        return payloads
    if (rarer := min(turned.mean(), 1 - turned.mean())) >= _MIXED_DIRECTIONS:
        warnings.warn(
            f"{source}: the primers show that {rarer:.0%} of the reads lie the other way, so strands will "
            "get two clusters each; leave out --oriented",
            stacklevel=2,
        )
    return payloads.take(np.arange(len(payloads)), turned)


def cluster_parts(
    payloads: Path,
    trimmed: Trimmed,
    folder: Path,
    threads: int,
    thorough: bool = False,
    job: tuple[int, int] = (0, 1),
    oriented: bool = False,
) -> list[Path]:
    """Cluster parts into a file each. `job` is this job's number, and the count of jobs that share the parts.

    `thorough` is for pools with no code to repair a cluster: it places strays and splits similar strands.
    """
    paths = {part: folder / f"part-{part:03d}" for part in range(job[0], trimmed.parts, job[1])}
    folder.mkdir(parents=True, exist_ok=True)
    for part, path in paths.items():
        reads = read_payloads(payloads, part, trimmed.parts)
        reads = _as_sequenced(reads, trimmed.source) if oriented else reads
        write_clusters(cluster_reads(reads, threads, thorough, oriented=oriented, split=thorough), path)
    return list(paths.values())
