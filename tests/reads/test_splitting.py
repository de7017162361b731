import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from dnacodec.core.batches import Clusters, Reads, to_bases, to_letters
from dnacodec.reads.clustering.alignment import (
    DELETED,
    EDITS_PER_BASE,
    INSERTED,
    MOST_EDITS,
    align,
    new_wavefronts,
    polish,
)
from dnacodec.reads.clustering.centres import MOST_CENTRES
from dnacodec.reads.clustering.linking import cluster_reads
from dnacodec.reads.clustering.splitting import split_similar
from tests.reads.simulated import noisy, random_letters, turned


def changed(rng, strand, count):
    bases = to_bases(strand)
    bases[rng.permutation(len(bases))[:count]] ^= rng.integers(1, 4, count, np.uint8)
    return to_letters(bases)


def members(clusters):
    texts = clusters.reads.letters()
    return [texts[start:stop] for start, stop in zip(clusters.bounds[:-1], clusters.bounds[1:], strict=True)]


def test_alignment_gives_the_fewest_edits_and_they_spell_the_read(rng):
    fronts, edits = new_wavefronts(), np.empty(MOST_EDITS, np.int64)
    for trial in range(600):
        strand = random_letters(rng, rng.integers(0, 6 if trial % 2 else 150))
        read = noisy(rng, strand, rng.random() / 2) if trial % 3 else random_letters(rng, rng.integers(9))
        count, letters = align(to_bases(strand), to_bases(read), fronts, edits), list(strand)
        assert count == Levenshtein.distance(strand, read)
        for place, event in (divmod(edit, EDITS_PER_BASE) for edit in edits[:count]):
            letters[place : place + (event < INSERTED)] = "" if event == DELETED else "ACGT"[event % INSERTED]
        assert "".join(letters) == read
    assert align(np.zeros(300, np.uint8), np.ones(300, np.uint8), fronts, edits) == -1


def test_a_majority_mends_a_draft(rng):
    strand = random_letters(rng, 120)
    reads = Reads.of([noisy(rng, strand, 0.05) for _ in range(15)])
    assert to_letters(polish(reads[0], reads.bases, reads.offsets, np.arange(15), new_wavefronts())) == strand


@pytest.mark.parametrize(("rate", "differences", "depth"), [(0.001, 4, 3), (0.015, 6, 10), (0.06, 14, 12)])
def test_clusters_are_split_even_when_every_one_is_mixed(rng, rate, differences, depth):
    origin, mixed = {}, []
    for pair in range(40):
        first = random_letters(rng, 130)
        strands = first, changed(rng, first, differences)
        reads = [(noisy(rng, strands[which], rate), 2 * pair + which) for which in (0, 1) * depth]
        origin |= dict(reads)
        mixed.append([read for read, _ in reads])
    groups = [{origin[read] for read in group} for group in members(split_similar(Clusters.of(mixed)))]
    assert len(groups) <= 81 and sum(len(group) == 1 for group in groups) >= 76


def test_the_few_molecules_of_one_strand_seldom_part(rng):
    clusters = []
    for _ in range(150):
        strand = random_letters(rng, 130)
        molecules = [noisy(rng, strand, 0.015) for _ in range(3)]
        clusters.append([noisy(rng, molecule, 0.002) for molecule in molecules * 7])
    assert len(split_similar(Clusters.of(clusters))) <= 160  # Of 450 molecules.


def test_a_molecule_that_lost_many_bases_is_no_strand_and_hides_none(rng):
    strand = random_letters(rng, 130)
    short = strand[:50] + strand[70:]
    twin = strand[:55] + strand[55:61].translate(str.maketrans("ACGT", "CATG")) + strand[61:]
    others = [[random_letters(rng, 130)] * 10 for _ in range(30)]
    groups = members(split_similar(Clusters.of([[short] * 9 + [strand] * 5 + [twin] * 5, *others])))
    assert [sorted({*group} - {short}) for group in groups[:-30]] in ([[strand], [twin]], [[twin], [strand]])


def test_a_cluster_with_more_strands_than_one_pass_takes_is_split_fully(rng):
    stem = random_letters(rng, 20)
    strands = [stem + random_letters(rng, 24) for _ in range(MOST_CENTRES + 40)]
    assert sorted(members(split_similar(Clusters.of([strands * 2])))) == sorted(
        [each] * 2 for each in strands
    )


def test_each_part_of_a_split_cluster_lies_as_its_own_reads_did(rng):
    first = random_letters(rng, 130)
    second = turned(changed(rng, first, 6))
    reads = [first] * 6 + [second] * 4 + [random_letters(rng, 130) for _ in range(20)] * 5
    assert members(cluster_reads(Reads.of(reads), split=True))[:2] == [[first] * 6, [second] * 4]


def test_nothing_to_split():
    assert len(split_similar(Clusters.of([]))) == 0
    assert members(split_similar(Clusters.of([["ACGT"], [], ["", ""], ["AC"]]))) == [
        ["ACGT"],
        ["", ""],
        ["AC"],
    ]
