"""A binary multilayer code for the deletion channel (Abroshan's thesis, 2019, section 4.9.1)."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.codes.multilayer.code import MultilayerCode
from dnacodec.codes.multilayer.search import DEFAULT_BUDGET
from dnacodec.codes.vt.code import VTCode
from dnacodec.codes.vt.systematic import SystematicEncoder
from dnacodec.codes.vt.words import Recovered, as_words, from_digits, to_digits
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel


@dataclass(frozen=True)
class ChannelDecoded:
    messages: Recovered
    complete: np.ndarray
    """False where the failure is that the search reached its budget."""


def _adjustments(blocks: tuple[int, ...], chunk_length: int, modulus: int) -> np.ndarray | None:
    """For each syndrome, bits of these blocks' chunks that add it to a chunk-string, if all have some."""
    weights = [block * chunk_length + offset + 1 for block in blocks for offset in range(chunk_length)]
    table, reached = np.zeros((modulus, len(weights)), np.uint8), np.arange(modulus) == 0
    for bit, weight in enumerate(weights):
        new = np.flatnonzero(np.roll(reached, weight) & ~reached)
        table[new] = table[(new - weight) % modulus]
        table[new, bit], reached[new] = 1, True
    return table if reached.all() else None


def _reserve_blocks(blocks: int, chunk_length: int) -> tuple[list[int], np.ndarray]:
    """The first of the smallest sets of blocks that can give a chunk-string any syndrome."""
    modulus = blocks * chunk_length + 1
    for count in range(-(-(modulus - 1).bit_length() // chunk_length), blocks):
        for reserved in itertools.islice(itertools.combinations(range(blocks), count), 5000):
            if (table := _adjustments(reserved, chunk_length, modulus)) is not None:
                return list(reserved), table
    raise InputError(f"{blocks} blocks are too few to set the chunk-strings' syndromes; use more")


@kernel
def _read_tails(symbols: np.ndarray, offsets: np.ndarray, repeats: int, tails: np.ndarray) -> None:
    """Undo the repetition from each read's end: deletions shorten a run by less than one repeat."""
    for row in range(len(tails)):
        left, run = tails.shape[1], 0
        for at in range(offsets[row + 1] - 1, offsets[row] - 1, -1):
            run = run + 1 if at + 1 < offsets[row + 1] and symbols[at] == symbols[at + 1] else 0
            if run % repeats == 0 and left:
                left -= 1
                tails[row, left] = symbols[at]


@checked()
class MultilayerChannelCode:
    """Corrects `deletions` deletions with high probability, and needs no side channel.

    The data blocks are systematic VT words of syndrome 0, and a few reserved blocks give every chunk-string
    syndrome 0. The rest of the multilayer message follows, each bit `deletions` + 1 times.

    Args:
        code: A binary multilayer code of two layers.
        deletions: The most bits that a read may have lost.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import MultilayerCode, Parity
        >>> from dnacodec.codes.multilayer.channel_code import MultilayerChannelCode
        >>> from dnacodec.traces import Reads
        >>> code = MultilayerChannelCode(MultilayerCode((9, 7), 6, Parity.random(378, 20)), deletions=2)
        >>> message = np.random.default_rng(0).integers(2, size=(1, code.message_bits))
        >>> read = Reads.of(np.delete(code.encode(message), [3, 200], axis=1))
        >>> code.decode(read).messages.equal(message).tolist()
        [True]
    """

    def __init__(self, code: MultilayerCode, deletions: int) -> None:
        if code.alphabet != 2 or len(code.counts) != 2 or not 0 <= deletions <= code.length:
            raise InputError("the channel code needs a binary code of two layers, and 0 deletions or more")
        self.code, self.deletions = code, deletions
        blocks = code.counts[0]
        self._block = SystematicEncoder(VTCode(code.length // blocks))
        self._reserved, self._adjustments = _reserve_blocks(blocks, code.chunk_length)
        self._data = np.setdiff1d(np.arange(blocks), self._reserved)
        self._syndrome_bits = self._block.code.length.bit_length()
        self._tail_bits = len(self._reserved) * self._syndrome_bits + code.parity.checks
        self.message_bits = len(self._data) * self._block.message_bits
        self.length = code.length + self._tail_bits * (deletions + 1)
        if not self.message_bits:
            raise InputError("the blocks are too short to hold data; use 3 bits or more")

    @checked(messages="int[count, message_bits]")
    def encode(self, messages: ArrayLike) -> np.ndarray:
        """The codewords, as bits [count, length].

        Args:
            messages: int[count, message_bits], one bit each.
        """
        bits, code = as_words(messages, self.message_bits, 2), self.code
        count, (blocks, chunks) = len(bits), code.counts
        grid = np.zeros((count, blocks, chunks, code.chunk_length), np.uint8)
        data = self._block.encode(bits.reshape(-1, self._block.message_bits))
        grid[:, self._data] = data.reshape(count, len(self._data), chunks, code.chunk_length)
        body = grid.reshape(count, code.length)
        deficiencies = -code.message(body)[:, blocks : blocks + chunks] % len(self._adjustments)
        shape = count, chunks, len(self._reserved), code.chunk_length
        grid[:, self._reserved] = self._adjustments[deficiencies].reshape(shape).swapaxes(1, 2)
        sync = code.message(body)
        tail = np.hstack(
            [to_digits(sync[:, self._reserved], 2, self._syndrome_bits), sync[:, blocks + chunks :]]
        )
        return np.hstack([body, np.repeat(tail.astype(np.uint8), self.deletions + 1, axis=1)])

    @checked()
    def decode(self, received: Reads, budget: int = DEFAULT_BUDGET) -> ChannelDecoded:
        """The message of each read. It fails for a read of impossible length, and where more than one codeword may
        fit.

        Args:
            received: One read of each codeword.
            budget: The most nodes that a search visits. One that stops there is marked incomplete.
        """
        code, lost = self.code, self.length - received.lengths
        rows = np.flatnonzero((lost >= 0) & (lost <= self.deletions))
        reads, tails = received.take(rows), np.zeros((len(rows), self._tail_bits), np.uint8)
        _read_tails(reads.bases, reads.offsets, self.deletions + 1, tails)
        syndromes, cut = (
            np.zeros((len(rows), sum(code.counts)), np.int64),
            self._tail_bits - code.parity.checks,
        )
        syndromes[:, self._reserved] = from_digits(tails[:, :cut], 2, self._syndrome_bits)
        # Wherever the deletions were, this much of the read comes from the body.
        bodies = received.cut(rows, np.zeros_like(rows), code.length - lost[rows])
        lists = code.decode(bodies, np.hstack([syndromes, tails[:, cut:]]), budget=budget)
        found, size = lists.only(), self._block.code.length
        blocks = found.words.reshape(len(rows), code.counts[0], size)[:, self._data]
        messages = np.zeros((len(received), self.message_bits), np.uint8)
        messages[rows] = self._block.extract(blocks.reshape(-1, size)).words.reshape(
            len(rows), self.message_bits
        )
        ok, complete = np.zeros(len(received), bool), np.ones(len(received), bool)
        ok[rows], complete[rows] = found.ok, lists.complete
        return ChannelDecoded(Recovered.where(messages, ok), complete)
