"""Outer decoding one column at a time, for a pool with the tree code inside and Reed-Solomon outside.

Word c of every strand's payload is a codeword of its own. Once it is decoded, that word is known for the missing
strands too, and the search for their next word can start from it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import Clusters
from dnacodec.formats.native.framing import frame, from_bits, to_bits, unframe
from dnacodec.formats.native.inner.protocol import Decoded, InnerCode
from dnacodec.formats.native.inner.tree import TreeInner, search_batches
from dnacodec.formats.native.label import Label
from dnacodec.formats.native.outer.reed_solomon import WORD, ReedSolomonOuter
from dnacodec.formats.protocol import InnerResult
from dnacodec.formats.strands import Strands
from dnacodec.traces.known_heads import Guesses, Heads, guess_words

_WORD_BITS = 8 * WORD.itemsize
_MOST_ADDRESS_BITS = 24
"""The table of addresses then takes 64 MB."""
_CONFIRMED = 32.0
"""The evidence of a strand with which the outer code agrees, since two spare words confirm every column."""


def _heads(label: Label, verified: Strands, known: Sequence[np.ndarray]) -> Heads:
    """What is known of the strands that are not verified, under every salt."""
    sought = np.ones(label.total_strands, bool)
    sought[verified.indices] = False
    indices = np.flatnonzero(sought)
    words = np.zeros((len(indices), label.payload_bytes // WORD.itemsize), WORD)
    for number, column in enumerate(known):
        words[:, number] = column[indices]
    salted = [frame(label, indices, salt, words.view(np.uint8)) for salt in range(1 << label.salt_bits)]
    addresses, rest = np.split(np.concatenate(salted), [label.address_bits], axis=1)
    rows = np.full(1 << label.address_bits, -1, np.int32)
    rows[from_bits(addresses)] = np.arange(len(addresses))
    return Heads(label.address_bits, rows, rest[:, : _WORD_BITS * len(known)].copy(), _WORD_BITS)


@dataclass(frozen=True)
class TreeColumn:
    """A `Column`."""

    label: Label
    code: TreeCode
    outer: ReedSolomonOuter
    verified: Strands
    known: tuple[np.ndarray, ...]
    """uint16[total_strands] for each earlier column."""
    heads: Heads

    @property
    def number(self) -> int:
        return len(self.known)

    def _messages(self, guesses: Guesses) -> np.ndarray:
        """uint8[guesses, message_bits], with zeros after the guessed word."""
        known = self.heads.known[self.heads.rows[guesses.addresses]]
        address, word = (
            to_bits(guesses.addresses, self.label.address_bits),
            to_bits(guesses.words, _WORD_BITS),
        )
        begun = np.hstack([address, known, word])
        return np.pad(begun, ((0, 0), (0, self.label.message_bits - begun.shape[1])))

    def _strands(self, guesses: Guesses) -> Strands:
        """Their payloads mean nothing after the guessed word."""
        return unframe(self.label, Decoded(self._messages(guesses), guesses.evidence), soft=False)

    def _words(self, strands: Strands) -> np.ndarray:
        return strands.payloads.view(WORD)[:, self.number]

    def starts(self) -> np.ndarray:
        addresses = np.flatnonzero(self.heads.rows >= 0)
        guesses = Guesses(addresses, np.zeros_like(addresses), np.zeros(len(addresses)))
        bits = self.label.address_bits + _WORD_BITS * self.number
        bases = np.searchsorted(self.code.rules.bits_due, bits, side="right")
        return self.code.encode(self._messages(guesses))[:, :bases]

    def guess(self, clusters: Clusters, model: ErrorModel, effort: int) -> Guesses:
        guesses = Guesses.blank(len(clusters))
        for rows, chosen, beam, margin in search_batches(clusters, model, effort):
            guesses.put(rows, guess_words(chosen, model, self.code, self.heads, beam, margin))
        return guesses

    def decode(self, guesses: Guesses) -> np.ndarray | None:
        best = Strands.join([self.verified, self._strands(guesses)]).best_per_index()
        return self.outer.decode_column(best.indices, self._words(best), best.evidence)

    def following(self, words: np.ndarray) -> Self | None:
        known = (*self.known, words)
        if WORD.itemsize * len(known) == self.label.payload_bytes:
            return None
        return replace(self, known=known, heads=_heads(self.label, self.verified, known))

    def completed(self, guesses: Guesses, words: np.ndarray) -> InnerResult:
        strands = self._strands(guesses._replace(evidence=np.full(len(guesses.words), _CONFIRMED)))
        messages = np.packbits(self._messages(guesses), axis=1)
        return InnerResult(messages, strands, self._words(strands) == words[strands.indices])


def tree_column(
    label: Label, inner: InnerCode, verified: Strands, known: Sequence[np.ndarray]
) -> TreeColumn | None:
    """None for a pool with other codes."""
    outer = label.outer_code()
    if not (isinstance(inner, TreeInner) and isinstance(outer, ReedSolomonOuter)):
        return None
    if label.address_bits > _MOST_ADDRESS_BITS:
        return None
    return TreeColumn(label, inner.code, outer, verified, tuple(known), _heads(label, verified, known))
