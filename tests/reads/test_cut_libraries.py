"""Reads that cover part of a strand: mates that barely meet, and libraries of pieces. All are simulated."""

from collections import Counter

import numpy as np
import pytest

import dnacodec
from dnacodec.core.batches import OPEN_END, OPEN_START, Reads
from dnacodec.reads import tally as fates
from dnacodec.reads.primers import DEFAULT_PRIMERS
from dnacodec.reads.trimming.kits import RAPID_ADAPTER
from dnacodec.reads.trimming.pairs import merge_pairs
from dnacodec.reads.trimming.payloads import Trimmer
from tests.pipeline.lab import files_in, make_pool
from tests.reads.formats import fastq, mates_of
from tests.reads.simulated import ADAPTER, Pool, noisy, random_letters, turned

SHIPPED = (DEFAULT_PRIMERS.forward, DEFAULT_PRIMERS.reverse)
OPEN = OPEN_START | OPEN_END


def trim(reads, mates=None, strand_length=None):
    tally = Counter()
    batch = merge_pairs(Reads.of(reads), Reads.of(mates), tally) if mates else Reads.of(reads)
    trimmer = Trimmer(None, tally, strand_length=strand_length)
    payloads = Reads.join(list(trimmer.payloads([batch])))
    assert sum(fates.read_fates(tally).values()) == len(reads) + len(mates or ())
    return trimmer, payloads


def share_within(payloads, pool):
    text = " ".join([*pool.payloads, *map(turned, pool.payloads)])
    return np.mean([payload in text for payload in payloads.letters()])


@pytest.mark.parametrize("primers", [SHIPPED, None, ("", "")])
@pytest.mark.parametrize("overlap", [1, 4, 11])
def test_mates_with_a_short_overlap_are_joined(rng, primers, overlap):
    pool = Pool(rng, 100, 160 - overlap + 40 * (primers == ("", "")), primers)
    trimmer, payloads = trim(*mates_of(pool.reads(2)))
    assert pool.exact(payloads.letters()) == len(payloads) == trimmer.tally[fates.MERGED] == 200
    assert not payloads.flags.any()
    assert trimmer.open_share == 0


def test_a_molecule_with_a_deletion_is_joined_where_its_mates_agree_and_a_chimera_is_not(rng):
    pool = Pool(rng, 100, 152, SHIPPED)
    firsts, seconds = mates_of([*pool.oligos, pool.oligos[0][:50] + pool.oligos[0][52:]])
    _, payloads = trim([*firsts, firsts[1]], [*seconds, seconds[2]])
    halves = [pool.payloads[1][:80], pool.payloads[2][-80:]]
    assert payloads.letters() == [*pool.payloads, pool.payloads[0][:30] + pool.payloads[0][32:], *halves]


def test_a_gap_is_filled_with_unknown_bases_only_when_its_length_is_known(rng):
    pool = Pool(rng, 50, 166, SHIPPED)
    _, payloads = trim(*mates_of(pool.oligos), strand_length=lambda _: [166])
    assert payloads.letters() == [payload[:80] + "N" * 6 + payload[86:] for payload in pool.payloads]
    for length in ([], [240]):
        trimmer, payloads = trim(*mates_of(pool.oligos), strand_length=lambda _, length=length: length)
        assert (len(payloads), trimmer.open_share) == (100, 1)


@pytest.mark.parametrize("primers", [SHIPPED, None])
@pytest.mark.parametrize(("lengths", "depths"), [((60, 154), (10, 1)), ((100, 150, 156), (2, 2, 2))])
def test_pools_of_other_lengths_are_joined_beside_one_that_merges(rng, primers, lengths, depths):
    primers = primers or (random_letters(rng, 20), random_letters(rng, 20))
    pools = [Pool(rng, 100, length, primers) for length in lengths]
    molecules = [read for pool, depth in zip(pools, depths, strict=True) for read in pool.reads(depth)]
    trimmer, payloads = trim(*mates_of(list(rng.permutation(molecules))))
    for pool, depth in zip(pools, depths, strict=True):
        assert 90 * depth <= pool.exact(payloads.letters()) <= 100 * depth
    assert {lengths[0], lengths[-1]} <= {layout.length for layout in trimmer.layouts}


