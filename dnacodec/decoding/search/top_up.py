"""Where a large pool's first pass is a little short, try its likeliest failed clusters until there are enough.

This comes before the retries, which look at every read again.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dnacodec.core.arrays import ArrayFile
from dnacodec.core.progress import progress
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.first_pass import decoded_clusters, save_candidates
from dnacodec.decoding.store.scratch_files import ClusterFile

_TIERS = ((1, 3, np.inf), (1, 2, 2), (0, 1, 1))
"""An effort, with the fewest and the most reads of the clusters to try at it; the likeliest first."""
_SPARE = 1.01
"""Strands beyond those needed, for the few that are wrong and for blocks that got fewer than their share."""
_BLOCK = 4096
"""Clusters between two looks at the count."""


def top_up(
    pools: Sequence[PoolProgress],
    parts: Sequence[ArrayFile],
    shards: Sequence[Path],
    most_effort: int,
    folder: Path,
    threads: int,
) -> None:
    """Adds to `pools`, and fills `folder` as `decode_shard` would."""
    found = {part: [[pool.pool.no_candidates] for pool in pools] for part in parts}
    files = {part: ClusterFile(part) for part in parts}
    done = {
        part: decoded_clusters(len(files[part]), (shard / part.name for shard in shards)) for part in parts
    }
    for number, pool in enumerate(pools):
        decoder, goal = pool.pool, _SPARE * pool.needed()
        for effort, fewest, most in _TIERS:
            untried = effort > decoder.effort or most < decoder.fewest_reads
            for part, file in files.items() if untried and effort <= most_effort else ():
                sizes = np.diff(file.bounds)
                rows = np.flatnonzero(~done[part] & (sizes >= fewest) & (sizes <= most))
                for first in range(0, len(rows), _BLOCK):
                    if pool.recovered >= goal:
                        break
                    progress("Decoding more strands", pool.recovered, int(goal))
                    chosen, efforts = rows[first : first + _BLOCK], range(effort, effort + 1)
                    more = decoder.decode(
                        file.take(chosen), np.arange(len(chosen)), efforts, threads
                    ).verified()
                    found[part][number].append(more := more.renumbered(chosen))
                    pool.add(more)
                    done[part][more.clusters], pool.effort = True, max(pool.effort, effort)
    for part, by_pool in found.items():
        save_candidates(folder / part.name, map(Candidates.join, by_pool))
