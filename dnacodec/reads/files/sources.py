"""The first stage of reading: whatever the sequencing facility delivered, as batches of reads."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.errors import InputError
from dnacodec.reads.files.delivery import list_sources
from dnacodec.reads.files.records import PARENT, READ, SALVAGE_ADVICE, SEPARATOR, Records, read_records
from dnacodec.reads.tally import DUPLEX_PARENT, EMPTY, TOO_LONG
from dnacodec.reads.trimming.pairs import merge_pairs, pair_keys

LONGEST_READ = 1_000_000
_LEAST_BATCH_BASES = 1 << 21
_NAMES_COMPARED = 64


def _usable(records: Records, tally: Counter[str]) -> np.ndarray:
    """Which records are reads to keep. The others are counted."""
    lengths, ordinary = records.reads.lengths, records.kinds == READ
    empty, too_long = ordinary & (lengths == 0), ordinary & (lengths > LONGEST_READ)
    for fate, dropped in ((EMPTY, empty), (TOO_LONG, too_long), (DUPLEX_PARENT, records.kinds == PARENT)):
        if dropped.any():
            tally[fate] += int(dropped.sum())
    return ordinary & ~empty & ~too_long


def _where(reads: Reads, kept: np.ndarray) -> Reads:
    return reads if kept.all() else reads.take(np.flatnonzero(kept))


def _is_interleaved(records: Records) -> bool:
    """Whether FASTQ records come two to a name."""
    keys = pair_keys(records.part(0, min(len(records), _NAMES_COMPARED)))
    same = keys[:-1] == keys[1:]
    if len(keys) < 4 or not len(records.reads.qualities):
        return False
    return bool(same[::2].all() and same[1::2].mean() < 0.5)  # SRA's first spots, .1 to .3, share a key.


def _single_file(batches: Iterator[Records], tally: Counter[str]) -> Iterator[Reads]:
    interleaved = None
    waiting, waiting_keys = Reads.of([]), np.empty(0, np.int64)
    for records in batches:
        interleaved = _is_interleaved(records) if interleaved is None else interleaved
        usable = _usable(records, tally)
        reads = _where(records.reads, usable)
        if not interleaved:
            yield reads
            continue
        reads, keys = Reads.join([waiting, reads]), np.concatenate([waiting_keys, pair_keys(records)[usable]])
        same = keys[:-1] == keys[1:]
        places = np.arange(len(same))
        into_run = places - np.maximum.accumulate(np.where(same, -1, places))
        firsts = np.flatnonzero(into_run % 2 == 1)
        alone = np.setdiff1d(np.arange(len(reads)), np.concatenate([firsts, firsts + 1]))
        last = alone == len(reads) - 1  # Its mate may open the next batch.
        waiting, waiting_keys = reads.take(alone[last]), keys[alone[last]]
        yield merge_pairs(reads.take(firsts), reads.take(firsts + 1), tally)
        yield reads.take(alone[~last])
    yield waiting


def _in_step(
    firsts: Iterator[Records], seconds: Iterator[Records]
) -> Iterator[tuple[Records | None, Records | None]]:
    """Equal numbers of records from both files; None for a file that has ended."""
    first, second = next(firsts, None), next(seconds, None)
    while first and second:
        count = min(len(first), len(second))
        yield first.part(0, count), second.part(0, count)
        first = first.part(count, len(first)) or next(firsts, None)
        second = second.part(count, len(second)) or next(seconds, None)
    yield from ((rest, None) for rest in itertools.chain([first], firsts) if rest)
    yield from ((None, rest) for rest in itertools.chain([second], seconds) if rest)


def _paired_files(path: Path, mate: Path, sure: bool, tally: Counter[str], salvage: bool) -> Iterator[Reads]:
    files = [read_records(each, tally if salvage else None) for each in (path, mate)]
    advice = f"give the R1 and R2 files of one run, unfiltered, {SALVAGE_ADVICE}"
    seen, paired = 0, True
    for first, second in _in_step(*files):
        if not seen and not sure:
            # Unrelated files can share names too, but then their reads do not overlap.
            paired = bool(first and second and _look_like_mates(first, second))
        if not (first and second and paired):
            if paired and not salvage:
                ended, other = (mate, path) if first else (path, mate)
                raise InputError(f"{ended}: ends after record {seen}, but its mate {other} goes on; {advice}")
            yield from (_where(each.reads, _usable(each, tally)) for each in (first, second) if each)
            seen += 1
            continue
        matched = pair_keys(first) == pair_keys(second)
        if not (salvage or matched.all()):
            row = int(matched.argmin())
            raise InputError(
                f"{mate}: record {seen + row + 1} is '{second.name(row)}', "
                f"but in {path} it is '{first.name(row)}'; {advice}"
            )
        usable = _usable(first, tally), _usable(second, tally)
        whole = matched & usable[0] & usable[1]
        yield merge_pairs(_where(first.reads, whole), _where(second.reads, whole), tally)
        yield _where(first.reads, usable[0] & ~whole)
        yield _where(second.reads, usable[1] & ~whole)
        seen += len(first)


def _look_like_mates(first: Records, second: Records) -> bool:
    count = min(len(first), _NAMES_COMPARED)
    first, second = first.part(0, count), second.part(0, count)
    if not np.array_equal(pair_keys(first), pair_keys(second)):
        return False
    return len(merge_pairs(first.reads, second.reads, Counter())) < 1.75 * count


def read_batches(
    paths: Iterable[str | Path],
    mates: Iterable[str | Path] = (),
    *,
    tally: Counter[str],
    salvage: bool = False,
) -> Iterator[Reads]:
    """The reads of files, folders and '-' (standard input), a few megabytes at a time, pairs merged.

    `tally` counts the reads that are not passed on; `find_payloads` counts the rest. With `salvage`,
    damaged records are skipped, a damaged archive is read up to the damage, and reads whose mate
    is missing are used alone.
    """
    held: list[Reads] = []
    held_bases = 0
    for path, mate, sure in list_sources(paths, mates):
        if mate is None:
            batches = _single_file(read_records(path, tally if salvage else None), tally)
        else:
            batches = _paired_files(path, mate, sure, tally, salvage)
        for reads in filter(len, batches):
            held.append(reads)
            held_bases += len(reads.bases)
            if held_bases >= _LEAST_BATCH_BASES:
                yield Reads.join(held)
                held, held_bases = [], 0
    if held:
        yield Reads.join(held)


def read_sequences(path: str | Path) -> tuple[list[str], Reads]:
    """The names and sequences of a design or a pool. Sequences with no name are numbered from 1."""
    names: list[str] = []
    batches = []
    for records in read_records(Path(path)):
        kept = records.reads.lengths > 0
        for row in np.flatnonzero(kept).tolist():
            names.append(records.name(row) or str(len(names) + 1))
        batches.append(_where(records.reads, kept))
    if not names:
        raise InputError(f"{path}: holds no sequence; give FASTA, or one sequence a line")
    return names, Reads.join(batches)


def read_clusters(path: str | Path) -> Iterator[Clusters]:
    """Batches of the clusters in a CNR file, where a line of '=' opens each. Empty ones are kept."""
    unfinished, opened = Reads.of([]), False
    for records in read_records(Path(path)):
        separators = records.kinds == SEPARATOR
        if records.name(0):
            raise InputError(f"{path}: holds reads, not clusters; run 'dnacodec cluster' on it first")
        kept = records.reads.lengths > 0
        reads = Reads.join([unfinished, _where(records.reads, kept)])
        bounds = len(unfinished) + np.cumsum(kept)[separators]
        if opened or not separators[0]:
            bounds = np.concatenate([[0], bounds])
        if len(bounds) > 1:
            yield Clusters(reads.part(0, bounds[-1]), bounds)
        unfinished, opened = reads.part(bounds[-1], len(reads)), True
    if opened:
        yield Clusters(unfinished, np.array([0, len(unfinished)]))
