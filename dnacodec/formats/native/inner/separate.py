"""What the published soft decoders share: each read is decoded alone, and the posteriors are multiplied."""

import numpy as np

from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.sections import SectionCode
from dnacodec.core.batches import OPEN_END, OPEN_START, UNKNOWN, Clusters, Reads, offsets_of, ranges
from dnacodec.traces.bcjr import decode_separately
from dnacodec.traces.drift import Soft

MOST_READS = 20
"""The most that Lenz et al. (2020) combine. Further reads cost time, and make the product overconfident."""
_RATE_LIMITS = 1e-4, 0.5
"""A rate of 0 would let one error rule out the strand, and the channel's rates must add up to less than 1."""


def memoryless(model: ErrorModel) -> DaveyMacKay:
    """The papers' channel, with the model's mean rates."""
    substitution, insertion, deletion = np.clip(model.rates(), *_RATE_LIMITS).tolist()
    return DaveyMacKay(
        insertion / (1 + insertion), deletion / (1 + insertion), substitution / (1 - deletion / 2)
    )


def whole_reads(clusters: Clusters, length: int) -> Clusters:
    """The papers know whole reads only, so unknown bases complete a read that lacks one end.

    A read that lacks both has no known place in the strand, and is left out.
    """
    both = OPEN_START | OPEN_END
    placed = clusters.keep(clusters.reads.flags & both != both)
    chosen = placed.take(np.arange(len(placed)), most=MOST_READS)
    reads = chosen.reads
    missing = np.maximum(length - reads.lengths, 0) * (reads.flags & both > 0)
    offsets = offsets_of(reads.lengths + missing)
    bases = np.full(offsets[-1], UNKNOWN, np.uint8)
    bases[ranges(offsets[:-1] + missing * (reads.flags & OPEN_START > 0), reads.lengths)] = reads.bases
    return Clusters(Reads.plain(bases, offsets), chosen.bounds)


def combined_posteriors(clusters: Clusters, code: SectionCode, model: ErrorModel) -> Soft:
    """One BCJR pass per read. A cluster with no usable read has the score -inf."""
    whole = whole_reads(clusters, code.length)
    soft = decode_separately(whole, code, memoryless(model))
    return soft._replace(scores=np.where(whole.sizes > 0, soft.scores, -np.inf))
