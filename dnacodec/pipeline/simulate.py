"""Oligos to simulated or replayed reads."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dnacodec.channels.replay import Replay
from dnacodec.channels.spec import load_channel
from dnacodec.channels.storage import Channel, draw_reads
from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.errors import InputError
from dnacodec.core.progress import progress
from dnacodec.reads.files.sources import read_clusters, read_sequences
from dnacodec.reads.files.writers import fastq_records, open_output
from dnacodec.reads.trimming.pairs import merge_pairs

ChannelSource = str | Path | dict[str, Any]
_FASTQ_LINES = 4


def open_channel(source: ChannelSource) -> Channel:
    """Like `load_channel`, with the real reads of a replay read in."""
    channel = load_channel(source)
    if channel.replay_files is None:
        return channel
    clusters, design = channel.replay_files
    real, strands = Clusters.join(list(read_clusters(clusters))), read_sequences(design)[1]
    try:
        replay = Replay.of(real, strands)
    except InputError as error:
        raise InputError(f"{clusters} and {design}: {error}") from error
    return replace(channel, replay=replay)


def _sequenced_batches(oligos: Reads, channel: Channel, depth: float, seed: int) -> Iterator[Reads]:
    """Reads as a sequencer gives them: with no trace of their origin or direction."""
    if seed < 0:
        raise InputError(f"the seed is {seed}; use 0 or more")
    for reads, _ in draw_reads(oligos, channel, depth, np.random.default_rng(seed)):
        yield replace(reads, flags=np.zeros(len(reads), np.uint8))


def _mates(reads: Reads) -> tuple[Reads, Reads]:
    return reads.part(0, len(reads) // 2), reads.part(len(reads) // 2, len(reads))


def simulated_batches(oligos: Reads, channel: Channel, depth: float, seed: int) -> Iterator[Reads]:
    """What reading the output of `simulate` gives: mates are merged where they overlap."""
    for reads in _sequenced_batches(oligos, channel, depth, seed):
        yield merge_pairs(*_mates(reads), Counter()) if channel.library.paired else reads


def _interleaved_records(reads: Reads, first: int) -> bytes:
    """Mates follow each other, under one name."""
    lines = [np.array(fastq_records(mates, first).split(b"\n")[:-1], object) for mates in _mates(reads)]
    return b"\n".join(np.hstack([each.reshape(-1, _FASTQ_LINES) for each in lines]).ravel()) + b"\n"


def simulate(
    fasta: str | Path,
    fastq: str | Path,
    *,
    channel: ChannelSource = "nanopore-r9",
    depth: float = 10,
    seed: int = 0,
    mates: str | Path | None = None,
) -> int:
    """Write shuffled reads of the oligos in `fasta`, `depth` per oligo on average, and return their number.

    In a paired channel `depth` counts pairs. Second mates go to `mates`, or each follows its first in `fastq`.
    """
    opened, oligos, count = open_channel(channel), read_sequences(fasta)[1], 0
    paired = opened.library.paired
    if mates is not None and not paired:
        raise InputError(f"{mates}: the channel has no second mates; set 'paired' in it, or name one file")
    if mates is not None and Path(mates).resolve() == Path(fastq).resolve():
        raise InputError(f"{mates}: is named for both mates; name two files, or one alone to interleave them")
    with ExitStack() as stack:
        targets = [stack.enter_context(open_output(path)) for path in (fastq, mates) if path is not None]
        for reads in _sequenced_batches(oligos, opened, depth, seed):
            if mates is None:
                targets[0].write((_interleaved_records if paired else fastq_records)(reads, count))
            else:
                for target, half in zip(targets, _mates(reads), strict=True):
                    target.write(fastq_records(half, count))
            count += len(reads) // (1 + paired)
            progress("Simulating reads", count, round(depth * len(oligos)))
    return count * (1 + paired)
