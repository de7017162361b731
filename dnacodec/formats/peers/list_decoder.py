"""The inner decoder of a peer's strands: a consensus, and then a ranked list from which the check picks."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.trellis import Trellis
from dnacodec.core.batches import Clusters, Reads, reverse_complement
from dnacodec.formats.peers.edit_odds import Polished, polish
from dnacodec.formats.peers.ranked_search import ADDRESS, IDENTITY, SYNDROME, Checks, ranked_codewords
from dnacodec.traces.joint import search

LADDER = ((10, 4, 10_000), (24, 12, 150_000), (48, 32, 1_500_000), (48, 32, 10_000_000))
"""By effort: the most reads used, the beam of the joint search, and the edits tried after it."""
_MARGIN, _JUNK, _LEAST_CORRELATION = 20.0, 3e-3, 0.08
"""For the joint search, as for strands with no code."""
_SUREST_DRAFT, _NO_LIST = 5.0, 11.0
"""In bits: the most that a consensus is trusted before its check, and the evidence that needs no search."""
_WEAK_CHECK, _WEAK_EFFORTS = 2.0**-9, 2
"""A check of one byte cannot choose among the strands that a longer search adds."""
_NEAR_MISS = 2.0
"""How much more often than a random strand one with a few errors passes a short check, such as a single XOR."""
_FOREIGN_ODDS = 0.25


@dataclass(frozen=True, eq=False)
class ListDecoder:
    strand_length: int
    lead: int
    """The bases before the strand."""
    length: int
    """With those, and with the filler."""
    runs_on: bool
    """Whether the filler's length varies."""
    syndromes: Callable[[np.ndarray], np.ndarray]
    address_bases: slice
    addresses: np.ndarray
    """By index."""
    screened: Callable[[np.ndarray], np.ndarray]

    @property
    def efforts(self) -> int:
        return len(LADDER) if self._checks.luck < _WEAK_CHECK else _WEAK_EFFORTS

    @cached_property
    def _directory(self) -> tuple[np.ndarray, np.ndarray]:
        """The addresses in order, and the index of each."""
        order = np.argsort(self.addresses)
        return self.addresses[order].astype(np.uint64), order

    @cached_property
    def _checks(self) -> Checks:
        size, rng = self.strand_length, np.random.default_rng(0)
        units = np.kron(np.eye(size, dtype=np.uint8), np.arange(4, dtype=np.uint8)[:, None])
        bits = np.unpackbits(self.syndromes(units), axis=1)
        masks, words = rng.integers(1, 2**64, bits.shape[1], np.uint64), np.zeros((len(units), 3), np.uint64)
        words[:, SYNDROME] = np.bitwise_xor.reduce(bits * masks, axis=1)
        address = units[:, self.address_bases]
        words[:, ADDRESS], words[:, IDENTITY] = (
            as_numbers(address),
            rng.integers(2**64, size=len(units), dtype="u8"),
        )
        words = np.pad(words.reshape(size, 4, 3), ((self.lead, 0), (0, 0), (0, 0)))
        passing = 0.5 ** min(60, int(bits.any(axis=0).sum()))
        foreign = _FOREIGN_ODDS * passing * len(self.addresses) / 4.0 ** address.shape[1]
        length = 0 if self.runs_on else self.length
        return Checks(words, self._directory[0], length, min(1.0, _NEAR_MISS * passing), foreign)

    @cached_property
    def _uncoded(self) -> Trellis:
        return Trellis.uncoded(self.length)

    def _is_codeword(self, inserts: np.ndarray) -> np.ndarray:
        words, addresses = self._checks.words, self._checks.addresses
        sums = np.bitwise_xor.reduce(
            words[np.arange(len(words)), inserts[:, : len(words)], :IDENTITY], axis=1
        )
        listed = addresses[np.searchsorted(addresses, sums[:, ADDRESS]) % len(addresses)] == sums[:, ADDRESS]
        return listed & (sums[:, SYNDROME] == 0) & self.screened(inserts[:, self.lead : len(words)])

    def _best_codewords(self, polished: Polished, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Each cluster's likeliest codeword with its filler, and the evidence for it."""
        ranked, rows = (
            ranked_codewords(polished, self._checks, steps, self.length),
            np.arange(len(polished.lengths)),
        )
        weights, listed = ranked.weights, ranked.weights > 0
        weights[listed] *= self.screened(ranked.strands[listed][:, self.lead : len(self._checks.words)])
        best = weights.argmax(axis=1)
        leading, weights[rows, best] = weights[rows, best], 0
        with np.errstate(divide="ignore"):
            return ranked.strands[rows, best], np.log2(leading / (weights.sum(axis=1) + ranked.unlisted))

    def decode(
        self, clusters: Clusters, model: ErrorModel, effort: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each cluster: the likeliest strand with its filler, its index, and the evidence for it."""
        (most, beam, steps), rows, lead = (
            LADDER[effort],
            np.arange(len(clusters)),
            self.lead,
        )
        clusters, correlation = clusters.take(rows, most=most), max(model.shared, _LEAST_CORRELATION)
        clusters = clusters.keep(clusters.reads.lengths > 0)
        drafts = search(
            clusters, model, self._uncoded, beam, margin=_MARGIN, correlation=correlation, junk=_JUNK
        )
        inserts, evidence = (
            drafts.strands,
            np.clip(drafts.evidence, 0, _SUREST_DRAFT) - math.log2(self._checks.luck),
        )
        evidence[~self._is_codeword(inserts)] = -np.inf
        # A consensus that passes the check needs no list, and nor does one that passes it when turned.
        rest = np.flatnonzero((evidence < _NO_LIST) & ~self._is_codeword(reverse_complement(inserts)))
        polished = polish(clusters.take(rest), Reads.of(inserts[rest]), model)
        inserts[rest], evidence[rest] = self._best_codewords(polished, steps)
        addresses, indices = self._directory
        places = np.searchsorted(addresses, as_numbers(inserts[:, lead:][:, self.address_bases]))
        return inserts, indices[places % len(indices)], evidence


def as_numbers(bases: np.ndarray) -> np.ndarray:
    """Rows of up to 32 bases as uint64, the first base highest."""
    return bases.astype(np.uint64) @ np.uint64(4) ** np.arange(bases.shape[1] - 1, -1, -1, dtype=np.uint64)
