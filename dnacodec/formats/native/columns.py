"""Outer decoding one column at a time, for a pool with the tree code inside and Reed-Solomon outside.

Word c of every strand's payload is a codeword of its own. Once it is decoded, that word is known for the missing
strands too, and the search for their next word can start from it.
"""

from dataclasses import dataclass, field

import numpy as np

from dnacodec.codes.tree import TreeCode
from dnacodec.formats.native.framing import frame, from_bits, to_bits, unframe
from dnacodec.formats.native.inner.protocol import Decoded
from dnacodec.formats.native.inner.tree import TreeInner
from dnacodec.formats.native.label import Label
from dnacodec.formats.native.labelled_format import LabelledFormat
from dnacodec.formats.native.outer.reed_solomon import WORD, ReedSolomonOuter
from dnacodec.formats.protocol import PoolFormat
from dnacodec.formats.strands import Strands
from dnacodec.traces.known_heads import Guesses, Heads

_WORD_BITS = 8 * WORD.itemsize
_MOST_ADDRESS_BITS = 24
"""The table of addresses then takes 64 MB."""


@dataclass
class Columns:
    label: Label
    code: TreeCode
    outer: ReedSolomonOuter
    known: list[np.ndarray] = field(default_factory=list)
    """uint16[total_strands] for each column that has been decoded."""

    @classmethod
    def of(cls, pool: PoolFormat) -> "Columns | None":
        """None for a pool with other codes."""
        if not isinstance(pool, LabelledFormat) or pool.label.address_bits > _MOST_ADDRESS_BITS:
            return None
        inner, outer = pool.code, pool.label.outer_code()
        if isinstance(inner, TreeInner) and isinstance(outer, ReedSolomonOuter):
            return cls(pool.label, inner.code, outer)
        return None

    @property
    def at_last(self) -> bool:
        return _WORD_BITS * (len(self.known) + 1) == 8 * self.label.payload_bytes

    def heads(self, verified: Strands) -> Heads:
        """What is known of the strands that are not among these, under every salt."""
        label, sought = self.label, np.ones(self.label.total_strands, bool)
        sought[verified.indices] = False
        indices = np.flatnonzero(sought)
        words = np.zeros((len(indices), label.payload_bytes // WORD.itemsize), WORD)
        for column, known in enumerate(self.known):
            words[:, column] = known[indices]
        salted = [frame(label, indices, salt, words.view(np.uint8)) for salt in range(1 << label.salt_bits)]
        addresses, rest = np.split(np.concatenate(salted), [label.address_bits], axis=1)
        rows = np.full(1 << label.address_bits, -1, np.int32)
        rows[from_bits(addresses)] = np.arange(len(addresses))
        return Heads(label.address_bits, rows, rest[:, : _WORD_BITS * len(self.known)].copy(), _WORD_BITS)

    def starts(self, heads: Heads) -> np.ndarray:
        """uint8[count, bases]: as much of each strand that is sought as is known."""
        addresses = np.flatnonzero(heads.rows >= 0)
        guesses = Guesses(addresses, np.zeros_like(addresses), np.zeros(len(addresses)))
        known = np.searchsorted(
            self.code.rules.bits_due, heads.address_bits + heads.known.shape[1], side="right"
        )
        return self.code.encode(self.messages(heads, guesses))[:, :known]

    def messages(self, heads: Heads, guesses: Guesses) -> np.ndarray:
        """uint8[guesses, message_bits], with zeros after the guessed word."""
        known = heads.known[heads.rows[guesses.addresses]]
        begun = np.hstack(
            [to_bits(guesses.addresses, heads.address_bits), known, to_bits(guesses.words, _WORD_BITS)]
        )
        return np.pad(begun, ((0, 0), (0, self.label.message_bits - begun.shape[1])))

    def strands(self, heads: Heads, guesses: Guesses) -> Strands:
        """Their payloads mean nothing after the guessed word."""
        return unframe(self.label, Decoded(self.messages(heads, guesses), guesses.evidence), soft=False)

    def next_words(self, strands: Strands) -> np.ndarray:
        return strands.payloads.view(WORD)[:, len(self.known)]

    def decode_next(self, strands: Strands) -> np.ndarray | None:
        """The next column of every strand, if spare strands confirm it."""
        best = strands.best_per_index()
        return self.outer.decode_column(best.indices, self.next_words(best), best.evidence)