def test_a_pool_is_recovered_from_mates_with_a_gap(rng, tmp_path):
    files = {"note": rng.bytes(600)}
    oligos = make_pool(tmp_path, files) * 6
    for mate, side in enumerate(mates_of(oligos, (len(oligos[0]) - 6) // 2)):
        (tmp_path / f"{mate}.fq").write_text(fastq([noisy(rng, read, 0.001) for read in side]))
    report = dnacodec.decode([tmp_path / "0.fq", tmp_path / "1.fq"], tmp_path / "out", threads=1).report
    assert (files_in(tmp_path / "out"), report["primers"][0]["length"]) == (files, len(oligos[0]) - 40)


@pytest.mark.parametrize("primers", [SHIPPED, None])
@pytest.mark.parametrize(("known", "deepest"), [(True, 110), (False, 110), (False, 60)])
def test_a_transposases_adapter_is_cut_and_is_no_primer(rng, primers, known, deepest):
    pool, adapter = Pool(rng, 60, primers=primers), RAPID_ADAPTER if known else random_letters(rng, 30)
    trimmer, payloads = trim([adapter + read[rng.integers(20, deepest) :] for read in pool.reads(10)])
    (layout,) = trimmer.layouts
    assert {layout.primers.forward, layout.primers.reverse} == {pool.forward, pool.reverse}
    assert (trimmer.fragmented, len(payloads), share_within(payloads, pool)) == (True, 600, 1)
    strands = pool.payloads if layout.primers.forward == pool.forward else list(map(turned, pool.payloads))
    assert np.mean(payloads.flags & OPEN > 0) > 0.99  # A few bases can look like a primer's end by chance.
    pieces = payloads.take(np.flatnonzero(payloads.flags & OPEN))
    for payload, flags in zip(pieces.letters(), pieces.flags, strict=True):
        assert any(
            (str.endswith if flags & OPEN_START else str.startswith)(each, payload) for each in strands
        )


def test_pieces_cut_at_both_ends_are_kept_without_a_primer(rng):
    pool, mosaic = Pool(rng, 60, primers=SHIPPED), "AGATGTGTATAAGAGACAG"
    cuts = zip(pool.reads(10), rng.integers(15, 80, 600), rng.integers(110, 177, 600), strict=True)
    trimmer, payloads = trim(
        [(read[start:stop] + turned(mosaic) + "G" * 150)[:150] for read, start, stop in cuts]
    )
    assert (trimmer.fragmented, len(payloads), set(payloads.flags & OPEN)) == (True, 600, {OPEN})
    assert share_within(payloads, pool) > 0.85


def tailed(rng, insert):
    return insert + "".join(rng.choice(list("CT"), rng.integers(6, 9)))


@pytest.mark.parametrize("oligos", [40, 4000])
def test_tails_are_cut_from_broken_strands(rng, oligos):
    """In the larger pool no two reads overlap, and only their lengths show that they are pieces."""
    pool = Pool(rng, oligos, 150, ("", ""))
    starts = rng.integers(0, 130, 400)
    pieces = [pool.oligos[rng.integers(oligos)][start : rng.integers(start + 20, 151)] for start in starts]
    trimmer, payloads = trim(*mates_of([tailed(rng, piece) for piece in pieces], 150))
    assert (trimmer.fragmented, set(payloads.flags)) == (True, {OPEN})
    for payload, piece in zip(payloads.letters(), pieces, strict=True):
        assert piece.startswith(payload)
        assert len(payload) >= len(piece) - 2


def test_tails_are_cut_from_whole_strands(rng):
    pool = Pool(rng, 100, 80, ("", ""))
    trimmer, payloads = trim([(tailed(rng, read) + ADAPTER + "G" * 50)[:150] for read in pool.reads(4)])
    assert (trimmer.fragmented, set(payloads.flags), share_within(payloads, pool)) == (False, {OPEN_END}, 1)


def test_whole_strands_are_not_taken_for_pieces(rng):
    genome, pool = random_letters(rng, 3000), Pool(rng, 300, 150, ("", ""))
    spike = [genome[start : start + 150] for start in rng.integers(0, 2800, 100)]
    overlapping = [noisy(rng, genome[start : start + 100], 0.1) for start in range(0, 2900, 25)] * 3
    several = [read for length in (80, 120, 200) for read in Pool(rng, 50, length, ("", "")).reads(3, 0.02)]
    joined = [
        read + other * (row % 2)
        for row, (read, other) in enumerate(zip(pool.reads(2), pool.reads(2), strict=True))
    ]
    for reads in (pool.oligos + spike, overlapping, several, joined):
        trimmer, payloads = trim(reads)
        assert (trimmer.fragmented, payloads.letters()) == (False, reads)


def test_foreign_reads_do_not_count_as_short_reads_of_the_pool(rng):
    genome, pool = random_letters(rng, 3000), Pool(rng, 100, 120, SHIPPED)
    foreign = [genome[start : start + 400] for start in rng.integers(0, 2600, 400)]
    trimmer, _ = trim(*mates_of(pool.oligos + foreign))
    assert (trimmer.fragmented, trimmer.open_share) == (False, 0)
