"""Reads to clusters, and clusters to strands, for pools of any origin: no code is needed."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, to_letters
from dnacodec.core.errors import InputError
from dnacodec.core.files import Paths, check_writable
from dnacodec.core.progress import progress
from dnacodec.core.threads import map_ranges, usable_threads
from dnacodec.pipeline.decode.cluster import cluster_parts
from dnacodec.pipeline.decode.error_fitting import Examples, decoding_model, given_model
from dnacodec.pipeline.decode.scratch_files import ClusterFile
from dnacodec.pipeline.decode.trim import trimmed_in_scratch
from dnacodec.reads.files.sources import read_clusters
from dnacodec.reads.files.writers import cluster_records, open_output
from dnacodec.traces.consensus import consensus

LONGEST_STRAND = 5000
GUESS = ErrorModel.uniform(0.015, 0.015, 0.015)
_TASK_CLUSTERS = 128
_LEARNT_READS = 12_000
_SURE = 5.0


def cluster(
    reads: Paths,
    clusters: str | Path,
    *,
    mates: Paths = (),
    primers: str | None = None,
    oriented: bool = False,
    salvage: bool = False,
    threads: int | None = None,
) -> int:
    """Trim and cluster reads into a file of the CNR form, and return the number of clusters.

    `oriented` says that the reads all lie one way already: none is turned.
    """
    threads, count = usable_threads(threads), 0
    check_writable(clusters)
    with trimmed_in_scratch(reads, mates, primers, salvage, threads) as (payloads, trimmed):
        parts = cluster_parts(payloads, trimmed, payloads.parent, threads, thorough=True, oriented=oriented)
        with open_output(clusters) as target:
            for slab in slabs_of(parts):
                target.write(cluster_records(slab))
                count += len(slab)
    return count


def slabs_of(paths: Iterable[Path]) -> Iterator[Clusters]:
    return (slab for path in paths for _, slab in ClusterFile(path).slabs())


def _consensus(
    clusters: Clusters, model: ErrorModel, length: int, directions_known: bool, threads: int
) -> tuple[np.ndarray, np.ndarray]:
    parts = map_ranges(
        lambda start, stop: consensus(clusters.part(start, stop), model, length, directions_known),
        len(clusters),
        _TASK_CLUSTERS,
        threads,
    )
    strands = np.concatenate([np.empty((0, length), np.uint8), *(part.strands for part in parts)])
    return strands, np.concatenate([np.empty(0), *(part.evidence for part in parts)])


def sure_examples(clusters: Clusters, model: ErrorModel, length: int, reads: int, threads: int) -> Examples:
    """About `reads` reads of the deepest clusters, with the strands that they agree on."""
    rows = np.argsort(-np.minimum(clusters.sizes, 12), kind="stable")
    rows = rows[(np.cumsum(np.minimum(clusters.sizes[rows], 16)) <= reads) & (clusters.sizes[rows] > 2)]
    deep = clusters.take(rows, most=16)
    strands, evidence = _consensus(deep, model, length, True, threads)
    sure = np.flatnonzero(evidence >= min(_SURE, np.median(evidence) if len(rows) else 0))
    return Examples.of(strands[sure], deep.take(sure))


def learnt_model(clusters: Clusters, length: int, threads: int) -> ErrorModel:
    model = GUESS
    for reads in (_LEARNT_READS // 8, _LEARNT_READS):
        model = decoding_model(sure_examples(clusters, model, length, reads, threads), model, reads, threads)
    return model


def write_strands(
    batches: Iterable[Clusters],
    length: int,
    model: ErrorModel | None,
    directions_known: bool,
    fasta: str | Path,
    threads: int,
) -> int:
    """One record per cluster that has reads, numbered from 1. Without `model`, the first batch teaches one."""
    first = written = 0
    with open_output(fasta) as target:
        for clusters in batches:
            model = model or learnt_model(clusters, length, threads)
            rows = np.flatnonzero(clusters.sizes)
            strands, evidence = _consensus(clusters.take(rows), model, length, directions_known, threads)
            # Rounded down, so that a printed 0.99 means at least that.
            confidences = np.floor(1e4 / (1 + np.exp2(-np.maximum(evidence, -60)))) / 1e4
            records = zip(first + rows + 1, confidences, clusters.sizes[rows], strands, strict=True)
            target.write(
                "".join(
                    f">cluster_{n} confidence={p:.4f} reads={size}\n{to_letters(strand)}\n"
                    for n, p, size, strand in records
                ).encode()
            )
            first, written = first + len(clusters), written + len(rows)
            progress("Reconstructing strands", first)
    return written


def check_length(length: int, clusters: Clusters, source: str | Path) -> None:
    if not 1 <= length <= LONGEST_STRAND:
        raise InputError(f"{source}: a length of {length} cannot be used; give 1 to {LONGEST_STRAND} nt")
    lengths = clusters.reads.lengths[clusters.reads.flags < 2]
    if len(lengths) >= 20 and np.mean(abs(lengths - length) <= 3 + 0.2 * length) < 0.05:
        raise InputError(
            f"{source}: the reads are about {np.median(lengths):.0f} nt, not {length}; give the length without primers"
        )


def reconstruct(
    clusters: str | Path,
    fasta: str | Path,
    length: int,
    *,
    channel: str | Path | dict[str, Any] | None = None,
    threads: int | None = None,
) -> int:
    """Write the likeliest strand of each cluster in a CNR file, with its confidence; return their number."""
    model, batches = given_model(channel), read_clusters(clusters)
    head = Clusters.join(list(itertools.islice(batches, 2)))
    if not len(head.reads):
        raise InputError(
            f"{clusters}: holds no reads; give a file that 'dnacodec cluster' wrote, or one of its form"
        )
    check_length(length, head, clusters)
    return write_strands(
        itertools.chain([head], batches), length, model, False, fasta, usable_threads(threads)
    )
