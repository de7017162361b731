"""Zero-error codes for at most one edit per segment (Abroshan's thesis, 2019, chapter 3)."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.codes.trellis import FORBIDDEN, Trellis
from dnacodec.codes.vt.machine import as_trellis, chain
from dnacodec.codes.vt.segment_books import EDIT_LENGTHS, EditKind, SegmentBooks
from dnacodec.codes.vt.syndrome import repair
from dnacodec.codes.vt.words import Recovered, as_words
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Reads, offsets_of
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel

_books = lru_cache(maxsize=8)(SegmentBooks)


class _Layout(NamedTuple):
    machine: np.ndarray
    """The machines of all books, end to end."""
    firsts: np.ndarray
    """int64[segments, books]: where in `machine` each starts."""
    syndromes: np.ndarray
    """int64[segments, books]."""
    edges: np.ndarray
    book_after: np.ndarray
    changes: np.ndarray
    """What the channel may do to a segment's length."""


@kernel
def _next_book(piece: np.ndarray, layout: _Layout, segment: int, book: int, word: np.ndarray) -> int:
    """Repair `piece` into its place in `word`: the next book, or FORBIDDEN if it is not from this one."""
    target = word[layout.edges[segment] : layout.edges[segment + 1]]
    state = 0 if repair(piece, len(layout.book_after), layout.syndromes[segment, book], target) else FORBIDDEN
    for position in range(len(target)):
        if state != FORBIDDEN:
            state = layout.machine[layout.firsts[segment, book] + position, state, target[position]]
    return FORBIDDEN if state == FORBIDDEN else layout.book_after[target[-1]]


@kernel
def _parse(read: np.ndarray, layout: _Layout, word: np.ndarray) -> bool:
    """Cut `read` into pieces that each repair to a word of their book, and fill `word`.

    Every cut that fits so far is followed. The prefixes end a wrong one within a segment, so this
    takes linear time and stands for all of the thesis's case tables.
    """
    cuts = [(0, 0, -1)]  # Where in the read, the next book, and the cut before.
    first, segments = 0, len(layout.firsts)
    for segment in range(segments):
        last = len(cuts)
        for cut in range(first, last):
            start, book, _ = cuts[cut]
            for change in layout.changes:
                stop = start + layout.edges[segment + 1] - layout.edges[segment] + change
                following = _next_book(read[start:stop], layout, segment, book, word)
                new = following != FORBIDDEN and stop <= len(read)
                for other in range(last, len(cuts)):
                    new = new and (cuts[other][0] != stop or cuts[other][1] != following)
                if new:
                    cuts.append((stop, following, cut))
        first = last
    for cut in range(first, len(cuts)):
        stop, _, before = cuts[cut]
        if stop == len(read):
            for segment in range(segments - 1, -1, -1):
                start, book, before = cuts[before]
                _next_book(read[start:stop], layout, segment, book, word)
                stop = start
            return True
    return False


@kernel
def _parse_all(
    symbols: np.ndarray, offsets: np.ndarray, layout: _Layout, words: np.ndarray, ok: np.ndarray
) -> None:
    for row in range(len(words)):
        ok[row] = _parse(symbols[offsets[row] : offsets[row + 1]], layout, words[row])


