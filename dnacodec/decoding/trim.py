"""The first decoding stage: sequencer files to trimmed, oriented payloads."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from dnacodec.core.arrays import ArrayFile, Spool
from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.errors import InputError
from dnacodec.core.files import Paths, as_paths, write_json
from dnacodec.core.progress import progress
from dnacodec.core.scratch import scratch_folder
from dnacodec.decoding.store.deal_pieces import deal_pieces
from dnacodec.decoding.store.scratch_files import part_count, payload_spool, write_payloads
from dnacodec.reads.files.delivery import OTHER, UNCONVERTED, Delivery, survey
from dnacodec.reads.files.sources import read_delivery
from dnacodec.reads.primers import Primers
from dnacodec.reads.tally import MERGED, NOT_READS, PAYLOADS, UNMERGED_PAIRS, read_fates
from dnacodec.reads.trimming.payloads import Trimmer

BETWEEN_PAIRS = "|"
"""Joins the primers of several pools that are all to be kept."""
_MOST_UNREAD_LISTED = 200
"""A run folder may hold a hundred thousand images and signal files; the rest of those are only counted."""


@dataclass(frozen=True)
class Trimmed:
    """What trimming found."""

    source: str
    tally: dict[str, int]
    primers: list[str]
    lengths: list[int]
    """For each of `primers`, the usual length of a payload; 0 where no read shows both ends."""
    payloads: int
    parts: int
    read_length: int = 0
    """The usual length of a read as it was sequenced, before mates were merged; 0 if it is not known."""
    paired: bool = False
    """Whether most reads came with a mate."""
    open_share: float = 0.0
    """The share of the payloads that cover only part of a strand. Reads without the primers do not count."""
    fragmented: bool = False
    """Whether reads begin anywhere in their strand, because a kit or age has cut the molecules."""
    files: list[dict[str, Any]] = field(default_factory=list)
    """For each file of the delivery: its `path`, `role`, `reads`, and why it was `skipped`, or None."""

    def report(self) -> dict[str, Any]:
        """The keys of the JSON report that describe the reads (docs/reference/report.md)."""
        fates = read_fates(self.tally)
        return {
            "reads": {"total": sum(fates.values()), "fates": fates},
            "notes": {
                key: count
                for key, count in self.tally.items()
                if key in NOT_READS and key != PAYLOADS and count
            },
            "primers": [
                {"primers": pair, "length": length}
                for pair, length in zip(self.primers, self.lengths, strict=True)
            ],
            "delivery": self.files,
            "read_length": self.read_length or None,
            "paired": self.paired,
            "fragmented": self.fragmented,
        }

    @property
    def reads(self) -> int:
        return sum(read_fates(self.tally).values())

    def check_not_empty(self) -> None:
        if not self.reads:
            raise InputError(f"{self.source}: holds no reads; give the sequencer's FASTQ, FASTA or BAM files")

    @classmethod
    def joined(cls, source: str, parts: list["Trimmed"]) -> "Trimmed":
        """Of a run that was trimmed a few files at a time. The largest part speaks for the library."""
        if not parts:
            return cls(source, {}, [], [], 0, 1)
        layouts = dict.fromkeys(
            pair for part in parts for pair in zip(part.primers, part.lengths, strict=True)
        )
        return replace(
            max(parts, key=lambda part: part.payloads),
            tally=dict(sum((Counter(part.tally) for part in parts), Counter[str]())),
            primers=[primers for primers, _ in layouts],
            lengths=[length for _, length in layouts],
            payloads=sum(part.payloads for part in parts),
            files=list({file["path"]: file for part in parts for file in part.files}.values()),
        )

    def save(self, path: Path) -> None:
        write_json(path, asdict(self))

    @classmethod
    def load(cls, path: Path) -> "Trimmed":
        return cls(**json.loads(path.read_text()))


def _counted(batches: Iterable[Reads], lengths: list[int]) -> Iterator[Reads]:
    """Shows the progress, and notes the usual length of the first batch's reads."""
    count = 0
    for reads in filter(len, batches):
        lengths[:] = lengths or [int(np.median(reads.lengths))]
        yield reads
        count += len(reads)
        progress("Reading", count)


def _lengths_in_labels(payloads: Reads) -> list[int]:
    # Only mates that do not meet come here, so other runs' trimming jobs need not load the decoder.
    from dnacodec.formats.native.identify.label_search import Sightings, search_labels

    sightings = Sightings()
    search_labels(Clusters(payloads, np.arange(len(payloads) + 1)), 0, sightings, 1)
    copies = {label.length: len(errors) for label, errors in sightings.errors.items()}
    return sorted(copies, key=lambda length: -copies[length])


