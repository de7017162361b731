"""Write the files that a decode has confirmed, and the depths of its strands."""

from collections.abc import Sequence
from pathlib import Path

from dnacodec.core.text_rows import text_rows
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.formats.native.extraction import Recovered, safe_name, write_files
from dnacodec.reads.files.writers import open_output

_ROWS_AT_ONCE = 1 << 16


def distinct_names(pools: Sequence[PoolProgress]) -> list[str]:
    """Pools of one name, such as two files in another program's format, are numbered."""
    names = [pool.name for pool in pools]
    return [name if names.count(name) == 1 else f"{name}-{number}" for number, name in enumerate(names, 1)]


def _folders(pools: Sequence[PoolProgress]) -> list[str]:
    """What each pool's paths begin with. Pools whose files' names clash get a folder each."""
    meant = [pool for pool in pools if not pool.aside]
    files = ([*pool.assembly.entries, *filter(None, [pool.assembly.unverified])] for pool in meant)
    tops = [top for each in files for top in {safe_name(item.entry.name).partition("/")[0] for item in each}]
    clash = len(set(tops)) < len(tops)
    return [
        f"{name}/" * (clash or pool.aside) for name, pool in zip(distinct_names(pools), pools, strict=True)
    ]


def named_entries(pools: Sequence[PoolProgress]) -> list[list[tuple[str, Recovered]]]:
    """For each pool, its entries with the paths that they get."""
    return [
        [(folder + safe_name(item.entry.name), item) for item in pool.assembly.entries]
        for folder, pool in zip(_folders(pools), pools, strict=True)
    ]


def write_depths(pools: Sequence[PoolProgress], path: Path) -> None:
    """A table of the recovered strands, named as in the pool's FASTA, with their numbers of reads."""
    with open_output(path) as table:
        table.write(b"pool\tstrand\treads\n")
        for name, pool in zip(distinct_names(pools), pools, strict=True):
            indices, depths = pool.strand_depths()
            for start in range(0, len(indices), _ROWS_AT_ONCE):
                rows = slice(start, start + _ROWS_AT_ONCE)
                table.write(text_rows(f"{name}\tstrand_", indices[rows], "\t", depths[rows], "\n"))


def deliver(pools: Sequence[PoolProgress], folder: Path, overwrite: bool) -> list[Path]:
    """Write the confirmed files, and give their paths. An unconfirmed one replaces an earlier guess."""
    whole = [
        (name, item) for entries in named_entries(pools) for name, item in entries if item.stored is not None
    ]
    if whole:
        write_files(whole, folder, overwrite)
    for own_folder, pool in zip(_folders(pools), pools, strict=True):
        if (guess := pool.assembly.unverified) and not pool.aside:
            write_files([(own_folder + guess.entry.name, guess)], folder, overwrite=True)
    return [folder / name for name, _ in whole]
