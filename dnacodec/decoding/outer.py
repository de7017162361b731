"""The last decoding stage: outer decoding, retries where they are needed, and the files that are confirmed."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from dnacodec.core.arrays import ArrayFile
from dnacodec.core.text_rows import text_rows
from dnacodec.decoding.account.unexplained_reads import first_leftovers
from dnacodec.decoding.explain.piece_coverage import sampled_coverage
from dnacodec.decoding.model.calibrate import LARGE_POOL, Calibration
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.retry import retry
from dnacodec.decoding.retry_state import Retry
from dnacodec.decoding.search.first_pass import load_candidates
from dnacodec.decoding.search.top_up import top_up
from dnacodec.formats.native.extraction import Recovered, safe_name, write_files
from dnacodec.reads.files.writers import open_output

_CONTAMINANT_SHARE = 0.1
"""Of the decoded reads. Index hopping and carry-over stay far below this, and a pool that was meant above it."""
_ROWS_AT_ONCE = 1 << 16


def is_contaminant(pool: PoolProgress, pools: Sequence[PoolProgress]) -> bool:
    """Whether a pool is only a contaminant: a small share of the run, and far from recoverable."""
    rare = pool.payloads() < _CONTAMINANT_SHARE * sum(each.payloads() for each in pools)
    return rare and not pool.complete and 2 * pool.recovered < pool.shape.data_strands


def recover_pools(
    calibration: Calibration, parts: Sequence[ArrayFile], shards: Sequence[Path], threads: int
) -> list[PoolProgress]:
    """`parts` are the cluster files, and `shards` the folders that `decode_shard` filled."""
    pools = [PoolProgress(pool, effort=pool.effort) for pool in calibration.pools]
    for path in (shard / part.name for part in parts for shard in shards):
        for pool, found in zip(pools, load_candidates(path), strict=True):
            pool.add(found)
            pool.doubtful.append(found.doubtful())
    for pool, found in zip(pools, load_candidates(shards[0] / parts[0].name), strict=True):
        pool.pieces = sampled_coverage(pool.pool, parts[0], found)
    with tempfile.TemporaryDirectory(prefix="dnacodec-") as scratch:
        if any(pool.shape.data_strands > LARGE_POOL and not is_contaminant(pool, pools) for pool in pools):
            top_up(pools, parts, shards, calibration.most_effort, Path(scratch), threads)
            shards = [*shards, Path(scratch)]
        for number, pool in enumerate(pools):
            if not (pool.assemble(threads) or is_contaminant(pool, pools) or pool.check_parameters()):
                state = Retry.start(pool, calibration.most_effort, threads)
                retry(state, first_leftovers(state, parts, shards, number))
    return pools


def named_entries(pools: Sequence[PoolProgress]) -> list[list[tuple[str, Recovered]]]:
    """For each pool, its entries with the paths that they get. Pools whose names clash get a folder each."""
    named = [[(safe_name(item.entry.name), item) for item in pool.assembly.entries] for pool in pools]
    tops = [top for entries in named for top in {name.partition("/")[0] for name, _ in entries}]
    if len(set(tops)) == len(tops):
        return named
    folders = [pool.shape.name for pool in pools]
    folders = [
        name if folders.count(name) == 1 else f"{name}-{number + 1}" for number, name in enumerate(folders)
    ]
    return [
        [(f"{folder}/{name}", item) for name, item in entries]
        for folder, entries in zip(folders, named, strict=True)
    ]


def write_depths(pools: Sequence[PoolProgress], path: Path) -> None:
    """A table of the recovered strands, named as in the pool's FASTA, with their numbers of reads."""
    with open_output(path) as table:
        table.write(b"pool\tstrand\treads\n")
        for pool in pools:
            indices, depths = pool.strand_depths()
            for start in range(0, len(indices), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                table.write(text_rows(f"{pool.shape.name}\tstrand_", indices[rows], "\t", depths[rows], "\n"))


def deliver(pools: Sequence[PoolProgress], folder: Path, overwrite: bool) -> list[Path]:
    """Write the confirmed files, and give their paths. An unconfirmed one replaces an earlier guess."""
    whole = [
        (name, item) for entries in named_entries(pools) for name, item in entries if item.stored is not None
    ]
    if whole:
        write_files(whole, folder, overwrite)
    for guess in filter(None, (pool.assembly.unverified for pool in pools)):
        write_files([(guess.entry.name, guess)], folder, overwrite=True)
    return [folder / name for name, _ in whole]