def _listed(delivery: Delivery) -> list[dict[str, Any]]:
    entries, unread = [], Counter[str]()
    for file in delivery.files:
        unread[file.role] += file.role in (OTHER, UNCONVERTED)
        if unread[file.role] <= _MOST_UNREAD_LISTED:
            entries.append((str(file.path), file.role, file.reads, file.skipped))
    entries += [
        (f"{count - _MOST_UNREAD_LISTED:,} more files", role, 0, "like those above")
        for role, count in unread.items()
        if count > _MOST_UNREAD_LISTED
    ]
    return [dict(zip(("path", "role", "reads", "skipped"), entry, strict=True)) for entry in entries]


class Trimming:
    """A stream of payloads, which can be summed up at any point."""

    def __init__(
        self,
        batches: Iterable[Reads],
        source: str,
        primers: str | None,
        tally: Counter[str],
        threads: int,
        delivery: Delivery | None = None,
    ) -> None:
        given, *others = [None] if primers is None else map(Primers.parse, primers.split(BETWEEN_PAIRS))
        self._trimmer = Trimmer(given, tally, threads, _lengths_in_labels, tuple(filter(None, others)))
        self._lengths = list[int]()
        self._stream = self._trimmer.payloads(_counted(batches, self._lengths))
        self._source, self.delivery, self._count, self._bases = source, delivery, 0, 0

    @classmethod
    def of_files(
        cls, reads: Paths, mates: Paths, primers: str | None, salvage: bool, threads: int
    ) -> "Trimming":
        paths, tally = as_paths(reads), Counter[str]()
        if not paths:
            raise InputError("there is nothing to read; give at least one file of reads")
        source = str(paths[0]) + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
        delivery = survey(paths, as_paths(mates))
        batches = read_delivery(delivery, tally=tally, salvage=salvage, threads=threads)
        return cls(batches, source, primers, tally, threads, delivery)

    def _up_to(self, count: float) -> Iterator[Reads]:
        while self._count < count and (reads := next(self._stream, None)) is not None:
            self._count, self._bases = self._count + len(reads), self._bases + len(reads.bases)
            yield reads

    def write(self, payloads: ArrayFile, up_to: float = math.inf) -> Trimmed:
        """Write the next payloads, until there have been `up_to` in all, and describe all reads so far."""
        trimmer, tally, delivery = self._trimmer, self._trimmer.tally, self.delivery
        write_payloads(self._up_to(up_to), payloads, bool(trimmer.layouts), threads=trimmer.threads)
        return Trimmed(
            self._source,
            dict(sorted(tally.items())),
            [str(layout.primers) for layout in trimmer.layouts],
            [int(layout.length) for layout in trimmer.layouts],
            self._count,
            part_count(self._bases),
            read_length=delivery.read_length if delivery else sum(self._lengths),
            paired=delivery.paired if delivery else tally[MERGED] + tally[UNMERGED_PAIRS] > 0,
            open_share=round(trimmer.open_share, 4),
            fragmented=trimmer.fragmented,
            files=_listed(delivery) if delivery else [],
        )

    def write_all(self, payloads: ArrayFile) -> Trimmed:
        trimmed = self.write(payloads)
        deal_pieces(payloads, trimmed.parts, self._trimmer.threads, trimmed.fragmented)
        return trimmed


def trim_batches(
    batches: Iterable[Reads],
    source: str,
    primers: str | None,
    tally: Counter[str],
    payloads: ArrayFile,
    threads: int,
) -> Trimmed:
    return Trimming(batches, source, primers, tally, threads).write_all(payloads)


def trim_files(
    reads: Paths, mates: Paths, primers: str | None, salvage: bool, payloads: ArrayFile, threads: int
) -> Trimmed:
    return Trimming.of_files(reads, mates, primers, salvage, threads).write_all(payloads)


@contextmanager
def trimmed_in_scratch(
    reads: Paths, mates: Paths, primers: str | None, salvage: bool, threads: int
) -> Iterator[tuple[Spool, Trimmed]]:
    """The payloads, alone in a scratch folder, for a command that runs every stage itself."""
    with scratch_folder() as scratch:
        payloads = payload_spool(scratch)
        trimmed = trim_files(reads, mates, primers, salvage, payloads, threads)
        trimmed.check_not_empty()
        yield payloads, trimmed
