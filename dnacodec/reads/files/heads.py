"""The first records of a file, which are the evidence for what the file holds."""

import itertools
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.reads.files.bam import PAIRED_COMMENT
from dnacodec.reads.files.damage import DamagedStreamError
from dnacodec.reads.files.names import MACHINE_NAME, NANOPORE_NAME, mate_mark
from dnacodec.reads.files.records import READ, Records, unchecked_records

LONGEST_INDEX = 32
"""Indices, UMIs and cell barcodes have up to 28 bases, and no sequencing kit reads so few of an insert."""
MOST = 0.9
"""The share of a head's reads that makes a rule; errors and trimming account for the others."""
HEAD_RECORDS = 96
"""Enough to tell a tenth of the reads from a half, and few enough to keep for thousands of files."""
_HEAD_BYTES, _HEAD_BATCHES = 1 << 16, 4
_KEPT_BASES = 1000
_TELLING_BASES = 20
"""Two reads of the same name that share this many bases in a row show the same strand of one molecule."""
_TRIMMED_BASES = 10
"""Indels do not change a read's length by more, so one of two such reads was trimmed or merged."""


def same_read(name: str, ours: str, theirs: str) -> bool:
    """Whether two records called `name` are one read, perhaps trimmed or basecalled again.

    Scripts number their reads from 1, so such names prove nothing and the bases must agree exactly.
    """
    shorter, longer = sorted((ours, theirs), key=len)
    if MACHINE_NAME.match(name) or len(longer) - len(shorter) > _TRIMMED_BASES:
        middle = max(0, (len(shorter) - _TELLING_BASES) // 2)
        shorter = shorter[middle : middle + _TELLING_BASES]
    return bool(NANOPORE_NAME.match(name)) or shorter in longer


@dataclass(frozen=True)
class Head:
    names: list[str]
    keys: list[int]
    letters: list[str]
    scored: bool
    """Whether the reads have qualities."""

    @classmethod
    def of(cls, batches: list[Records]) -> "Head":
        names, keys, letters = [], [], []
        for records in batches:
            records = records.part(0, min(len(records), HEAD_RECORDS))
            rows = np.flatnonzero((records.kinds == READ) & (records.reads.lengths > 0))
            names += [records.name(row) for row in rows.tolist()]
            keys += records.keys[rows].tolist()
            letters += [each[:_KEPT_BASES] for each in records.reads.take(rows).letters()]
        return cls(names, keys, letters, any(len(records.reads.qualities) for records in batches))

    def __len__(self) -> int:
        return len(self.letters)

    @property
    def reads(self) -> Reads:
        return Reads.of(self.letters)

    @cached_property
    def lengths(self) -> Counter[int]:
        return Counter(map(len, self.letters))

    @property
    def fixed_length(self) -> bool:
        """Whether the reads look as a short-read sequencer wrote them, all of one length."""
        return max(self.lengths.values(), default=-1) >= MOST * len(self)

    @property
    def only_short(self) -> bool:
        return bool(self) and max(self.lengths) <= LONGEST_INDEX

    @property
    def machine_named(self) -> bool:
        return bool(self and MACHINE_NAME.match(self.names[0]))

    @property
    def of_nanopore(self) -> bool:
        return bool(self and NANOPORE_NAME.match(self.names[0]))

    @cached_property
    def marks(self) -> set[str]:
        return set(map(mate_mark, self.names)) - {""}

    @cached_property
    def holds_mates(self) -> bool:
        """Whether the file has both mates of its pairs as records of their own."""
        if any(name.endswith(PAIRED_COMMENT) for name in self.names):
            return True
        long_reads = Counter(
            key for key, letters in zip(self.keys, self.letters, strict=True) if len(letters) > LONGEST_INDEX
        )
        # Copies of an oligo may be numbered as mates are, but there are more than two of them.
        if max(long_reads.values(), default=0) > 2 or not self.scored:
            return False
        if len(self.marks) > 1:
            return True
        spots = [len(list(records)) for _, records in itertools.groupby(self.keys)]
        return len(spots) > 1 and 2 * sum(size > 1 for size in spots) > len(spots)

    @property
    def index_lengths(self) -> list[int]:
        """The lengths of the index reads that lie between the reads, as an archive's dump may have them."""
        if self.only_short or not self.holds_mates:
            return []
        least = MOST * len(set(self.keys))
        return [
            length for length, count in self.lengths.items() if length <= LONGEST_INDEX and count >= least
        ]


def read_head(path: Path) -> Head:
    """Empty for a file that cannot be read. Reading it in full then gives the reason."""
    batches: list[Records] = []
    try:
        for records in itertools.islice(unchecked_records(path, _HEAD_BYTES), _HEAD_BATCHES):
            batches.append(records)
            if sum(map(len, batches)) >= HEAD_RECORDS:
                break
    except (InputError, DamagedStreamError):
        pass
    return Head.of(batches)
