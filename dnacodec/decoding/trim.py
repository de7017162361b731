"""The first decoding stage: sequencer files to trimmed, oriented payloads."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dnacodec.core.arrays import ArrayFile, Spool
from dnacodec.core.batches import Reads, each_alone
from dnacodec.core.errors import InputError
from dnacodec.core.files import Paths, write_json
from dnacodec.core.progress import LOG, progress
from dnacodec.core.scratch import scratch_folder
from dnacodec.decoding.store.deal_pieces import deal_pieces
from dnacodec.decoding.store.scratch_files import part_count, payload_spool, write_payloads
from dnacodec.reads.files.delivery import OTHER, UNCONVERTED, Delivery
from dnacodec.reads.files.read_source import FileSource, ReadSource
from dnacodec.reads.histograms import Histograms
from dnacodec.reads.primers import Primers
from dnacodec.reads.tally import MERGED, NOT_READS, PAYLOADS, UNMERGED_PAIRS, read_fates
from dnacodec.reads.trimming.cross_talk import with_cross_talk
from dnacodec.reads.trimming.payloads import MissingPrimersError, Trimmer

BETWEEN_PAIRS = "|"
"""Joins the primers of several pools that are all to be kept."""
_MOST_SAMPLES_NAMED = 6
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
    samples: dict[str, int] = field(default_factory=dict)
    """The reads of each sample that the files and reads show."""
    histograms: dict[str, list[list[int]]] = field(default_factory=dict)
    passed_over: list[str] = field(default_factory=list)
    """One in `passed_over_step` of the reads that lack the primers. Other pools are looked for among them."""
    passed_over_step: int = 1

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
            "samples": [{"name": name, "reads": reads} for name, reads in self.samples.items()],
            "read_length": self.read_length or None,
            "paired": self.paired,
            "fragmented": self.fragmented,
        }

    @property
    def reads(self) -> int:
        return sum(read_fates(self.tally).values())

    @property
    def pooling(self) -> str | None:
        """What to say if the reads are of several samples."""
        names = [*self.samples]
        shown = ", ".join(
            names if len(names) <= _MOST_SAMPLES_NAMED else [*names[: _MOST_SAMPLES_NAMED - 1], "..."]
        )
        return f"{len(names)} samples were pooled ({shown})" if len(names) > 1 else None

    def check_not_empty(self) -> None:
        if not self.reads:
            raise InputError(f"{self.source}: holds no reads; give the sequencer's FASTQ, FASTA or BAM files")

    def save(self, path: Path) -> None:
        write_json(path, vars(self))

    @classmethod
    def load(cls, path: Path) -> "Trimmed":
        return cls(**json.loads(path.read_text()))


def _lengths_in_labels(payloads: Reads) -> list[int]:
    # Only mates that do not meet come here, so other runs' trimming jobs need not load the decoder.
    from dnacodec.formats.native.identify.label_search import Sightings, search_labels

    sightings = Sightings()
    search_labels(each_alone(payloads), 0, sightings, 1)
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
    """The payloads of a source's reads, a part at a time. What the first part shows of the primers is kept."""

    def __init__(self, source: ReadSource, primers: str | None, threads: int, *, strict: bool = True) -> None:
        """Unless `strict`, it is no error if none of the reads has the given primers."""
        self._strict, self._histograms = strict, Histograms()
        given, *others = [None] if primers is None else map(Primers.parse, primers.split(BETWEEN_PAIRS))
        self.source = source
        self._trimmer = Trimmer(given, Counter(), threads, _lengths_in_labels, tuple(filter(None, others)))
        self._asked, self._reads, self._count, self._bases, self._first_length = 0.0, 0, 0, 0, 0

    @classmethod
    def of_files(
        cls, reads: Paths, mates: Paths, primers: str | None, salvage: bool, threads: int
    ) -> "Trimming":
        return cls(FileSource(reads, mates, salvage=salvage, threads=threads), primers, threads)

    def _taken(self, count: float) -> Iterator[Reads]:
        for reads in self.source.reads(count):
            self._first_length = self._first_length or int(np.median(reads.lengths))
            self._histograms.add(reads)
            yield reads
            self._reads += len(reads)
            progress("Reading", self._reads)

    def _counted(self, payloads: Iterable[Reads]) -> Iterator[Reads]:
        for reads in payloads:
            self._count, self._bases = self._count + len(reads), self._bases + len(reads.bases)
            yield reads

    def write(self, payloads: ArrayFile, up_to: float = math.inf) -> Trimmed:
        """Write the payloads of the next reads, about `up_to` with those before, and describe all reads so far."""
        count, self._asked = up_to - self._asked if up_to < math.inf else up_to, up_to
        try:
            stream = self._trimmer.payloads(self._taken(count))
        except MissingPrimersError:
            if self.source.exhausted and self._strict:
                raise
            stream = iter(())
        write_payloads(
            self._counted(stream), payloads, bool(self._trimmer.layouts), threads=self._trimmer.threads
        )
        return self.summary()

    def summary(self) -> Trimmed:
        trimmer, delivery, tally = self._trimmer, self.source.delivery, self.source.tally.copy()
        # Without given primers, every pool that shows has been kept.
        tally.update(with_cross_talk(trimmer.tally, trimmer.passed_over) if trimmer.given else trimmer.tally)
        return Trimmed(
            self.source.name,
            dict(sorted(tally.items())),
            [str(layout.primers) for layout in trimmer.layouts],
            [int(layout.length) for layout in trimmer.layouts],
            self._count,
            part_count(self._bases),
            read_length=delivery.read_length if delivery.files else self._first_length,
            paired=delivery.paired if delivery.files else tally[MERGED] + tally[UNMERGED_PAIRS] > 0,
            open_share=round(trimmer.open_share, 4),
            fragmented=trimmer.fragmented,
            files=_listed(delivery),
            samples=self.source.samples,
            histograms=self._histograms.report(),
            passed_over=trimmer.passed_over.reads.letters(),
            passed_over_step=trimmer.passed_over.step,
        )

    def write_all(self, payloads: ArrayFile) -> Trimmed:
        trimmed = self.write(payloads)
        deal_pieces(payloads, trimmed.parts, self._trimmer.threads, trimmed.fragmented)
        return trimmed


@contextmanager
def trimmed_in_scratch(
    reads: Paths, mates: Paths, primers: str | None, salvage: bool, threads: int
) -> Iterator[tuple[Spool, Trimmed]]:
    """The payloads, alone in a scratch folder, for a command that runs every stage itself."""
    with scratch_folder() as scratch:
        payloads = payload_spool(scratch)
        trimmed = Trimming.of_files(reads, mates, primers, salvage, threads).write_all(payloads)
        trimmed.check_not_empty()
        if trimmed.pooling:
            LOG.warning("%s: %s; give one sample's files to keep them apart", trimmed.source, trimmed.pooling)
        yield payloads, trimmed
