"""What storage and library kits do to whole molecules: fray, break, select, tail and cut them.

Whatever befalls a stored molecule is drawn from its key, so that all its PCR copies show the same.
"""

from dataclasses import dataclass, fields

import numpy as np

from dnacodec.channels.edits import chance_of
from dnacodec.core.batches import Reads, offsets_of, ranges, to_bases
from dnacodec.core.jit import kernel
from dnacodec.core.prng import GOLDEN, draw

ILLUMINA_ADAPTER = "AGATCGGAAGAGC"
"""What a read of either mate runs into after a short insert."""
_FRAYING, _TAILS, _BREAKS = 1 << 20, 2 << 20, 3 << 20
"""Where each use starts in a molecule's stream of random words; its synthesis errors start at 0."""


@dataclass(frozen=True)
class SizeSelection:
    none_up_to: int
    all_from: int


@dataclass(frozen=True)
class Tail:
    bases: str
    shortest: int
    longest: int


@dataclass(frozen=True)
class Transposase:
    cuts: int
    nearest: int
    farthest: int | None
    adapter: str


@dataclass(frozen=True)
class Library:
    """docs/guides/channels.md describes each field. The defaults leave molecules whole."""

    fraying: tuple[float, ...] = ()
    breakage: float = 0.0
    breakage_by_base: tuple[float, ...] = ()
    size_selection: SizeSelection | None = None
    tail: Tail | None = None
    transposase: Transposase | None = None
    read_length: int | None = None
    paired: bool = False

    @property
    def loses_pieces(self) -> bool:
        return bool(self.breakage or self.size_selection)


LIBRARY_KEYS = tuple(field.name for field in fields(Library))


@kernel
def _chances(keys: np.ndarray, counters: np.ndarray) -> np.ndarray:
    return np.array([chance_of(keys[row], counters[row]) for row in range(len(keys))])


def molecule_keys(oligo_keys: np.ndarray, molecules: np.ndarray) -> np.ndarray:
    return oligo_keys ^ molecules.astype(np.uint64) * GOLDEN


def frayed(molecules: Reads, weights: tuple[float, ...], keys: np.ndarray) -> Reads:
    """Each end loses n bases with a probability in proportion to `weights[n]`."""
    steps, lengths = np.cumsum(weights) / sum(weights), molecules.lengths
    head, tail = (
        np.searchsorted(steps[:-1], _chances(keys, np.full(len(keys), _FRAYING + end)), side="right")
        for end in range(2)
    )
    head = np.minimum(head, lengths)
    return molecules.cut(np.arange(len(keys)), head, np.maximum(head, lengths - tail))


@kernel
def _break(
    oligos: tuple[np.ndarray, np.ndarray],
    strands: tuple[np.ndarray, np.ndarray, np.ndarray],
    rates: np.ndarray,
    selection: tuple[int, int],
    picks: np.ndarray,
) -> np.ndarray:
    """int64[strands, 3]: the number of pieces that survive; the start and stop of number `picks` of them."""
    (bases, offsets), (origins, keys, backward) = oligos, strands
    found = np.zeros((len(origins), 3), np.int64)
    for row in range(len(origins)):
        oligo = bases[offsets[origins[row]] : offsets[origins[row] + 1]]
        key, start = draw(keys[row], _BREAKS + backward[row]), 0
        for place in range(len(oligo) + 1):
            if place < len(oligo):
                base = 3 - (oligo[len(oligo) - 1 - place] & 3) if backward[row] else oligo[place] & 3
                if chance_of(key, 2 * place) >= rates[base]:
                    continue
            if chance_of(key, 2 * place + 1) * (selection[1] - selection[0]) < place - start - selection[0]:
                if found[row, 0] == picks[row]:
                    found[row, 1], found[row, 2] = start, place
                found[row, 0] += 1
            start = place + 1
    return found


def surviving_pieces(
    oligos: Reads,
    library: Library,
    strands: tuple[np.ndarray, np.ndarray, np.ndarray],
    picks: np.ndarray | None = None,
) -> np.ndarray:
    """Break single strands, each given by its oligo, its molecule's key and whether it is the reverse one.

    A break destroys a base. The result is that of `_break`, with places counted from the strand's 5' end.
    """
    shares = np.array(library.breakage_by_base or [1.0] * 4)
    selection = library.size_selection or SizeSelection(0, 1)
    return _break(
        (oligos.bases, oligos.offsets),
        strands,
        library.breakage * shares / shares.mean(),
        (selection.none_up_to, selection.all_from),
        np.zeros(len(strands[0]), np.int64) if picks is None else picks,
    )


def end_to_end(first: Reads, second: Reads) -> Reads:
    """Each sequence of `first` followed by its own of `second`, with no qualities."""
    offsets = first.offsets + second.offsets
    bases = np.empty(offsets[-1], np.uint8)
    bases[ranges(offsets[:-1], first.lengths)] = first.bases
    bases[ranges(offsets[:-1] + first.lengths, second.lengths)] = second.bases
    return Reads.plain(bases, offsets)


def _repeated(letters: str, count: int) -> Reads:
    return Reads.of(np.tile(to_bases(letters), (count, 1)))


def tailed(pieces: Reads, tail: Tail, keys: np.ndarray) -> Reads:
    """`keys` are the pieces' own."""
    chances = _chances(keys, np.full(len(keys), _TAILS))
    lengths = tail.shortest + (chances * (tail.longest - tail.shortest + 1)).astype(np.int64)
    chances = _chances(keys.repeat(lengths), ranges(np.full(len(keys), _TAILS + 1), lengths))
    bases = to_bases(tail.bases)[(chances * len(tail.bases)).astype(np.int64)]
    return end_to_end(pieces, Reads.plain(bases, offsets_of(lengths)))


def transposed(copies: Reads, enzyme: Transposase, rng: np.random.Generator) -> Reads:
    """What follows one cut, or lies between two, behind the kit's adapter."""
    lengths = copies.lengths
    farthest = lengths if enzyme.farthest is None else np.minimum(enzyme.farthest, lengths)
    head, tail = rng.integers(np.minimum(enzyme.nearest, farthest), farthest + 1, (2, len(copies)))
    starts, stops = np.sort([head, lengths - tail * (enzyme.cuts == 2)], axis=0)
    return end_to_end(
        _repeated(enzyme.adapter, len(copies)), copies.cut(np.arange(len(copies)), starts, stops)
    )


def first_bases(reads: Reads, count: int) -> Reads:
    return reads.cut(np.arange(len(reads)), np.zeros(len(reads), np.int64), np.minimum(reads.lengths, count))


def run_on(inserts: Reads, count: int, rng: np.random.Generator) -> Reads:
    """The `count` bases that a sequencer meets: the insert, the adapter, and then anything."""
    inserts = first_bases(inserts, count)
    beyond = rng.integers(4, size=(len(inserts), max(count, len(ILLUMINA_ADAPTER))), dtype=np.uint8)
    beyond[:, : len(ILLUMINA_ADAPTER)] = to_bases(ILLUMINA_ADAPTER)
    places, met = np.arange(count), np.empty((len(inserts), count), np.uint8)
    inside = places < inserts.lengths[:, None]
    met[inside], met[~inside] = inserts.bases, beyond[:, :count][~inside[:, ::-1]]
    return Reads.of(met)
