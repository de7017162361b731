"""The last word on a file that has no hash: encode it again, and hold that against the reads."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import Clusters
from dnacodec.core.progress import progress
from dnacodec.decoding.account.abundance import Contest
from dnacodec.decoding.account.blind_spots import blind_doubt, not_shown
from dnacodec.decoding.account.cycles import Cycles
from dnacodec.decoding.account.rivals import Rivals, RivalSearch
from dnacodec.decoding.account.stories import MINOR_SHARE, Bunching, Story, stories
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.formats.peers.hashless_format import as_file
from dnacodec.formats.protocol import Assembly


class Hearing(NamedTuple):
    depths: np.ndarray
    cycles: Cycles
    stories: list[Story]


def _heard(search: RivalSearch, parts: np.ndarray | None, slabs: Iterable[Clusters], threads: int) -> Hearing:
    cycles, bunching = Cycles(search.strands), Bunching(search.strands)
    depths, rivals = np.zeros(len(search.strands), np.int64), []
    for clusters in slabs:
        progress("Holding the file against the reads", int(depths.sum()))
        assigned = search.design.assign(clusters.reads, threads)
        np.add.at(depths, assigned.oligos[assigned.oligos >= 0], 1)
        cycles.add(assigned)
        bunching.add(assigned)
        rivals.append(search.among(clusters, assigned, threads))
    merged = Rivals.merged(rivals)
    loci = search.pool.format.loci(search.indices[merged.rows])
    return Hearing(depths, cycles, stories(merged, depths, bunching, parts, loci))


def _told(story: Story) -> str:
    share = f"about {story.share:.0%} of the reads" if story.share >= 0.01 else "under 1% of the reads"
    if story.unrelated:
        return f"{story.strands:,} strands of another file with the same parameters, at {share}"
    return f"a second version of the file, which differs in {story.strands:,} strands and has {share} there"


def _mixture(story: Story) -> str:
    two = "two files, or two versions of one" if story.unrelated else "two versions of the file"
    two += " (or a faulty cycle makes it seem so)" * story.cycle
    return (
        f"the reads hold {two}, which differ in at least {story.strands:,} strands, and a blend of them cannot be "
        "ruled out; sequence them apart, or give each its own primers"
    )


def _doubt(story: Story) -> str:
    if story.unrelated and story.share > 1 - MINOR_SHARE:
        return (
            f"{story.strands:,} well-read strands are not what the file gives when it is encoded again; check "
            "--codec and --size, and whether the sample holds two files"
        )
    return _mixture(story)


def confirm(pool: PoolProgress, slabs: Iterable[Clusters], threads: int) -> list[Story]:
    """Withdraw the pool's file unless the reads bear it out. Gives the other files that they tell of."""
    assembly, rewritten = pool.assembly, pool.assembly.rewritten
    assert rewritten is not None
    search = RivalSearch(pool, rewritten.indices, rewritten.strands, rewritten.lead)
    hearing, file = _heard(search, rewritten.parts, slabs, threads), assembly.entries[0]
    content, doubt = bytes(file.stored or b""), None
    if not assembly.hashed:
        doubt = blind_doubt(pool, content, rewritten, hearing.cycles, hearing.depths > 0, threads)
        doubt = doubt and f"{doubt}; sequence it again, or give --sha256 if you know it"
        doubt = doubt or next((_doubt(story) for story in hearing.stories if not story.outvoted), None)
    if doubt:
        guess = as_file(f"{file.entry.name}.unverified", content)
        pool.assembly = Assembly(unverified=guess, doubt=doubt, settled=True)
    else:
        remarks = [f"the reads also hold {_told(story)}" for story in hearing.stories]
        pool.assembly = replace(assembly, note="; ".join(filter(None, [assembly.note, *remarks])))
    return hearing.stories


def blame(pool: PoolProgress, found: Candidates, slabs: Iterable[Clusters], threads: int) -> None:
    """After a failure, name the cause if it is a second file or a failed cycle, which no depth would mend.

    The most read strands of `found` stand for the design.
    """
    found = found.take(np.flatnonzero(Contest.of(found.strands, found.depths).leading))
    if len(found) < pool.shape.data_strands:
        return
    found = found.take(np.argsort(found.strands.indices))
    search = RivalSearch(pool, found.strands.indices, pool.decoder.spell(found), 0)
    hearing = _heard(search, None, slabs, threads)
    doubts = [_mixture(story) for story in hearing.stories if story.share >= MINOR_SHARE]
    if (failed := hearing.cycles.failed()).any() and 2 * pool.recovered < len(found):
        doubts.append(f"{not_shown(failed)}; sequence it again")
    if doubts:
        pool.assembly = replace(pool.assembly, doubt=doubts[0], settled=True)
