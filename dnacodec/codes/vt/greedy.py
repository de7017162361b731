"""Small zero-error codes for several deletions, cut from a core code (Abroshan's thesis, 2019, chapter 6)."""

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.codes.vt.words import Recovered, as_words, common_length
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel

MAX_CORE = 8192


@kernel
def _within(
    symbols: np.ndarray, offsets: np.ndarray, words: np.ndarray, edits: int, near: np.ndarray
) -> None:
    """near[read, word]: whether at most `edits` insertions and deletions turn one into the other."""
    for row in range(len(near)):
        read = symbols[offsets[row] : offsets[row + 1]]
        for column in range(len(words)):
            near[row, column] = len(read) + words.shape[1] - 2 * common_length(read, words[column]) <= edits


def _neighbours(reads: Reads, words: np.ndarray, edits: int) -> np.ndarray:
    near = np.empty((len(reads), len(words)), bool)
    _within(reads.bases, reads.offsets, words, edits, near)
    return near


def _independent_set(confusable: np.ndarray, rng: np.random.Generator) -> list[int]:
    degrees, left, chosen = confusable.sum(axis=1), np.ones(len(confusable), bool), []
    while left.any():
        chosen.append(rng.choice(np.flatnonzero(left & (degrees == degrees[left].min()))))
        removed = left & confusable[chosen[-1]]
        degrees -= confusable[removed].sum(axis=0)
        left &= ~removed
    return chosen


@checked(core="int[count, length]")
class GreedyCode:
    """An independent set of the core's confusability graph: it corrects `edits` deletions and insertions.

    The word with the fewest neighbours is taken and they are removed, until none is left. The codebook is
    `words`, and a message is a row's number.

    Args:
        core: int[count, length], the words to choose from.
        edits: The deletions and insertions to correct.
        rng: The generator that breaks ties.
        tries: The number of attempts, of which the largest code is kept.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes.vt.greedy import GreedyCode
        >>> from dnacodec.traces import Reads
        >>> core = [[0, 0, 0, 0], [0, 1, 1, 0], [1, 0, 0, 1], [1, 1, 1, 1]]
        >>> code = GreedyCode(core, edits=2, rng=np.random.default_rng(0))
        >>> code.correct(Reads.of([[1, 1]])).words.tolist()
        [[1, 1, 1, 1]]
    """

    def __init__(self, core: ArrayLike, edits: int, rng: np.random.Generator, tries: int = 100) -> None:
        if tries < 1:
            raise InputError(f"tries is {tries}; use 1 or more")
        words = as_words(core, None, 256)
        if not 1 <= len(words) <= MAX_CORE or edits < 0:
            raise InputError(f"the core has {len(words):,} words; use 1 to {MAX_CORE:,}, and 0 edits or more")
        confusable = _neighbours(Reads.of(words), words, 2 * edits)
        chosen = max((_independent_set(confusable, rng) for _ in range(tries)), key=len)
        self.words, self.edits = words[np.sort(chosen)], edits

    @checked()
    def correct(self, received: Reads) -> Recovered:
        """The codeword within `edits` of each read, by comparing with them all.

        Args:
            received: One read of each word.
        """
        near = _neighbours(received, self.words, self.edits)
        return Recovered.where(self.words[near.argmax(axis=1)], near.any(axis=1))
