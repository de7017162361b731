"""Block-VT codes for multiple traces (Abroshan, Venkataramanan, Dolecek and Guillén i Fàbregas, 2019)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.codes.trellis import Trellis
from dnacodec.codes.vt.code import VTCode
from dnacodec.codes.vt.machine import as_trellis, chain
from dnacodec.codes.vt.words import Recovered, as_words
from dnacodec.core.arguments import checked
from dnacodec.core.batches import offsets_of
from dnacodec.core.errors import InputError


@checked()
@dataclass(frozen=True)
class BlockVTCode:
    """A word of each block's VT code in turn, for reading from several traces with deletions.

    `encode` turns bits [count, message_bits] into uint8[count, length]. Three decoders of `dnacodec.traces`
    find the word: `decode_two_phase` takes the code, `list_decode` its `machine`, and `search` its `trellis`.

    Args:
        blocks: The code of each block, all over one alphabet.

    Examples:
        >>> from dnacodec.codes import BlockVTCode
        >>> code = BlockVTCode.uniform(blocks=2, block_length=7)
        >>> code.length, code.message_bits
        (14, 8)
        >>> word = code.encode([[1, 0, 1, 1, 0, 0, 1, 0]])
        >>> code.extract(word).words.tolist()
        [[1, 0, 1, 1, 0, 0, 1, 0]]
    """

    blocks: tuple[VTCode, ...]

    def __post_init__(self) -> None:
        if len({block.alphabet for block in self.blocks}) != 1:
            raise InputError("a block-VT code needs at least one block, and one alphabet for all")

    @classmethod
    def accepting(cls, value: object) -> "BlockVTCode | None":
        return cls((value,)) if isinstance(value, VTCode) else None

    @classmethod
    @checked()
    def uniform(cls, blocks: int, block_length: int, alphabet: int = 2) -> "BlockVTCode":
        """Every block from the largest class.

        Args:
            blocks: The number of blocks.
            block_length: The symbols in each.
            alphabet: The number of symbols, which are 0 to `alphabet` - 1.
        """
        return cls((VTCode.largest(block_length, alphabet),) * blocks)

    @property
    def alphabet(self) -> int:
        return self.blocks[0].alphabet

    @cached_property
    def edges(self) -> np.ndarray:
        """Where each block starts, and where the last one ends."""
        return offsets_of([block.length for block in self.blocks])

    @property
    def length(self) -> int:
        return int(self.edges[-1])

    @property
    def message_bits(self) -> int:
        return sum(block.size.bit_length() - 1 for block in self.blocks)

    @cached_property
    def machine(self) -> np.ndarray:
        """The state is the running syndrome of the current block."""
        return chain([block.machine for block in self.blocks])

    @cached_property
    def trellis(self) -> Trellis:
        return as_trellis(self.machine)

    @checked(messages="int[count, message_bits]")
    def encode(self, messages: ArrayLike) -> np.ndarray:
        """The codewords, as uint8[count, length], each block by its enumerative encoder.

        Args:
            messages: int[count, message_bits], one bit each.
        """
        cuts = np.cumsum([block.encoder.message_bits for block in self.blocks[:-1]], dtype=int)
        parts = np.split(as_words(messages, self.message_bits, 2), cuts, axis=1)
        return np.hstack([block.encoder.encode(part) for block, part in zip(self.blocks, parts, strict=True)])

    @checked(words="int[count, length]")
    def extract(self, words: ArrayLike) -> Recovered:
        """The inverse of `encode`; it fails for words that `encode` never gives.

        Args:
            words: int[count, length], one word a row.
        """
        parts = np.split(as_words(words, self.length, self.alphabet), self.edges[1:-1], axis=1)
        found = [block.encoder.extract(part) for block, part in zip(self.blocks, parts, strict=True)]
        return Recovered.where(
            np.hstack([part.words for part in found]), np.logical_and.reduce([part.ok for part in found])
        )
