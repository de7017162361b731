"""Reads to clusters, and clusters to strands, for pools of any origin: no code is needed."""

import itertools
import math
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.arrays import ArrayFile
from dnacodec.core.batches import Clusters, Reads, to_letters
from dnacodec.core.errors import InputError
from dnacodec.core.files import Paths, check_writable
from dnacodec.core.progress import progress
from dnacodec.core.threads import usable_threads
from dnacodec.decoding.model.error_fitting import given_model
from dnacodec.decoding.model.strand_length import check_possible, settle_length
from dnacodec.decoding.model.uncoded_learning import learnt_model, search_all
from dnacodec.decoding.regroup.assembling import as_pieces, assemble, holds_pieces, mostly_pieces, piece_model
from dnacodec.decoding.store.cluster_parts import cluster_parts
from dnacodec.decoding.store.scratch_files import ClusterFile
from dnacodec.decoding.trim import trimmed_in_scratch
from dnacodec.pipeline.uncoded.confidence import Calibration
from dnacodec.pipeline.uncoded.mixed_lengths import Lengths, of_one_length, shown_lengths, usual_lengths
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

    Args:
        reads: Files of reads (FASTQ, FASTA, BAM or text, compressed or not), or folders of them.
        clusters: The file to write. A line of `=` opens each cluster, and then each line is a read.
        mates: The second file of each pair, in the order of `reads`.
        primers: "FORWARD,REVERSE", a shipped pair's name, or "none" for trimmed reads. By default they are
            found in the reads.
        oriented: Whether the reads all lie one way already, so that none is turned.
        salvage: Whether to use what is readable of damaged files.
        threads: The most threads to use; by default one for each usable core.
    """
    threads, count = usable_threads(threads), 0
    check_writable(clusters, reads, mates)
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


def _record(number: int, reads: int, strand: str, confidence: float, partial: bool) -> str:
    # Rounded down, so that a printed 0.99 means at least that, and none claims certainty.
    shown = min(math.floor(1e4 * confidence), 9999) / 1e4
    return f">cluster_{number} confidence={shown:.4f} reads={reads}{' partial' * partial}\n{strand}\n"


def settle_lengths(
    given: int | None, designs: Reads | None, clusters: Clusters, source: str | Path, threads: int
) -> tuple[Lengths, str]:
    """As `settle_length`, where the design or the reads may show several."""
    whole = not mostly_pieces(clusters) and usual_lengths(clusters).any()
    if given is None and designs is not None:
        given, designed = int(np.bincount(designs.lengths).argmax()), np.unique(designs.lengths).tolist()
        if whole and len(designed) > 1:
            return Lengths(given, tuple(designed)), ""
    if not (whole and (span := shown_lengths(clusters))):
        length, doubt = settle_length(given, clusters, source, threads)
        return Lengths.one(length), doubt
    doubt = f"the reads show strands of several lengths, from about {span[0]} to {span[-1]} nt, "
    if given is None:
        lengths = Lengths(int(np.bincount(usual_lengths(clusters))[1:].argmax()) + 1, None)
        doubt += "so each strand gets its own; if all should have one length, give it"
    else:
        check_possible(given, clusters, source)
        lengths = Lengths(given, None, imposed=True)
        doubt += f"so those that do not have {given} will be wrong; leave out the length, or check the design"
    warnings.warn(f"{source}: {doubt}", stacklevel=2)
    return lengths, doubt


@dataclass
class _Reconstructor:
    """Learns from the first batch what it is not told."""

    lengths: Lengths
    model: ErrorModel | None
    directions_known: bool
    threads: int
    _calibration: Calibration | None = None

    def _learn(self, batch: Clusters, in_pieces: bool) -> ErrorModel:
        if self.lengths.mixed and not self._calibration and usual_lengths(batch).any():
            sample, length = of_one_length(batch, self.threads)
            self.model = self.model or learnt_model(sample, length, self.threads)
            found = search_all(sample, self.model, length, self.directions_known, self.threads)
            self._calibration = Calibration.fit(sample, found.strands)
        learn = piece_model if in_pieces else learnt_model
        self.model = self.model or learn(batch, self.lengths.usual, self.threads)
        return self.model

    def strands(self, batch: Clusters) -> Iterator[tuple[int, str, float, bool]]:
        """For each cluster with reads: its row, its strand, the confidence, and whether the strand is partial."""
        broken, length = in_pieces(batch) & mostly_pieces(batch), self.lengths.usual
        model = self._learn(batch, bool(broken.any()))
        if len(rows := np.flatnonzero(broken)):
            for row, text, sure in zip(
                rows, *assemble(batch.take(rows), length, model, self.threads), strict=True
            ):
                yield int(row), text, sure, len(text) != length
        rows = np.flatnonzero(~broken & (batch.sizes > 0))
        whole = batch.take(rows)
        for chosen, found, chances in self.lengths.search(whole, model, self.directions_known, self.threads):
            clusters, free = whole.take(chosen), self.lengths.has_neighbour(found.strands.shape[1])
            self._calibration = self._calibration or Calibration.fit(clusters, found.strands)
            strands, confidences = self._calibration.judge(clusters, found, free)
            yield from zip(
                rows[chosen], map(to_letters, strands), confidences * chances, itertools.repeat(False)
            )


def write_strands(
    batches: Iterable[Clusters],
    lengths: Lengths,
    model: ErrorModel | None,
    directions_known: bool,
    fasta: str | Path,
    threads: int,
    decoder: str = "joint",
) -> int:
    """One record per cluster that has reads, numbered from 1. Without `model`, the first batch teaches one."""
    if plugin := uncoded_plugin(decoder):
        if lengths.mixed and not lengths.imposed:
            warnings.warn(
                f"the decoder '{decoder}' takes one length, so every strand gets {lengths.usual} nt after all; "
                "the decoder 'joint' takes any",
                stacklevel=2,
            )
        return write_plugin_strands(plugin, batches, lengths.usual, model, fasta, threads)
    first, written, reconstructor = 0, 0, _Reconstructor(lengths, model, directions_known, threads)
    with open_output(fasta) as target:
        for batch in batches:
            records, sizes = sorted(reconstructor.strands(batch)), batch.sizes
            target.write(
                "".join(
                    _record(first + row + 1, sizes[row], text, sure, partial)
                    for row, text, sure, partial in records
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
) -> tuple[int, Lengths]:
    """The number of strands written, and their lengths."""
    model, batches, threads = given_model(channel), read_clusters(clusters), usable_threads(threads)
    check_writable(fasta, clusters)
    uncoded_plugin(decoder)  # A wrong name is better told before the work.
    head = Clusters.join(list(itertools.islice(batches, _HEAD_BATCHES)))
    if not len(head.reads):
        raise InputError(
            f"{clusters}: holds no reads; give a file that 'dnacodec cluster' wrote, or one of its form"
        )
    if holds_pieces(head, threads):
        head, batches = as_pieces(head), map(as_pieces, batches)
    lengths = settle_lengths(length, None, head, clusters, threads)[0]
    batches = itertools.chain([head], batches)
    return write_strands(batches, lengths, model, False, fasta, threads, decoder), lengths


def reconstruct(
    clusters: str | Path,
    fasta: str | Path,
    length: int | None = None,
    *,
    channel: str | Path | dict[str, Any] | None = None,
    decoder: str = "joint",
    threads: int | None = None,
) -> int:
    """Write the likeliest strand of each cluster, using no code, and return the number of strands.

    Args:
        clusters: A file such as `cluster` writes.
        fasta: The file to write, with one strand and its confidence for each cluster that has reads.
        length: The bases in a strand, without primers. By default it is inferred. If the reads contradict it,
            it is used, with a warning.
        channel: The errors to expect, as a shipped channel's name, a channel file, or its keys in a dict. By
            default they are learnt from the clusters.
        decoder: "joint", or a plug-in trace decoder, whose strands have no confidence.
        threads: The most threads to use; by default one for each usable core.
    """
    return reconstruct_file(clusters, fasta, length, channel, threads, decoder)[0]
