"""Protected content blocks: a buffer of 0s, an interior with no long run, and a buffer of 1s.

This is the inner code of Brakensiek, Li and Spang's Theorem 1.4, which the paper shows to exist. Here it
is a trellis, so that the joint decoder can search it, and a message is the rank of a path.
"""

import numpy as np

from dnacodec.codes.trellis import FORBIDDEN, Trellis
from dnacodec.codes.vt.words import as_words
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.prng import stream

MAX_CELLS = 4_000_000
"""The most positions times states: each takes a path count and a row of the trellis."""


def _interior_steps(length: int, max_run: int, checks: int, memory: int) -> np.ndarray:
    """int32[length, states, 2]. A state is a syndrome, the last bit and its run; the path ends in state 0.

    Each 1 adds a pseudo-random column to the syndrome of the open parity checks. The checks close one at
    a time, evenly along the block, and the last `memory` of them close at its end.
    """
    syndrome, last, run = (axis.ravel()[:, None] for axis in np.indices((1 << memory, 2, max_run)))
    bit = np.arange(2)
    next_run = np.where(bit == last, run + 1, 0)
    columns = (stream(length, length) % np.uint64(1 << memory)).astype(np.int64)
    closed = np.arange(length + 1) * (checks - memory) // length
    steps = np.empty((length, len(syndrome), 2), np.int32)
    for position in range(length):
        # The check that closes next includes every bit, so that it can always be met.
        updated, allowed = syndrome ^ bit * (columns[position] | (memory > 0)), next_run < max_run
        if closed[position + 1] > closed[position]:
            updated, allowed = updated >> 1, allowed & (updated & 1 == 0)
        state = (2 * updated + bit) * max_run + next_run
        if position == 0:
            allowed = allowed & (bit == 1)
        if position == length - 1:
            state, allowed = 0 * state, allowed & (bit == 0) & (updated == 0)
        steps[position] = np.where(allowed, state, FORBIDDEN)
    return steps


@checked()
class ProtectedCode:
    """Blocks of bits whose interior lies between a buffer of 0s and a buffer of 1s.

    Args:
        interior: The bits between the buffers. They start with 1 and end with 0.
        buffer: The bits in each buffer.
        max_run: The longest run in the interior, from 2 to `buffer` - 1.
        checks: The parity checks that the interior meets.
        memory: How many of them are open at any position. Each doubles the trellis.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes.protected import ProtectedCode
        >>> code = ProtectedCode(interior=20, buffer=4, max_run=3, checks=4, memory=2)
        >>> code.ranks(code.encode(np.array([5], object))).tolist()
        [5]
    """

    def __init__(self, interior: int, buffer: int, max_run: int, checks: int, memory: int) -> None:
        memory = min(memory, checks)
        if not 2 <= max_run < buffer:
            raise InputError(f"max_run is {max_run} and the buffer {buffer}; use 2 <= max_run < buffer")
        if not 0 <= checks <= interior // 2 or interior < 4 or memory < (checks > 0):
            raise InputError(
                f"an interior of {interior} bits with {checks} checks of memory {memory}; use 4 or more "
                "bits, at most half as many checks, and a memory of 1 or more"
            )
        self.length = interior + 2 * buffer
        if self.length * 2 * max_run << memory > MAX_CELLS:
            most = (MAX_CELLS // (self.length * 2 * max_run)).bit_length() - 1
            raise InputError(
                f"the block's trellis is too large; use a shorter block or a memory up to {most}"
            )
        steps = np.full((self.length, 2 * max_run << memory, 4), FORBIDDEN, np.int32)
        steps[:buffer, 0, 0] = steps[-buffer:, 0, 1] = 0
        steps[buffer:-buffer, :, :2] = _interior_steps(interior, max_run, checks, memory)
        self.trellis = Trellis(steps)
        # Python integers, by position and state; the extra column is what FORBIDDEN indexes.
        self._endings = np.zeros((self.length + 1, steps.shape[1] + 1), object)
        self._endings[-1, 0] = 1
        for position in reversed(range(self.length)):
            after = self._endings[position + 1]
            self._endings[position, :-1] = after[steps[position, :, 0]] + after[steps[position, :, 1]]
        self.message_bits: int = self._endings[0, 0].bit_length() - 1
        if self.message_bits < 1:
            raise InputError(f"{checks} checks leave no message in {interior} bits; use fewer")

    @checked(ranks="object[count]")
    def encode(self, ranks: np.ndarray) -> np.ndarray:
        """The numbered blocks, as uint8[count, length].

        Args:
            ranks: object[count], integers below 2 ** message_bits.
        """
        blocks, states = np.empty((len(ranks), self.length), np.uint8), np.zeros(len(ranks), np.int64)
        for position, steps in enumerate(self.trellis.next_state):
            with_zero = self._endings[position + 1, steps[states, 0]]
            blocks[:, position] = ones = ranks >= with_zero
            ranks = np.where(ones, ranks - with_zero, ranks)
            states = steps[states, blocks[:, position]]
        return blocks

    @checked(blocks="int[count, length]")
    def ranks(self, blocks: np.ndarray) -> np.ndarray:
        """The inverse of `encode`.

        Args:
            blocks: int[count, length], each a path of the trellis.
        """
        blocks = as_words(blocks, self.length, 2)
        ranks, states = np.zeros(len(blocks), object), np.zeros(len(blocks), np.int64)
        for position, steps in enumerate(self.trellis.next_state):
            ones = blocks[:, position] == 1
            ranks[ones] += self._endings[position + 1, steps[states[ones], 0]]
            states = steps[states, blocks[:, position]]
        return ranks
