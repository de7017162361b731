"""Reads to clusters, and clusters to strands, for pools of any origin: no code is needed."""

import itertools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.arrays import ArrayFile
from dnacodec.core.batches import Clusters, to_letters
from dnacodec.core.errors import InputError
from dnacodec.core.files import Paths, check_writable
from dnacodec.core.progress import progress
from dnacodec.core.threads import usable_threads
from dnacodec.decoding.model.error_fitting import given_model
from dnacodec.decoding.model.strand_length import settle_length
from dnacodec.decoding.model.uncoded_learning import learnt_model, search_all
from dnacodec.decoding.regroup.assembling import as_pieces, assemble, holds_pieces, mostly_pieces, piece_model
from dnacodec.decoding.store.cluster_parts import cluster_parts
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.decoding.trim import trimmed_in_scratch
from dnacodec.pipeline.uncoded.confidence import Calibration
from dnacodec.pipeline.uncoded.plugin_strands import write_plugin_strands
from dnacodec.reads.clustering.pieces.pileup import in_pieces
from dnacodec.reads.files.sources import read_clusters
from dnacodec.reads.files.writers import cluster_records, open_output
from dnacodec.traces.plugged import uncoded_plugin

_HEAD_BATCHES = 2
"""The length and the errors are learnt from this many batches of a file: the first may be a short one."""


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
        parts = cluster_parts(
            payloads, trimmed, payloads.path.parent, threads, thorough=True, oriented=oriented
        )
        with open_output(clusters) as target:
            for slab in slabs_of(parts):
                target.write(cluster_records(slab))
                count += len(slab)
    return count


def slabs_of(paths: Iterable[ArrayFile]) -> Iterator[Clusters]:
    return (slab for path in paths for _, slab in ClusterFile(path).slabs())


def _record(number: int, reads: int, strand: str, confidence: float, length: int) -> str:
    # Rounded down, so that a printed 0.99 means at least that, and none claims certainty.
    shown = min(math.floor(1e4 * confidence), 9999) / 1e4
    return f">cluster_{number} confidence={shown:.4f} reads={reads}{' partial' * (len(strand) != length)}\n{strand}\n"


def write_strands(
    batches: Iterable[Clusters],
    length: int,
    model: ErrorModel | None,
    directions_known: bool,
    fasta: str | Path,
    threads: int,
    decoder: str = "joint",
) -> int:
    """One record per cluster that has reads, numbered from 1. Without `model`, the first batch teaches one."""
    if plugin := uncoded_plugin(decoder):
        return write_plugin_strands(plugin, batches, length, model, fasta, threads)
    first, written, calibration = 0, 0, None
    with open_output(fasta) as target:
        for batch in batches:
            records: list[tuple[int, str, float]] = []
            broken = in_pieces(batch) & mostly_pieces(batch)
            model = model or (piece_model if broken.any() else learnt_model)(batch, length, threads)
            if len(rows := np.flatnonzero(broken)):
                records += zip(rows, *assemble(batch.take(rows), length, model, threads), strict=True)
            if len(rows := np.flatnonzero(~broken & (batch.sizes > 0))):
                clusters = batch.take(rows)
                found = search_all(clusters, model, length, directions_known, threads)
                calibration = calibration or Calibration.fit(clusters, found.strands)
                strands, confidences = calibration.judge(clusters, found)
                records += zip(rows, map(to_letters, strands), confidences, strict=True)
            sizes = batch.sizes
            target.write(
                "".join(
                    _record(first + row + 1, sizes[row], text, sure, length)
                    for row, text, sure in sorted(records)
                ).encode()
            )
            first, written = first + len(batch), written + len(records)
            progress("Reconstructing strands", first)
    return written


def reconstruct_file(
    clusters: str | Path,
    fasta: str | Path,
    length: int | None,
    channel: str | Path | dict[str, Any] | None,
    threads: int | None,
    decoder: str = "joint",
) -> tuple[int, int]:
    """The number of strands written, and their length."""
    model, batches, threads = given_model(channel), read_clusters(clusters), usable_threads(threads)
    check_writable(fasta)
    uncoded_plugin(decoder)  # A wrong name is better told before the work.
    head = Clusters.join(list(itertools.islice(batches, _HEAD_BATCHES)))
    if not len(head.reads):
        raise InputError(
            f"{clusters}: holds no reads; give a file that 'dnacodec cluster' wrote, or one of its form"
        )
    if holds_pieces(head, threads):
        head, batches = as_pieces(head), map(as_pieces, batches)
    length = settle_length(length, head, clusters, threads)[0]
    return write_strands(
        itertools.chain([head], batches), length, model, False, fasta, threads, decoder
    ), length


def reconstruct(
    clusters: str | Path,
    fasta: str | Path,
    length: int | None = None,
    *,
    channel: str | Path | dict[str, Any] | None = None,
    decoder: str = "joint",
    threads: int | None = None,
) -> int:
    """Write the likeliest strand of each cluster in a CNR file, with its confidence; return their number.

    `length` is inferred if it is left out. If the reads contradict it, it is used, with a warning.
    `decoder` may name a plug-in trace decoder, whose strands have no confidence.
    """
    return reconstruct_file(clusters, fasta, length, channel, threads, decoder)[0]
