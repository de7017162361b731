"""Format reads as FASTQ text, without the GIL."""

import numpy as np

from dnacodec.core.batches import LETTERS, NO_QUALITY, Reads
from dnacodec.core.jit import kernel

_NAME = np.frombuffer(b"@read_", np.uint8)
_USUAL_QUALITY, _BEST_QUALITY, _QUALITY_OFFSET = 20, 93, 33
_MARKS = np.minimum(np.arange(256), _BEST_QUALITY).astype(np.uint8) + _QUALITY_OFFSET
_MARKS[NO_QUALITY] = _USUAL_QUALITY + _QUALITY_OFFSET
_NEWLINE, _PLUS, _ZERO = b"\n+0"
_RECORD_BYTES = 32
"""Room for a record's name, of up to 19 digits, and for its line ends."""


@kernel
def _format(bases: np.ndarray, scores: np.ndarray, offsets: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    text, at = np.empty(2 * len(bases) + _RECORD_BYTES * len(numbers), np.uint8), 0
    for row, number in enumerate(numbers):
        for place, letter in enumerate(_NAME):
            text[at + place] = letter
        at, power = at + len(_NAME), 1
        while 10 * power <= number:
            power *= 10
        while power:
            text[at], at, power = _ZERO + number // power % 10, at + 1, power // 10
        start, size = offsets[row], offsets[row + 1] - offsets[row]
        for place in range(size):
            text[np.uint64(at + 1 + place)] = LETTERS[bases[np.uint64(start + place)]]
            text[np.uint64(at + size + 4 + place)] = _MARKS[scores[np.uint64(start + place)]]
        text[at] = text[at + size + 1] = text[at + size + 3] = text[at + 2 * size + 4] = _NEWLINE
        text[at + size + 2], at = _PLUS, at + 2 * size + 5
    return text[:at]


def fastq_text(reads: Reads, numbers: np.ndarray) -> bytes:
    """Each read is named after its entry in `numbers`."""
    return _format(reads.bases, reads.qualities_or_blank(), reads.offsets, numbers.astype(np.int64)).tobytes()
