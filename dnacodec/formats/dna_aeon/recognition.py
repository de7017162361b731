"""Find the parameters of DNA-Aeon's strands from some that have no errors: the right code book turns them into
streams whose CRCs hold."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.formats.dna_aeon.inner_code import spell, unspell
from dnacodec.formats.dna_aeon.parameters import (
    LONGEST_SYNC,
    MOST_CHUNK_SIZE,
    NUMBER_BYTES,
    DnaAeonParameters,
)
from dnacodec.formats.dna_aeon.stream import (
    DATA,
    FINAL_POLYNOMIAL,
    SYNC_POLYNOMIAL,
    crc_table,
    final_checks,
    packets_in,
    roles,
    streams_of,
)
from dnacodec.formats.recognition import MOST_LEAD, RECOGNISED, Hypothesis, Survey, bits_beyond_chance

_USUAL_BOOKS = ((4, 6), (3, 7))
_ALL_BOOKS = tuple(itertools.product(range(6), range(5, 11)))
_SIGN_BITS = 12.0
"""Of one CRC that holds more often than by chance, from which its layouts are tried."""
_CHANCE_END, _CLEAR_END = 0.5, 0.85
"""The share of clusters that end as a stream does: at most by chance, and at least where no CRC tells more."""
_SPARE_BASES = 24
"""So that a strand's own length is reached."""


class _Read:
    """Strands under one code book."""

    def __init__(self, gc: tuple[int, int], bases: np.ndarray, lengths: np.ndarray) -> None:
        self.gc, self.bases, self.lengths = gc, bases, lengths
        self.streams, reached = unspell(gc, bases, bases.shape[1] // 4)
        self.reached = np.minimum(reached, lengths)
        self.chunk_sizes = range(min(self.streams.shape[1], MOST_CHUNK_SIZE), 0, -1)

    def holding(self, polynomial: int) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """For each byte: its place, and in the strands that reach it, the CRC of those before it and itself."""
        table, sums = crc_table(polynomial), np.zeros(len(self.streams), np.uint8)
        for place, column in enumerate(self.streams.T):
            shown = (self.reached >= 4 * (place + 1)) & self.streams[:, : place + 1].any(axis=1)
            yield place, sums[shown], column[shown]
            sums = table[sums ^ column]

    def fitting(self, codec: DnaAeonParameters, rows: np.ndarray) -> tuple[np.ndarray, int, int]:
        """The rows that `codec` spells just so; their distinct streams; and the clusters that could be tried."""
        if codec.stream_bytes > self.streams.shape[1]:
            return rows[:0], 0, 0
        streams, own = unspell(self.gc, self.bases[rows], codec.stream_bytes)
        tried = (own <= self.lengths[rows]) & (own >= 4 * codec.stream_bytes) & streams.any(axis=1)
        rows, own, streams = rows[tried], own[tried, None], streams[tried]
        spelt = spell(self.gc, streams_of(codec, *packets_in(codec, streams)), self.bases.shape[1])
        fit = ((spelt == self.bases[rows]) | (np.arange(spelt.shape[1]) >= own)).all(axis=1)
        hits = min(len(set(map(bytes, streams[fit]))), len(set(rows[fit] % (len(self.bases) // 2))))
        return rows[fit], hits, len(set(rows % (len(self.bases) // 2)))


def _stands_out(holds: np.ndarray) -> bool:
    return bits_beyond_chance(int(holds.sum()), len(holds), 1 / 256) >= _SIGN_BITS


def _layouts(read: _Read) -> Iterator[tuple[int, int, str]]:
    """Values of sync, chunk_size and error_detection that the first CRCs suggest, the more telling first."""
    zeros = [place for place, sums, column in read.holding(SYNC_POLYNOMIAL) if _stands_out(sums == column)]
    # Every later group's CRC holds for the whole stream so far too.
    syncs = [
        place
        for place in zeros
        if place and all((place + 1) % (other + 1) for other in zeros if other < place)
    ]
    for sync in syncs[:3]:
        yield from itertools.product([sync], read.chunk_sizes, ("crc", "nocode"))
        yield from ((each, sync - NUMBER_BYTES, "crc") for each in (LONGEST_SYNC, 0))
    for place, sums, column in read.holding(FINAL_POLYNOMIAL):
        if _stands_out(final_checks(place)[sums] == column):
            yield LONGEST_SYNC, place - NUMBER_BYTES, "nocode"


def _under(
    codec: DnaAeonParameters, read: _Read, layouts: Iterable[tuple[int, int, str]], lead: int
) -> Iterator[Hypothesis]:
    rows = np.flatnonzero(read.reached >= 4 * (NUMBER_BYTES + 2))
    for sync, size, check in (layout for layout in layouts if layout[1] > 0):
        keys = {"sync": sync, "chunk_size": size, "error_detection": check, "gc": read.gc}
        fitting, hits, tried = read.fitting(layout := codec.model_copy(update=keys), rows)
        # Only the last CRCs tell a layout from the beginning of a longer one.
        bits = bits_beyond_chance(hits, tried, _CHANCE_END / 256.0**layout.final_crcs)
        if bits >= RECOGNISED / 2 and (layout.final_crcs or hits >= _CLEAR_END * tried):
            earlier = int(np.count_nonzero(roles(layout) != DATA)) - layout.final_crcs
            yield Hypothesis(keys, bits + 8 * earlier * hits, fitting, lead)


def _padded(strands: Reads, lead: int) -> tuple[np.ndarray, np.ndarray]:
    """The strands from `lead` on, as rows of one length, and their own lengths."""
    lengths = np.maximum(strands.lengths - lead, 0)
    places = strands.offsets[:-1, None] + lead + np.arange(int(np.quantile(lengths, 0.99)) + _SPARE_BASES)
    return strands.bases[places % len(strands.bases)] & 3, lengths


def hypotheses(codec: DnaAeonParameters, survey: Survey) -> list[Hypothesis]:
    if not len(survey.strands.bases):
        return []
    usual, thorough = tuple(dict.fromkeys((codec.gc, *_USUAL_BOOKS))), survey.run is not None
    rounds = [(0, usual), (0, [book for book in _ALL_BOOKS if book not in usual])]
    rounds += [(lead, usual) for lead in range(1, MOST_LEAD + 1)]
    for lead, books in rounds[: None if thorough else 1]:
        strands = _padded(survey.strands, lead)
        reads = [_Read(book, *strands) for book in books]
        found = [each for read in reads for each in _under(codec, read, _layouts(read), lead)]
        if not found and (lead, books) == rounds[0]:
            for read in reads:
                found += _under(codec, read, ((0, size, "nocode") for size in read.chunk_sizes), lead)
        if found:
            return found
    return []
