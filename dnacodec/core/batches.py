"""Ragged batches of reads, and of clusters of reads: what every stage takes and returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from dnacodec.core.arguments import WrongKindError, as_array, checked, members_of, refusal
from dnacodec.core.jit import kernel

UNKNOWN = 4
"""The base N. A, C, G and T are 0 to 3, so a complement is 3 minus the base."""
NO_QUALITY = 255
"""Stands for the Phred score of a base that came without one."""

REVERSED = 1
"""Flag: the sequencer reported the reverse complement of the bases held here."""
OPEN_START = 2
"""Flag: the read does not begin exactly where the payload begins; bases may be missing."""
OPEN_END = 4
"""Flag: the same at the other end."""
PAIR_SHIFT, PAIRS = 3, 32
"""The other bits of a payload's flags number its pair of primers, in the order that trimming found them."""

LETTERS = np.frombuffer(b"ACGTN", np.uint8)
_BASES = np.full(256, UNKNOWN, np.uint8)
_BASES[np.frombuffer(b"ACGTUacgtu", np.uint8)] = [0, 1, 2, 3, 3] * 2


def to_bases(letters: str | bytes) -> np.ndarray:
    """Letters to bases, in either case; U is T, and any other letter is UNKNOWN."""
    raw = letters.encode("ascii", "replace") if isinstance(letters, str) else letters
    return _BASES[np.frombuffer(raw, np.uint8)]


def to_letters(bases: np.ndarray) -> str:
    return LETTERS[bases].tobytes().decode()


def reverse_complement(bases: np.ndarray) -> np.ndarray:
    """Along the last axis."""
    return np.where(bases < UNKNOWN, 3 - bases, bases).astype(np.uint8)[..., ::-1].copy()


def turned_flags(flags: np.ndarray, flip: np.ndarray) -> np.ndarray:
    """The flags of reads that are reverse complemented where `flip` is set."""
    turned = (~flags & REVERSED) | ((flags & OPEN_START) << 1) | ((flags & OPEN_END) >> 1)
    return np.where(flip, turned | flags >> PAIR_SHIFT << PAIR_SHIFT, flags)


