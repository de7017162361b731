"""Match reads and reconstructed strands with the oligos that were designed."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Clusters, Reads, offsets_of
from dnacodec.reads.clustering.neighbours import nearest
from dnacodec.reads.clustering.pieces.pileup import as_whole_reads
from dnacodec.reads.files.sources import read_oligos
from dnacodec.reads.margins import Margins, beside_strands
from dnacodec.reads.primers import Primers
from dnacodec.reads.trimming.flanks import Flanking, locate

_PROBES = 2
"""Reads of each cluster that are looked up in the design; the second stands in for a bad first."""
_MEASURED_CLUSTERS, _MEASURED_READS = 64, 8
"""Enough to show the margins of both directions."""


def designed_payloads(path: str | Path, primers: Sequence[str]) -> Reads:
    """A design's sequences, less the `primers` where it includes them."""
    oligos = read_oligos(path)
    flankings = [Flanking(Primers.parse(pair), 0) for pair in dict.fromkeys(primers)]
    starts, stops = np.zeros(len(oligos), np.int64), oligos.lengths
    spans = locate(oligos, flankings)[0]
    if 2 * len(spans) > len(oligos):
        # All designs have the same flanks, so the usual cut is surer than each one's own.
        starts += int(np.median(spans.starts))
        stops = np.maximum(starts, stops - int(np.median(oligos.lengths[spans.rows] - spans.stops)))
    return oligos.cut(
        np.arange(len(oligos)), np.minimum(starts, oligos.lengths), np.minimum(stops, oligos.lengths)
    )


def group_by_design(clusters: Clusters, designs: Reads, threads: int) -> Clusters:
    """One cluster for each design, turned its way."""
    probes = as_whole_reads(clusters, _PROBES, whitened=False).take(np.arange(len(clusters)), most=_PROBES)
    pairs, apart = nearest(probes.reads, designs, threads)
    pairs = pairs.where(np.argsort(apart, kind="stable"))
    rows, best = np.unique(probes.owners[pairs.first], return_index=True)
    order = np.argsort(pairs.second[best], kind="stable")
    rows, pairs = rows[order], pairs.where(best[order])
    sizes = np.bincount(pairs.second, clusters.sizes[rows], len(designs)).astype(np.int64)
    return Clusters(clusters.take(rows, pairs.flipped).reads, offsets_of(sizes))


def as_far_as_read(designs: Reads, clusters: Clusters) -> tuple[Reads, Margins, str]:
    """Where bases were cut from or added to every read: the part of the designs that all reads show, the margins
    beyond it, and words for both."""
    deepest = np.argsort(-clusters.sizes, kind="stable")[:_MEASURED_CLUSTERS]
    sample, strands = beside_strands(clusters.take(deepest, most=_MEASURED_READS), designs)
    if not (margins := Margins.measured(sample, strands)):
        return designs, margins, ""
    note = f"against the design, the reads have {margins}"
    start, lacking = max(0, -min(margins.before)), max(0, -min(margins.behind))
    if start or lacking:
        note += ", so only the bases that all of them show are compared"
        designs, strands = (_inner(each, start, lacking) for each in (designs, strands))
    return designs, Margins.measured(sample, strands).either_way(), note


def _inner(strands: Reads, start: int, lacking: int) -> Reads:
    starts = np.minimum(start, strands.lengths)
    return strands.cut(np.arange(len(strands)), starts, np.maximum(starts, strands.lengths - lacking))


def count_exact(strands: Reads, designs: Reads) -> int:
    """How many of the designs are among `strands`, on either strand."""
    found = {
        *strands.letters(),
        *strands.take(np.arange(len(strands)), np.ones(len(strands), bool)).letters(),
    }
    return sum(design in found for design in designs.letters())
