"""What the soft decoders share: their result, and reads laid out for vectors over drift.

All weights are likelihood ratios against a random read, so an inserted base weighs `channel.insertion`.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.channels.model import MATCH, QUALITIES, SUBSTITUTION
from dnacodec.codes.sections import SectionCode
from dnacodec.core.arguments import checked
from dnacodec.core.batches import NO_QUALITY, OPEN_END, OPEN_START, Clusters
from dnacodec.core.errors import InputError
from dnacodec.core.jit import inlined
from dnacodec.core.lanes import LANES, load, store

MOST_BYTES = 1 << 30
"""The most memory that decoding one cluster may take."""


@checked(extrinsic="float[clusters, symbols, values]", scores="float[clusters]")
class Soft(NamedTuple):
    """What a soft decoder says about each symbol of each cluster.

    Args:
        extrinsic: float[clusters, symbols, values] of P(reads | symbol's value), scaled to add up to 1. The
            priors of the other symbols are in it, and the symbol's own is not.
        scores: float[clusters], the log2 of P(reads) * alphabet ** (bases in the reads).

    Examples:
        >>> import numpy as np
        >>> from dnacodec.traces import Soft
        >>> soft = Soft(extrinsic=np.array([[[0.5, 0.5]]]), scores=np.zeros(1))
        >>> soft.posteriors(priors=np.array([[[0.25, 0.75]]])).tolist()
        [[[0.25, 0.75]]]
    """

    extrinsic: np.ndarray
    scores: np.ndarray

    @checked()
    def posteriors(self, priors: np.ndarray | None = None) -> np.ndarray:
        """The probability of each value of each symbol, as float64[clusters, symbols, values].

        Args:
            priors: Those that the decoder was given, if any.
        """
        return self.extrinsic if priors is None else normalised(self.extrinsic * priors)


class Batch(NamedTuple):
    """Clusters, a channel and priors, as kernels take them."""

    bases: np.ndarray
    offsets: np.ndarray
    qualities: np.ndarray
    flags: np.ndarray
    bounds: np.ndarray
    priors: np.ndarray
    """float64[clusters or 1, symbols, values]."""
    fits: np.ndarray
    """float32[NO_QUALITY + 1, 3]: by quality, the weight of a base sent as itself, another, or unknown."""
    alphabet: int
    insertion: float
    deletion: float


def normalised(weights: np.ndarray) -> np.ndarray:
    return weights / (weights.sum(axis=-1, keepdims=True) + 1e-300)


def batch_of(
    clusters: Clusters,
    code: SectionCode,
    channel: DaveyMacKay,
    priors: np.ndarray | None,
    by_quality: np.ndarray | None = None,
) -> Batch:
    if priors is None:
        priors = code.uniform()
    elif priors.shape != (len(clusters), code.symbols, code.values) or not (priors >= 0).all():
        raise InputError(f"give {code.symbols} by {code.values} priors for each cluster, none negative")
    wrong = channel.substitution / (code.alphabet - 1)
    fits = np.tile(
        [code.alphabet * (1 - channel.substitution), code.alphabet * wrong, 1], (NO_QUALITY + 1, 1)
    )
    if by_quality is not None:
        fits[:NO_QUALITY, :2] *= by_quality[np.arange(NO_QUALITY).clip(max=QUALITIES - 1)][
            :, [MATCH, SUBSTITUTION]
        ]
    reads = clusters.reads
    return Batch(
        reads.bases,
        reads.offsets,
        reads.qualities,
        reads.flags,
        clusters.bounds,
        np.ascontiguousarray(normalised(priors + 1e-15 * code.uniform())),
        (fits * channel.transmission).astype(np.float32),
        code.alphabet,
        float(channel.insertion),
        float(channel.deletion),
    )


@inlined
def lay_out(batch: Batch, row: int, first: int, track: np.ndarray) -> None:
    """Fill float32[4, span] with the weight of sending each base as read `row`, which begins at `first`."""
    start, count = batch.offsets[row], batch.offsets[row + 1] - batch.offsets[row]
    for place in range(track.shape[1]):
        index, seen, quality, weight = place - first, -1, NO_QUALITY, np.float32(0)
        if 0 <= index < count:
            seen = int(np.int64(batch.bases[start + index]))
            quality = int(np.int64(batch.qualities[start + index])) if len(batch.qualities) else quality
            weight = batch.fits[quality, 1 if seen < batch.alphabet else 2]
        elif batch.flags[row] & (OPEN_START if index < 0 else OPEN_END):
            weight = batch.fits[quality, 2]
        for base in range(4):
            track[base, place] = weight
        if 0 <= seen < batch.alphabet:
            track[seen, place] = batch.fits[quality, 0]


@inlined
def fill(cells: np.ndarray, start: int, count: int, value: float) -> None:
    for at in range(start, start + count, LANES):
        store(cells, at, value)


@inlined
def insert(cells: np.ndarray, start: int, count: int, stride: int, rate: float, most: int) -> None:
    """Let up to `most` insertions each carry weight `stride` cells on, or back if that is negative."""
    # Against the flow, so that every cell is read before it is written.
    at, step = (start + count - LANES, -LANES) if stride > 0 else (start, LANES)
    for _ in range(count // LANES):
        vector = load(cells, at - most * stride)
        for inserted in range(most - 1, -1, -1):
            vector = vector * rate + load(cells, at - inserted * stride)
        store(cells, at, vector)
        at += step
