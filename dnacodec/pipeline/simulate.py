"""Oligos to simulated or replayed reads."""

from collections.abc import Iterator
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

ChannelSource = str | Path | dict[str, Any]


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


def simulated_batches(oligos: Reads, channel: Channel, depth: float, seed: int) -> Iterator[Reads]:
    """Reads as a sequencer gives them: with no trace of their origin or direction."""
    if seed < 0:
        raise InputError(f"the seed is {seed}; use 0 or more")
    for reads, _ in draw_reads(oligos, channel, depth, np.random.default_rng(seed)):
        yield replace(reads, flags=np.zeros(len(reads), np.uint8))


def simulate(
    fasta: str | Path,
    fastq: str | Path,
    *,
    channel: ChannelSource = "nanopore-r9",
    depth: float = 10,
    seed: int = 0,
) -> int:
    """Write shuffled reads of the oligos in `fasta`, `depth` per oligo on average, and return their number."""
    opened, oligos, count = open_channel(channel), read_sequences(fasta)[1], 0
    with open_output(fastq) as target:
        for reads in simulated_batches(oligos, opened, depth, seed):
            target.write(fastq_records(reads, count))
            count += len(reads)
            progress("Simulating reads", count, round(depth * len(oligos)))
    return count