def offsets_of(lengths: np.ndarray | Sequence[int]) -> np.ndarray:
    """Where each of several consecutive pieces starts, and where the last one ends."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """`arange(start, start + length)` for each pair, joined."""
    offsets = offsets_of(lengths)
    return np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])


@kernel(allocates=False)
def _copy_rows(
    values: np.ndarray,
    starts: np.ndarray,
    offsets: np.ndarray,
    flip: np.ndarray,
    mask: np.uint8,
    gathered: np.ndarray,
) -> None:
    for row in range(len(starts)):  # Unsigned indices need no check for wrapping, so the loops vectorise.
        at, start = np.uint64(offsets[row]), np.uint64(starts[row])
        size = np.uint64(max(offsets[row + 1] - offsets[row], 0))
        if flip[row]:
            last = start + size - np.uint64(1)
            for place in range(size):
                value = values[last - place]
                gathered[at + place] = value ^ mask if value < UNKNOWN else value
        else:
            for place in range(size):
                gathered[at + place] = values[start + place]


def _gather(
    values: np.ndarray, starts: np.ndarray, offsets: np.ndarray, flip: np.ndarray, complement: bool
) -> np.ndarray:
    gathered = np.empty(offsets[-1], np.uint8)  # numpy asks for large pages, which a kernel would not.
    _copy_rows(values, starts, offsets, flip, np.uint8(3 * complement), gathered)
    return gathered


def _symbols(value: Any, shape: str = "int[length]") -> np.ndarray:
    symbols = as_array(value, shape)
    if symbols.dtype != np.uint8 and symbols.size and not 0 <= symbols.min() <= symbols.max() <= 255:
        raise WrongKindError("use symbols from 0 to 255")
    return symbols.astype(np.uint8, copy=False)


@dataclass(frozen=True)
class Reads:
    """Sequences of any lengths, end to end. Sequence i is `bases[offsets[i]:offsets[i + 1]]`.

    The letters A, C, G and T are the symbols 0 to 3, and any other letter is 4.

    Examples:
        >>> from dnacodec.traces import Reads
        >>> reads = Reads.of(["ACGT", [3, 3]])
        >>> len(reads), reads[0].tolist(), reads.lengths.tolist(), reads.letters()
        (2, [0, 1, 2, 3], [4, 2], ['ACGT', 'TT'])
    """

    bases: np.ndarray
    """uint8[total]. Library decoders also keep the symbols of other alphabets here."""
    offsets: np.ndarray
    """int64[count + 1], from 0."""
    qualities: np.ndarray
    """uint8[total] Phred scores, or empty when no read has any."""
    flags: np.ndarray
    """uint8[count]: REVERSED, OPEN_START and OPEN_END."""

    @classmethod
    def plain(cls, bases: np.ndarray, offsets: np.ndarray) -> "Reads":
        """Reads with no qualities and no flags."""
        return cls(bases, offsets, np.empty(0, np.uint8), np.zeros(len(offsets) - 1, np.uint8))

    @classmethod
    def of(cls, sequences: Iterable[str | np.ndarray] | np.ndarray) -> "Reads":
        """Make a batch from plain sequences.

        Args:
            sequences: Strings of letters, arrays of symbols from 0 to 255, or the rows of a matrix.
        """
        try:
            return cls.accepting(sequences)
        except WrongKindError as error:
            raise refusal("Reads.of", "sequences", "a list of sequences", sequences, error) from None

    @classmethod
    def accepting(cls, value: Any) -> "Reads":
        if isinstance(value, Clusters):
            raise WrongKindError("give its `reads`")
        if isinstance(value, np.ndarray) and value.ndim == 2:
            count, length = value.shape
            return cls.plain(_symbols(value, "int[count, length]").flatten(), np.arange(count + 1) * length)
        try:
            rows = [to_bases(row) if isinstance(row, str) else _symbols(row) for row in members_of(value)]
        except WrongKindError as error:
            raise WrongKindError(
                str(error) or "give a list of strings or of arrays, such as ['ACGT']"
            ) from None
        return cls.plain(np.concatenate([np.empty(0, np.uint8), *rows]), offsets_of([len(r) for r in rows]))

    @classmethod
    def join(cls, batches: Sequence["Reads"]) -> "Reads":
        if len(batches) <= 1:
            return batches[0] if batches else cls.of([])
        qualities = np.empty(0, np.uint8)
        if any(len(batch.qualities) for batch in batches):
            qualities = np.concatenate([batch.qualities_or_blank() for batch in batches])
        return cls(
            np.concatenate([batch.bases for batch in batches]),
            offsets_of(np.concatenate([batch.lengths for batch in batches])),
            qualities,
            np.concatenate([batch.flags for batch in batches]),
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, row: int) -> np.ndarray:
        return self.bases[self.offsets[row] : self.offsets[row + 1]]

    @property
    def lengths(self) -> np.ndarray:
        return np.diff(self.offsets)

    def qualities_or_blank(self) -> np.ndarray:
        return self.qualities if len(self.qualities) else np.full(len(self.bases), NO_QUALITY, np.uint8)

    def letters(self) -> list[str]:
        text, offsets = to_letters(self.bases), self.offsets.tolist()
        return [text[start:stop] for start, stop in pairwise(offsets)]

    def take(self, rows: np.ndarray, flip: np.ndarray | None = None) -> "Reads":
        """A copy of the numbered rows, reverse complemented where `flip` is set."""
        return self.cut(
            rows, np.zeros(len(rows), np.int64), self.offsets[rows + 1] - self.offsets[rows], flip
        )

    def cut(
        self, rows: np.ndarray, starts: np.ndarray, stops: np.ndarray, flip: np.ndarray | None = None
    ) -> "Reads":
        """Like `take`, but only bases `starts` to `stops` of each row, counted before flipping."""
        flip = np.zeros(len(rows), bool) if flip is None else flip.astype(bool)
        sources, offsets = self.offsets[rows] + starts, offsets_of(stops - starts)
        return Reads(
            _gather(self.bases, sources, offsets, flip, True),
            offsets,
            _gather(self.qualities, sources, offsets, flip, False) if len(self.qualities) else self.qualities,
            turned_flags(self.flags[rows], flip),
        )

    def part(self, start: int, stop: int) -> "Reads":
        """Rows `start` to `stop`, sharing this batch's memory."""
        first, last = self.offsets[start], self.offsets[stop]
        offsets = self.offsets[start : stop + 1] - first
        return Reads(self.bases[first:last], offsets, self.qualities[first:last], self.flags[start:stop])


