"""Oligos to simulated or replayed reads."""

import io
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from dnacodec.channels.replay import Replay
from dnacodec.channels.spec import load_channel
from dnacodec.channels.storage import BATCH_READS, Channel, Run
from dnacodec.core.batches import Clusters, Reads
from dnacodec.core.errors import InputError
from dnacodec.core.files import as_paths, atomic_path, check_writable
from dnacodec.core.progress import LOG, progress
from dnacodec.core.threads import usable_threads
from dnacodec.pipeline.pcr_selection import pcr_yields
from dnacodec.reads.files.fastq_text import fastq_text
from dnacodec.reads.files.sources import read_clusters, read_oligos
from dnacodec.reads.files.writers import open_output
from dnacodec.reads.in_order import map_in_order
from dnacodec.reads.trimming.pairs import merge_pairs

ChannelSource = str | Path | dict[str, Any]


def open_channel(source: ChannelSource) -> Channel:
    """Like `load_channel`, with the real reads of a replay read in."""
    channel = load_channel(source)
    if channel.replay_files is None:
        return channel
    clusters, design = channel.replay_files
    real, strands = Clusters.join(list(read_clusters(clusters))), read_oligos(design)
    try:
        replay = Replay.of(real, strands)
    except InputError as error:
        raise InputError(f"{clusters} and {design}: {error}") from error
    return replace(channel, replay=replay)


def _run(oligos: Reads, channel: Channel, depth: float, seed: int, yields: np.ndarray | None = None) -> Run:
    if seed < 0:
        raise InputError(f"the seed is {seed}; use 0 or more")
    return Run(oligos, channel, depth, np.random.default_rng(seed), yields)


def _selected(
    fastas: list[Path], select: Sequence[str], channel: Channel, threads: int
) -> tuple[Reads, np.ndarray | None]:
    """The oligos that PCR yields, and how much of each."""
    if not fastas:
        raise InputError("there are no oligos to simulate; give at least one FASTA")
    batches = [read_oligos(fasta, threads) for fasta in fastas]
    oligos = Reads.join(batches) if batches[1:] else batches[0]
    if not select:
        if channel.cross_talk:
            LOG.warning("the channel's cross_talk has no effect, since no pool is selected from a tube")
        return oligos, None
    yields = pcr_yields(oligos, fastas, select, channel.cross_talk)
    return oligos.take(rows := np.flatnonzero(yields)), yields[rows]


def _mates(reads: Reads) -> tuple[Reads, Reads]:
    return reads.part(0, len(reads) // 2), reads.part(len(reads) // 2, len(reads))


def simulated_batches(oligos: Reads, channel: Channel, depth: float, seed: int) -> Iterator[Reads]:
    """What reading the output of `simulate` gives: no trace of origin or direction, and mates merged."""
    run = _run(oligos, channel, depth, seed)
    for drawn, _, _ in map(run.batch, run.batches):
        reads = replace(drawn, flags=np.zeros(len(drawn), np.uint8))
        yield merge_pairs(*_mates(reads), Counter()) if channel.library.paired else reads


def _texts(run: Run, number: int, files: int) -> list[bytes]:
    """A batch's records for each file. Mates have one name, and in one file they follow each other."""
    reads, paired = run.batch(number)[0], run.channel.library.paired
    names = number * BATCH_READS + np.arange(len(reads) // (1 + paired))
    if files == 2:
        return [fastq_text(half, names) for half in _mates(reads)]
    if paired:
        reads, names = reads.take(np.arange(len(reads)).reshape(2, -1).T.ravel()), names.repeat(2)
    return [fastq_text(reads, names)]


def _gzip_member(text: bytes) -> bytes:
    from xopen import xopen

    packed = io.BytesIO()
    with xopen(packed, "wb", format="gz", compresslevel=1, threads=0) as target:
        target.write(text)
    return packed.getvalue()


@contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    """A gzip file takes members that are compressed already; any other takes text."""
    if path.suffix != ".gz":
        with open_output(path) as target:
            yield target
        return
    with atomic_path(path) as scratch, scratch.open("wb") as members:
        yield members
        if not members.tell():
            members.write(_gzip_member(b""))


def simulate(
    fasta: Sequence[str | Path] | str | Path,
    fastq: str | Path,
    *,
    channel: ChannelSource = "nanopore-r9",
    depth: float = 10,
    seed: int = 0,
    mates: str | Path | None = None,
    threads: int | None = None,
    select: Sequence[str] | str = (),
) -> int:
    """Write shuffled, simulated reads of some oligos, and return their number.

    Args:
        fasta: The oligos with their primers, from any program. Several files are mixed.
        fastq: The file of reads to write, compressed if its name ends in .gz, .bz2, .xz or .zst.
        channel: The errors, loss and skew, as a shipped channel's name, a channel file, or its keys in a dict.
        depth: The mean number of reads per oligo. In a paired channel it counts pairs.
        seed: Within a release, the same seed gives the same reads.
        mates: The file for a paired channel's second mates. By default each follows its first in `fastq`.
        threads: The most threads to use; by default one for each usable core.
        select: The pools that PCR picks from the oligos. Each is a primer pair, or a name in STEM.primers.tsv.
    """
    threads = usable_threads(threads)
    check_writable(fastq, fasta)
    if mates is not None:
        check_writable(mates, fasta)
    opened, choices = open_channel(channel), [select] if isinstance(select, str) else select
    oligos, yields = _selected(list(map(Path, as_paths(fasta))), choices, opened, threads)
    if mates is not None and not opened.library.paired:
        raise InputError(f"{mates}: the channel has no second mates; set 'paired' in it, or name one file")
    if mates is not None and Path(mates).resolve() == Path(fastq).resolve():
        raise InputError(f"{mates}: is named for both mates; name two files, or one alone to interleave them")
    run, paths = (
        _run(oligos, opened, depth, seed, yields),
        [Path(path) for path in (fastq, mates) if path is not None],
    )

    def blocks(number: int) -> list[bytes]:
        texts = zip(_texts(run, number, len(paths)), paths, strict=True)
        return [_gzip_member(text) if path.suffix == ".gz" else text for text, path in texts]

    with ExitStack() as stack:
        targets = [stack.enter_context(_opened(path)) for path in paths]
        for done, made in enumerate(map_in_order(blocks, iter(run.batches), threads), 1):
            for target, block in zip(targets, made, strict=True):
                target.write(block)
            progress("Simulating reads", min(done * BATCH_READS, len(run.order)), len(run.order))
    return len(run.order) * (1 + opened.library.paired)
