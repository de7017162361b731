"""The last stage: outer decoding, rescue where it is needed, and the files that pass their hashes."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dnacodec.pipeline.decode.calibrate import Calibration
from dnacodec.pipeline.decode.inner import load_calls
from dnacodec.pipeline.decode.pool_progress import Harvest
from dnacodec.pipeline.decode.retry.loop import Rescue
from dnacodec.pool.extraction import Recovered, safe_name
from dnacodec.pool.strands import VERIFIED
from dnacodec.reads.files.writers import open_output

_TRACE_SHARE = 0.1


def is_trace(harvest: Harvest, harvests: Sequence[Harvest]) -> bool:
    """Whether a pool is only a contaminant: a small share of the run, and far from recoverable."""
    rare = harvest.payloads() < _TRACE_SHARE * sum(each.payloads() for each in harvests)
    return rare and not harvest.complete and 2 * harvest.recovered < harvest.pool.label.data_strands


def gather(
    calibration: Calibration, parts: Sequence[Path], shards: Sequence[Path], threads: int
) -> list[Harvest]:
    """`parts` are the cluster files, and `shards` the folders that `decode_shard` filled."""
    harvests = [Harvest(pool, effort=pool.effort) for pool in calibration.pools]
    for path in (shard / part.name for part in parts for shard in shards):
        for harvest, calls in zip(harvests, load_calls(path), strict=True):
            harvest.add(calls)
            harvest.doubtful.append(calls.strands.take(np.flatnonzero(calls.strands.evidence < VERIFIED)))
    for number, harvest in enumerate(harvests):
        if not harvest.assemble(threads) and not is_trace(harvest, harvests):
            with tempfile.TemporaryDirectory(prefix="dnacodec-") as scratch:
                rescue = Rescue(harvest, calibration.most_effort, Path(scratch), threads)
                rescue.run(rescue.first_leftovers(parts, shards, number))
    return harvests


def named_entries(harvests: Sequence[Harvest]) -> list[list[tuple[str, Recovered]]]:
    """For each pool, its entries with the paths that they get. Pools whose names clash get a folder each."""
    named = [[(safe_name(item.entry.name), item) for item in harvest.entries] for harvest in harvests]
    tops = [top for entries in named for top in {name.partition("/")[0] for name, _ in entries}]
    if len(set(tops)) == len(tops):
        return named
    folders = [harvest.pool.label.name for harvest in harvests]
    folders = [
        name if folders.count(name) == 1 else f"{name}-{number + 1}" for number, name in enumerate(folders)
    ]
    return [
        [(f"{folder}/{name}", item) for name, item in entries]
        for folder, entries in zip(folders, named, strict=True)
    ]


def write_depths(harvests: Sequence[Harvest], path: Path) -> None:
    """A table of the recovered strands, named as in the pool's FASTA, with their numbers of reads."""
    with open_output(path) as table:
        table.write(b"pool\tstrand\treads\n")
        for harvest in harvests:
            name, rows = (
                harvest.pool.label.name,
                zip(*map(np.ndarray.tolist, harvest.strand_depths()), strict=True),
            )
            table.writelines(f"{name}\tstrand_{index}\t{depth}\n".encode() for index, depth in rows)
