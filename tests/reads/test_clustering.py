import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from dnacodec.core.batches import Clusters, Reads
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.groups import Groups
from dnacodec.reads.clustering.linking import cluster_reads
from dnacodec.reads.clustering.minhash import link_by_minhash
from dnacodec.reads.clustering.molecules import one_read_per_molecule
from tests.pipeline.lab import sequence
from tests.reads.simulated import noisy, random_letters, turned


def test_distances_equal_rapidfuzz(rng):
    firsts = [random_letters(rng, length) for length in rng.integers(0, 300, 200)]
    seconds = [noisy(rng, read, rng.random() / 2) for read in firsts]
    flipped = rng.random(200) < 0.5
    stored = Reads.of([turned(read) if flip else read for read, flip in zip(seconds, flipped, strict=True)])
    apart = distances(
        Reads.of(firsts), stored, Pairs.of(np.arange(200), np.arange(200))._replace(flipped=flipped)
    )[0]
    assert apart == pytest.approx(list(map(Levenshtein.normalized_distance, firsts, seconds)), abs=1e-6)


@pytest.mark.parametrize(("rate", "depth"), [(0.005, 5), (0.06, 5), (0.2, 20)])
def test_clusters_are_whole_pure_and_turned_one_way(rng, rate, depth):
    reads = sequence(rng, [random_letters(rng, 152) for _ in range(150)], depth, rate)
    origin = {
        text: (row // depth, way)
        for row, read in enumerate(reads)
        for way, text in enumerate((read, turned(read)))
    }
    clusters = cluster_reads(Reads.of(rng.permutation(reads).tolist()), 2, thorough=True)
    letters, placed = clusters.reads.letters(), 0
    for start, stop in zip(clusters.bounds[:-1], clusters.bounds[1:], strict=True):
        members = letters[start:stop]
        assert len({origin[read][0] for read in members}) == 1
        assert all(
            Levenshtein.distance(members[0], read) < Levenshtein.distance(members[0], turned(read))
            for read in members
        )
        placed += len(members) * (len(members) > depth / 2)
    assert placed >= 0.99 * len(reads)


def test_minhash_links_a_strands_reads_with_their_directions_and_measures_the_noise(rng):
    strands = [random_letters(rng, 120) for _ in range(100)]
    origins, backward = rng.permutation(600) % 100, rng.random(600) < 0.5
    texts = [noisy(rng, strands[origin], 0.03) for origin in origins]
    reads = Reads.of([turned(text) if back else text for text, back in zip(texts, backward, strict=True)])
    groups = Groups(600)
    usual = link_by_minhash(reads, groups, 1)
    assert len(set(groups.roots)) == 100 and (origins[groups.roots] == origins).all()
    assert (groups.links & 1 == backward ^ backward[groups.roots]).all()
    apart = [
        Levenshtein.normalized_distance(texts[a], texts[b]) for a, b in enumerate(groups.roots) if a != b
    ]
    assert usual == pytest.approx(np.median(apart), abs=0.01)


def test_minhash_links_no_unrelated_reads(rng):
    groups = Groups(500)
    assert link_by_minhash(Reads.of(rng.integers(4, size=(500, 120))), groups, 1) is None
    assert groups.sizes.max() == 1


@pytest.mark.parametrize("copies", [1, 2])
def test_minhash_gives_a_chimera_to_one_strand_and_chains_no_two(rng, copies):
    left, right = random_letters(rng, 53), random_letters(rng, 53)
    first, second = left + "AC" * 22 + right, left + "GT" * 22 + right
    others = [random_letters(rng, 150) for _ in range(20)]
    reads = Reads.of([first] * 5 + [second] * 5 + [first[:75] + second[75:]] * copies + others * 5)
    groups = Groups(len(reads))
    link_by_minhash(reads, groups, 1)
    assert groups.roots[:10].tolist() == [0] * 5 + [5] * 5
    assert groups.roots[10] in (0, 5)


@pytest.mark.parametrize("rate", [0.01, 0.15])
def test_oriented_reads_are_never_turned(rng, rate):
    strands = [random_letters(rng, 120) for _ in range(20)]
    texts = [noisy(rng, strand, rate) for strand in strands + list(map(turned, strands)) for _ in range(10)]
    clusters = cluster_reads(Reads.of(texts), thorough=True, oriented=True)
    assert sorted(clusters.reads.letters()) == sorted(texts)
    assert np.count_nonzero(clusters.sizes >= 7) == 40


def test_copies_of_a_molecule_become_one_read(rng):
    strand = random_letters(rng, 152)
    common, rare = strand[:30] + strand[32:], strand[:100] + "ACG" + strand[100:]
    reads = [rare, common[:70] + common[71:], common, rare, common, common, common]
    molecules = one_read_per_molecule(Clusters.of([reads, [], [strand, strand[1:]]]), 152)
    assert molecules.reads.letters() == [common, rare, strand, strand[1:]]
    assert molecules.sizes.tolist() == [2, 0, 2]