@checked()
class SegmentedCode:
    """Segments of these `lengths`, each of which may suffer one edit of the `kind` given.

    The codes are those of Abroshan's thesis (2019, sections 3.4 to 3.6). `encode` turns bits [count,
    message_bits] into uint8[count, length]. `correct` needs one read of a word, and is not told where its
    segments end. `trellis` is the code for `dnacodec.traces.search`.

    Args:
        kind: The edit, which is "deletion", "insertion" or "both".
        lengths: The symbols in each segment.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import SegmentedCode
        >>> from dnacodec.traces import Reads
        >>> code = SegmentedCode("deletion", (8, 8))
        >>> word = code.encode([[1, 0, 1, 0, 1, 1]])
        >>> damaged = Reads.of(np.delete(word, [2, 9], axis=1))
        >>> code.extract(code.correct(damaged).words).words.tolist()
        [[1, 0, 1, 0, 1, 1]]
    """

    def __init__(self, kind: EditKind, lengths: tuple[int, ...], alphabet: int = 2) -> None:
        if not lengths:
            raise InputError("a segmented code needs at least one segment; give the length of each")
        self.kind, self.alphabet = kind, alphabet
        self._segments = [_books(kind, length, alphabet) for length in lengths]
        self._book_after = self._segments[0].book_after
        self.edges = offsets_of(lengths)
        self.length = int(self.edges[-1])
        self.sizes = [segment.size for segment in self._segments]
        """The number of words that each segment can be."""
        self._bit_edges = offsets_of([segment.bits for segment in self._segments])
        self.message_bits = int(self._bit_edges[-1])

    def _spans(self) -> list[tuple[SegmentBooks, slice, slice]]:
        """Each segment's books, its place in a word, and its place in a message."""
        return [
            (segment, slice(*self.edges[at : at + 2]), slice(*self._bit_edges[at : at + 2]))
            for at, segment in enumerate(self._segments)
        ]

    def _rows_by_book(self, words: np.ndarray, place: slice) -> list[np.ndarray]:
        books = self._book_after[words[:, place.start - 1]] if place.start else np.zeros(len(words))
        return [books == book for book in range(self._book_after.max() + 1)]

    @checked(ranks="object[count, segments]")
    def words(self, ranks: ArrayLike) -> np.ndarray:
        """The numbered codewords, as uint8[count, length]. This reaches the code's full rate.

        Args:
            ranks: object[count, segments], integers that are each below their entry of `sizes`.
        """
        numbers = np.array(ranks, object)
        if numbers.shape[1:] != (len(self.sizes),) or (numbers >= np.array(self.sizes, object)).any():
            raise InputError("give each codeword a row with a number for each segment, below its size")
        words = np.zeros((len(numbers), self.length), np.uint8)
        for column, (segment, place, _) in zip(numbers.T, self._spans(), strict=True):
            for encoder, rows in zip(segment.encoders, self._rows_by_book(words, place), strict=True):
                words[rows, place] = encoder.words(column[rows])
        return words

    @checked(messages="int[count, message_bits]")
    def encode(self, messages: ArrayLike) -> np.ndarray:
        """The codewords, as uint8[count, length].

        Args:
            messages: int[count, message_bits], one bit each.
        """
        bits = as_words(messages, self.message_bits, 2)
        words = np.zeros((len(bits), self.length), np.uint8)
        for segment, place, share in self._spans():
            for encoder, rows in zip(segment.encoders, self._rows_by_book(words, place), strict=True):
                spare = encoder.message_bits - segment.bits
                words[rows, place] = encoder.encode(np.pad(bits[rows, share], ((0, 0), (spare, 0))))
        return words

    @checked(words="int[count, length]")
    def extract(self, words: ArrayLike) -> Recovered:
        """The inverse of `encode`; it fails for words that `encode` never gives.

        Args:
            words: int[count, length], one word a row.
        """
        given = as_words(words, self.length, self.alphabet)
        bits, ok = np.zeros((len(given), self.message_bits), np.uint8), np.ones(len(given), bool)
        for segment, place, share in self._spans():
            for encoder, rows in zip(segment.encoders, self._rows_by_book(given, place), strict=True):
                found, spare = encoder.extract(given[rows, place]), encoder.message_bits - segment.bits
                bits[rows, share] = found.words[:, spare:]
                ok[rows] &= found.ok & ~found.words[:, :spare].any(axis=1)
        return Recovered.where(bits, ok)

    @cached_property
    def _layout(self) -> _Layout:
        distinct = list(dict.fromkeys(self._segments))
        machines = [machine for segment in distinct for machine in segment.machines]
        firsts = offsets_of([len(machine) for machine in machines])[:-1].reshape(len(distinct), -1)
        return _Layout(
            chain(machines),
            firsts[[distinct.index(segment) for segment in self._segments]],
            np.array([segment.syndromes for segment in self._segments]),
            self.edges,
            self._book_after,
            np.array([0, *EDIT_LENGTHS[self.kind]]),
        )

    @checked()
    def correct(self, received: Reads) -> Recovered:
        """The codeword that explains each read with at most one edit per segment, in linear time.

        Args:
            received: One read of each word.
        """
        words, ok = np.zeros((len(received), self.length), np.uint8), np.empty(len(received), bool)
        _parse_all(received.bases, received.offsets, self._layout, words, ok)
        return Recovered.where(words, ok)

    @cached_property
    def trellis(self) -> Trellis:
        """For the joint decoder. The state is the running syndrome times the books, plus the book."""
        parts = []
        for segment in self._segments:
            machines = np.ascontiguousarray(segment.machines.transpose(1, 2, 0, 3))
            books = machines.shape[2]
            targets = machines * books + np.arange(books, dtype=np.int32)[:, None]
            targets[-1] = self._book_after
            targets[machines == FORBIDDEN] = FORBIDDEN
            parts.append(targets.reshape(segment.length, -1, self.alphabet))
        return as_trellis(chain(parts))