@checked(bounds="int[count + 1]")
@dataclass(frozen=True)
class Clusters:
    """Reads grouped by strand. Cluster c is reads `bounds[c]` to `bounds[c + 1]`, in one orientation.

    `Clusters.of` takes a list of reads for each strand, as letters or as symbols. A cluster may be empty.

    Args:
        reads: The reads of all clusters, end to end.
        bounds: int[count + 1], the number of each cluster's first read, and then the number of reads.

    Examples:
        >>> from dnacodec.traces import Clusters
        >>> clusters = Clusters.of([["ACGT", "AGT"], [], ["TT"]])
        >>> clusters.sizes.tolist(), clusters.reads.letters()
        ([2, 0, 1], ['ACGT', 'AGT', 'TT'])
    """

    reads: Reads
    bounds: np.ndarray

    @classmethod
    def of(cls, clusters: Iterable[Sequence[str | np.ndarray]]) -> "Clusters":
        """Make clusters from plain lists.

        Args:
            clusters: A list of reads for each strand. A read is a string of letters or an array of symbols.
        """
        try:
            return cls.accepting(clusters)
        except WrongKindError as error:
            raise refusal("Clusters.of", "clusters", "a list of lists of reads", clusters, error) from None

    @classmethod
    def accepting(cls, value: Any) -> "Clusters":
        try:
            groups = [members_of(group) for group in members_of(value)]
            reads = Reads.accepting([read for group in groups for read in group])
        except WrongKindError:
            raise WrongKindError("give a list of reads for each strand, such as [['ACGT', 'AGT']]") from None
        return cls(reads, offsets_of([len(group) for group in groups]))

    @classmethod
    def join(cls, batches: Sequence["Clusters"]) -> "Clusters":
        sizes = np.concatenate([np.empty(0, np.int64), *(batch.sizes for batch in batches)])
        return cls(Reads.join([batch.reads for batch in batches]), offsets_of(sizes))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.bounds)

    @property
    def owners(self) -> np.ndarray:
        """The cluster of each read."""
        return np.repeat(np.arange(len(self)), self.sizes)

    @checked(rows="int[count]", flip="bool[count]")
    def take(self, rows: np.ndarray, flip: np.ndarray | None = None, most: int | None = None) -> "Clusters":
        """A copy of some clusters.

        Args:
            rows: int[count], the numbers of the clusters.
            flip: bool[count], true where a cluster's reads are to be reverse complemented.
            most: Keep only so many reads of each cluster, the first ones.
        """
        sizes = self.bounds[rows + 1] - self.bounds[rows]
        sizes = sizes if most is None else np.minimum(sizes, most)
        flips = None if flip is None else np.repeat(flip, sizes)
        return Clusters(self.reads.take(ranges(self.bounds[rows], sizes), flips), offsets_of(sizes))

    def keep(self, kept: np.ndarray) -> "Clusters":
        """The same clusters, with only the reads for which `kept` is true."""
        sizes = np.bincount(self.owners[kept], minlength=len(self))
        return Clusters(self.reads.take(np.flatnonzero(kept)), offsets_of(sizes))

    def part(self, start: int, stop: int) -> "Clusters":
        """Clusters `start` to `stop`, sharing this batch's memory."""
        first = self.bounds[start]
        return Clusters(self.reads.part(first, self.bounds[stop]), self.bounds[start : stop + 1] - first)


def each_alone(reads: Reads) -> Clusters:
    """A cluster for each read."""
    return Clusters(reads, np.arange(len(reads) + 1))
