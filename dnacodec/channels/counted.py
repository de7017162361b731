"""Channels that promise a number of edits, in a word or in each segment of it. Any alphabet."""

from dataclasses import dataclass

import numpy as np

from dnacodec.codes.vt.segment_books import EDIT_LENGTHS, EditKind, check_edit_kind
from dnacodec.codes.vt.words import as_words, check_alphabet
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Clusters, Reads, offsets_of
from dnacodec.core.errors import InputError


def random_places(rows: int, length: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """int64[rows, count]: in each row a uniformly random subset of range(length), by Floyd's method."""
    if not 0 <= count <= length:
        raise InputError(f"{count} edits do not fit in {length} symbols; use 0 to {length}")
    places = np.empty((count, rows), np.int64)
    for taken, last in enumerate(range(length - count, length)):
        drawn = rng.integers(last + 1, size=rows)
        places[taken] = np.where((places[:taken] == drawn).any(axis=0), last, drawn)
    return places.T


def _all_but(rows: int, length: int, count: int, rng: np.random.Generator) -> np.ndarray:
    mask = np.ones((rows, length), bool)
    np.put_along_axis(mask, random_places(rows, length, count, rng), False, axis=1)
    return mask


@checked()
@dataclass(frozen=True)
class FixedEdits:
    """Exactly `deletions` symbols are lost, then `insertions` random ones added, at uniform places.

    Args:
        deletions: How many symbols each read loses.
        insertions: How many random symbols it then gains.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import FixedEdits
        >>> traces = FixedEdits(deletions=3, insertions=1).traces(np.zeros((2, 10), int), 4, np.random.default_rng(0))
        >>> traces.sizes.tolist(), set(traces.reads.lengths.tolist())
        ([4, 4], {8})
    """

    deletions: int
    insertions: int = 0
    alphabet: int = 2

    def __post_init__(self) -> None:
        check_alphabet(self.alphabet)
        if min(self.deletions, self.insertions) < 0:
            raise InputError("a number of edits is negative; use 0 or more")

    @checked(words="int[count, length]")
    def transmit(self, words: np.ndarray, rng: np.random.Generator) -> Reads:
        """One read of each word.

        Args:
            words: int[count, length], one word a row.
            rng: The generator to draw from.
        """
        words = as_words(words, None, self.alphabet)
        rows, length = words.shape
        symbols = words[_all_but(rows, length, self.deletions, rng)]
        length += self.insertions - self.deletions
        if self.insertions:
            longer = rng.integers(self.alphabet, size=(rows, length), dtype=np.uint8)
            longer[_all_but(rows, length, self.insertions, rng)] = symbols
            symbols = longer.ravel()
        return Reads.plain(symbols, np.arange(rows + 1) * length)

    @checked(words="int[count, length]")
    def traces(self, words: np.ndarray, count: int, rng: np.random.Generator) -> Clusters:
        """Several independent reads of each word.

        Args:
            words: int[count, length], one word a row.
            count: The reads of each word.
            rng: The generator to draw from.
        """
        if count < 0:
            raise InputError(f"the number of traces is {count}; use 0 or more")
        reads = self.transmit(np.repeat(words, count, axis=0), rng)
        return Clusters(reads, np.arange(len(words) + 1) * count)


@checked()
@dataclass(frozen=True)
class SegmentedEdits:
    """Each segment has one edit with `probability`, else none (Liu and Mitzenmacher, 2010).

    Args:
        kind: The edit, which is "deletion", "insertion" or "both".
        segment_length: The symbols in a segment.
        probability: The chance that a segment has an edit.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import SegmentedEdits
        >>> channel = SegmentedEdits("deletion", segment_length=8)
        >>> channel.transmit(np.zeros((2, 24), int), np.random.default_rng(0)).lengths.tolist()
        [21, 21]
    """

    kind: EditKind
    segment_length: int
    probability: float = 1.0
    alphabet: int = 2

    def __post_init__(self) -> None:
        check_alphabet(self.alphabet)
        check_edit_kind(self.kind)
        if self.segment_length < 1 or not 0 <= self.probability <= 1:
            raise InputError("use a segment length of 1 or more, and a probability from 0 to 1")

    @checked(words="int[count, length]")
    def transmit(self, words: np.ndarray, rng: np.random.Generator) -> Reads:
        """One read of each word.

        Args:
            words: int[count, length], where the length is a multiple of `segment_length`.
            rng: The generator to draw from.
        """
        words, size = as_words(words, None, self.alphabet), self.segment_length
        if words.shape[1] % size:
            raise InputError(f"the words have {words.shape[1]} symbols; use a multiple of {size}")
        segments = words.reshape(-1, size)
        rows = np.arange(len(segments))
        change = rng.choice(EDIT_LENGTHS[self.kind], len(rows)) * (rng.random(len(rows)) < self.probability)
        # Every segment gets a random symbol in a spare slot, which is kept only for an insertion.
        spare = rng.integers(size + 1, size=len(rows))
        kept = np.arange(size + 1) != spare[:, None]
        slots = rng.integers(self.alphabet, size=kept.shape, dtype=np.uint8)
        slots[kept] = segments.ravel()
        lost = rng.integers(size, size=len(rows))
        kept[rows, spare] = change > 0
        kept[rows, lost + (lost >= spare)] = change >= 0
        lengths = words.shape[1] + change.reshape(len(words), words.shape[1] // size).sum(axis=1)
        return Reads.plain(slots[kept], offsets_of(lengths))
