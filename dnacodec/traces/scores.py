"""How likely each read is as a copy of a given strand, by the joint decoder's own forward pass."""

import numpy as np

from dnacodec.channels.model import CONTEXTS, ErrorModel
from dnacodec.core.batches import Reads
from dnacodec.core.jit import kernel
from dnacodec.core.lanes import LANES, load, total
from dnacodec.traces.forward import (
    LEAVE_JUNK,
    STATE,
    Bands,
    Scoring,
    advance,
    band_move,
    length_weights,
    move_state,
    new_bands,
    open_read,
    score_bases,
    scoring,
    weigh_read,
)


@kernel(allocates=False)
def _score_reads(
    model: Scoring,
    bands: Bands,
    state: np.ndarray,
    reads: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    strands: np.ndarray,
    scores: np.ndarray,
) -> None:
    bases, offsets, qualities, flags = reads
    length = strands.shape[1]
    for row in range(len(scores)):
        start, stop = offsets[row], offsets[row + 1]
        open_read(model, bands, 0, bases[start:stop], qualities[start:stop], flags[row], state)
        junk, context, product, exponent = np.float32(0), 0, 1.0, 0.0
        for position in range(length):
            weigh_read(model, bands, 0, length - 1 - position)
            fits = score_bases(bands, 0, state, 0)
            junk += np.float32(model.enter_junk / 4) * (fits[0] + fits[1] + fits[2] + fits[3])
            context = (context << 2 | strands[row, position]) & CONTEXTS - 1
            fit = fits[context & 3] + junk + np.float32(1e-12)
            advance(model, bands, 0, context, np.float32(1) / fit, junk / fit, state, 0, 0)
            junk, product = junk / fit * (np.float32(1) - LEAVE_JUNK), product * fit
            move = band_move(bands, 0, state, 0)
            bands.starts[0] += 1 + move
            if move:
                move_state(state, 0, move)
            if not 1e-100 < product < 1e100:
                product, exponent = 1.0, exponent + np.log2(product)
        ending = total((load(state, 0) + load(state, LANES)) * length_weights(model, bands, 0, 0, 0))
        scores[row] = exponent + np.log2(product * (ending + junk))


def read_scores(strands: np.ndarray, reads: Reads, model: ErrorModel, junk: float) -> np.ndarray:
    """log2 of P(read | the same row of `strands`) times 4 ** (bases in the read)."""
    scores, length = np.empty(len(reads)), strands.shape[1]
    arrays = reads.bases, reads.offsets, reads.qualities, reads.flags
    scratch = new_bands(1, length), np.empty(STATE, np.float32)
    _score_reads(scoring(model, length, junk), *scratch, arrays, np.ascontiguousarray(strands), scores)
    return scores
