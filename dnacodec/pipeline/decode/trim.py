"""The first decoding stage: sequencer files to trimmed, oriented payloads."""

import json
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dnacodec.core.batches import Reads
from dnacodec.core.errors import InputError
from dnacodec.core.files import Paths, as_paths, write_json
from dnacodec.core.progress import progress
from dnacodec.pipeline.decode.scratch_files import part_count, write_payloads
from dnacodec.pool.primers import Primers
from dnacodec.reads.files.sources import read_batches
from dnacodec.reads.tally import NOT_READS, OPEN_PAYLOADS, PAYLOADS, read_fates
from dnacodec.reads.trimming.payloads import find_payloads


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

    @property
    def open_share(self) -> float:
        """The share of the payloads that have an open end, because the read covers only part of a strand."""
        return self.tally.get(OPEN_PAYLOADS, 0) / max(self.payloads, 1)

    def report(self) -> dict[str, Any]:
        """The keys of the JSON report that describe the reads (docs/report.md)."""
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
        }

    def save(self, path: Path) -> None:
        write_json(path, asdict(self))

    @classmethod
    def load(cls, path: Path) -> "Trimmed":
        return cls(**json.loads(path.read_text()))


def _counted(batches: Iterable[Reads]) -> Iterator[Reads]:
    count = 0
    for reads in batches:
        yield reads
        count += len(reads)
        progress("Reading", count)


def trim_batches(
    batches: Iterable[Reads],
    source: str,
    primers: str | None,
    tally: Counter[str],
    payloads: Path,
    threads: int,
) -> Trimmed:
    given = None if primers is None else Primers.parse(primers)
    layouts, found = find_payloads(_counted(batches), given, tally=tally, threads=threads)
    count, bases = write_payloads(found, payloads, oriented=bool(layouts))
    pairs, lengths = [str(layout.primers) for layout in layouts], [int(layout.length) for layout in layouts]
    return Trimmed(source, dict(sorted(tally.items())), pairs, lengths, count, part_count(bases))


def trim_files(
    reads: Paths, mates: Paths, primers: str | None, salvage: bool, payloads: Path, threads: int
) -> Trimmed:
    paths, tally = as_paths(reads), Counter[str]()
    if not paths:
        raise InputError("there is nothing to read; give at least one file of reads")
    source = str(paths[0]) + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
    batches = read_batches(paths, as_paths(mates), tally=tally, salvage=salvage)
    return trim_batches(batches, source, primers, tally, payloads, threads)


@contextmanager
def trimmed_in_scratch(
    reads: Paths, mates: Paths, primers: str | None, salvage: bool, threads: int
) -> Iterator[tuple[Path, Trimmed]]:
    """The payloads, alone in a scratch folder, for a command that runs every stage itself."""
    with tempfile.TemporaryDirectory(prefix="dnacodec-") as scratch:
        payloads = Path(scratch, "payloads")
        trimmed = trim_files(reads, mates, primers, salvage, payloads, threads)
        if not read_fates(trimmed.tally):
            raise InputError(
                f"{trimmed.source}: holds no reads; give the sequencer's FASTQ, FASTA or BAM files"
            )
        yield payloads, trimmed
