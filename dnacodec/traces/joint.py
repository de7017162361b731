"""Find the codeword that best explains all reads of a cluster, at a cost linear in their number."""

from dataclasses import dataclass

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import UNCONSTRAINED
from dnacodec.codes.tree import TreeCode
from dnacodec.codes.trellis import Trellis
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError
from dnacodec.traces.beam import Code, new_beam, search_clusters
from dnacodec.traces.forward import ENTER_JUNK, new_bands, scoring

MAX_READS = 48
"""Further reads of a cluster are ignored: they add nothing, and their product would underflow."""


@dataclass(frozen=True)
class Found:
    strands: np.ndarray
    """uint8[clusters, length]."""
    evidence: np.ndarray
    """float32[clusters]: log2 odds that the strand is right; -inf where none was found. For a trellis
    the odds are against the other codewords that the search met, and assume that one is right."""
    scores: np.ndarray
    """float64[clusters]: log2 of P(strand) * P(reads | strand) * 4 ** (bases in the reads)."""


def as_kernel_code(code: TreeCode | Trellis) -> Code:
    if isinstance(code, TreeCode):
        return Code(code.rules, np.empty((0, 1, 4), np.int32), np.empty((0, 1, 4), np.float32), 0)
    # Equal recent bases imply equal alignments; two symbols need a longer stretch than four.
    history = 12 if code.priors[:, :, 2:].any() else 20
    next_state = np.ascontiguousarray(code.next_state, np.int32)
    return Code(TreeCode(1, 1, UNCONSTRAINED).rules, next_state, code.priors, 4**history - 1)


@checked(offsets="int[clusters, length]")
def search(
    clusters: Clusters,
    model: ErrorModel,
    code: Trellis | TreeCode,
    beam: int = 64,
    *,
    margin: float = 30.0,
    correlation: float = 0.0,
    junk: float = ENTER_JUNK,
    offsets: np.ndarray | None = None,
) -> Found:
    """Joint sequential decoding, on one thread: reads in, hard decisions with a confidence out.

    The result has `strands`, uint8[clusters, length]; `evidence`, the log2 odds that each is right, or -inf
    where none was found; and `scores`.

    Args:
        clusters: The reads of each strand, of which the first 48 are used.
        model: The errors of a read. A `DaveyMacKay` stands for the uniform model with its mean rates.
        code: A `Trellis`, or a code that has one as its `trellis`.
        beam: The most prefixes kept.
        margin: Prefixes this many bits behind the best are dropped.
        correlation: How far reads share their errors, from 0 to 1. At 1 a cluster weighs as much as one read.
        junk: The probability per base that a read turns into garbage for a while.
        offsets: int[clusters, length], for the tree code only. Each strand is then a codeword XOR its row.

    Examples:
        >>> from dnacodec.channels import ErrorModel
        >>> from dnacodec.codes import Trellis
        >>> from dnacodec.traces import Clusters, Reads, search
        >>> reads = Clusters.of([["ACGTTAGC", "ACTTAGC", "ACGTTGAGC"]])
        >>> model = ErrorModel.uniform(substitution=0.02, insertion=0.02, deletion=0.02)
        >>> found = search(reads, model, Trellis.uncoded(8))
        >>> Reads.of(found.strands).letters()
        ['ACGTTAGC']
    """
    if beam < 1:
        raise InputError(f"the beam is {beam}; use 1 or more")
    strands = np.zeros((len(clusters), code.length), np.uint8)
    if offsets is not None:
        if not isinstance(code, TreeCode):
            raise InputError("offsets apply to a tree code only; leave them out for a trellis")
        strands[:] = offsets
    results = np.full((len(clusters), 2), -np.inf)
    most = min(int(clusters.sizes.max(initial=0)), MAX_READS)
    if most:
        reads = clusters.reads
        search_clusters(
            scoring(model, code.length, float(junk)),
            as_kernel_code(code),
            new_bands(most, code.length),
            new_beam(beam, most, code.length),
            (reads.bases, reads.offsets, reads.qualities, reads.flags),
            clusters.bounds,
            2.0**-margin,
            float(correlation),
            strands,
            results,
        )
    return Found(strands, results[:, 0].astype(np.float32), results[:, 1])
