import numpy as np
import pytest

from dnacodec.core.batches import OPEN_END, OPEN_START, REVERSED, Clusters, Reads
from dnacodec.reads.margins import Margins, are_tagged, beside_strands, with_ends_filled
from tests.pipeline.test_reconstruction import worn
from tests.reads.simulated import noisy, random_letters, turned


def with_margins(rng, strand, before, behind):
    inner = strand[max(-before, 0) : len(strand) + min(behind, 0)]
    return random_letters(rng, max(before, 0)) + inner + random_letters(rng, max(behind, 0))


@pytest.mark.parametrize(("before", "behind"), [(7, 0), (-3, 20), (1, -1), (0, 0)])
def test_each_direction_has_its_own_margins(rng, before, behind):
    strands = [random_letters(rng, 100) for _ in range(12)]
    ends = [(before, behind), (behind, before)] * 4
    clusters = Clusters.of(
        [[with_margins(rng, noisy(rng, each, 0.05), *pair) for pair in ends] for each in strands]
    )
    clusters.reads.flags[1::2] = REVERSED
    found = Margins.measured(clusters, Reads.of(strands))
    assert (found.before[:2], found.behind[:2]) == ((before, behind), (behind, before))


@pytest.mark.parametrize("deletion", [0.1, 0.2])
def test_deletions_make_no_margins(rng, deletion):
    for _ in range(20):
        strands = [random_letters(rng, 100) for _ in range(8)]
        clusters = Clusters.of([[worn(rng, each, deletion) for _ in range(4)] for each in strands])
        assert not Margins.measured(clusters, Reads.of(strands))


def test_reads_of_a_strand_that_only_begins_alike_show_no_margins(rng):
    strand = random_letters(rng, 100)
    assert not Margins.measured(
        Clusters.of([[strand[:60] + random_letters(rng, 70)] * 9]), Reads.of([strand])
    )


def test_margins_are_cut_or_filled_and_a_long_gap_leaves_an_open_end():
    clusters = Clusters.of([["ACGTACGT"]])
    clusters.reads.flags[:] = OPEN_START
    moved = Margins.everywhere(-2, 3).applied(clusters)
    assert (moved.reads.letters(), moved.reads.flags.tolist()) == (["NNACGTA"], [0])
    assert with_ends_filled(moved, np.full((1, 7), 3, np.uint8)).reads.letters() == ["TTACGTA"]
    moved = Margins.everywhere(1, -30).applied(clusters)
    assert (moved.reads.letters(), moved.reads.flags.tolist()) == (["CGTACGT"], [OPEN_END])


def test_clusters_are_laid_beside_their_strands_despite_shared_primers(rng):
    primer = random_letters(rng, 40)
    strands = [primer + random_letters(rng, 60) for _ in range(5)]
    clusters = Clusters.of([[turned(strands[3])], [primer + random_letters(rng, 60)], [strands[1][9:]]])
    matched, theirs = beside_strands(clusters, Reads.of(strands))
    assert (matched.reads.letters(), theirs.letters()) == (
        [strands[3], strands[1][9:]],
        [strands[3], strands[1]],
    )


@pytest.mark.parametrize(("umi", "rate"), [(0, 0.08), (0, 0.25), (6, 0.02)])
def test_a_umi_is_told_from_noise(rng, umi, rate):
    strands = [random_letters(rng, 100) for _ in range(50)]
    groups = [[noisy(rng, each, rate) + random_letters(rng, umi) for _ in range(2)] for each in strands]
    assert are_tagged(Clusters.of(groups)) == bool(umi)
