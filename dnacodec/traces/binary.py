"""The joint decoder on traces of the binary deletion channel."""

from dataclasses import replace

from dnacodec.channels.model import DELETION, ErrorModel
from dnacodec.codes.trellis import Trellis
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Clusters
from dnacodec.traces.joint import Found, search

_JUNK = 1e-6
"""Traces hold no garbage, but one may have been given to the wrong block."""


@checked()
def estimate_deletion(mean_length: float, sent_length: int) -> float:
    """The deletion probability that traces of this mean length suggest, kept within what decoders accept.

    Args:
        mean_length: The mean length of the traces.
        sent_length: The length of the word that was sent.

    Examples:
        >>> from dnacodec.traces.binary import estimate_deletion
        >>> round(estimate_deletion(mean_length=90, sent_length=100), 2)
        0.1
    """
    return min(max(1 - mean_length / sent_length, 0.002), 0.8)


@checked()
def reconstruct_bits(
    clusters: Clusters, code: Trellis, deletion: float, beam: int, margin: float = 30.0
) -> Found:
    """The likeliest codeword of each cluster, by `search` for bits with deletions.

    Args:
        clusters: The traces of each codeword.
        code: A binary trellis, or a code that has one.
        deletion: The probability that a bit is deleted.
        beam: The most prefixes kept.
        margin: Prefixes this many bits behind the best are dropped.

    Examples:
        >>> from dnacodec.codes import Trellis
        >>> from dnacodec.traces import Clusters
        >>> from dnacodec.traces.binary import reconstruct_bits
        >>> traces = Clusters.of([[[0, 1, 1, 0], [1, 1, 0, 1], [0, 1, 0, 1]]])
        >>> reconstruct_bits(traces, Trellis.uncoded(5, 2), deletion=0.1, beam=16).strands.tolist()
        [[0, 1, 1, 0, 1]]
    """
    model = ErrorModel.uniform(0.0, 0.0, deletion)
    # The search measures a read against random bases; a random bit is twice as likely as a random base.
    by_position = model.by_position / 2
    by_position[..., DELETION] = 1
    return search(clusters, replace(model, by_position=by_position), code, beam, margin=margin, junk=_JUNK)
