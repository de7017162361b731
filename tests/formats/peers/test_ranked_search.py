"""The edit odds and the ranked search, against plain dynamic programming and enumeration."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from dnacodec.channels.model import DELETE, INSERT, ErrorModel
from dnacodec.core.batches import Clusters, Reads, to_bases, to_letters
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.peers.edit_odds import Polished, polish
from dnacodec.formats.peers.hashless_format import Expected
from dnacodec.formats.peers.placement import Placement
from dnacodec.formats.spec import load_codec
from tests.reads.simulated import noisy, random_letters

SUBSTITUTION, INSERTION, DELETION = 0.02, 0.01, 0.03
MODEL = ErrorModel.uniform(SUBSTITUTION, INSERTION, DELETION)


def likelihood(strand, read):
    events = MODEL.events[0, 0].astype(float)
    inserted, table = events[INSERT:].sum() / 4, np.zeros((len(strand) + 1, len(read) + 1))
    for i, j in itertools.product(range(len(strand) + 1), range(len(read) + 1)):
        table[i, j] = (
            (i == j == 0) + (j and table[i, j - 1] * inserted) + (i and table[i - 1, j] * events[DELETE])
        )
        if i and j:
            table[i, j] += table[i - 1, j - 1] * events[int(strand[i - 1] != read[j - 1])]
    return table[-1, -1]


def edited(strand, place, edit):
    if edit >= INSERT:
        return strand[:place] + "ACGT"[edit - INSERT] + strand[place:]
    return strand[:place] + ("ACGT"[edit] if edit < DELETE else "") + strand[place + 1 :]


def polished(reads, draft, model=MODEL) -> tuple[str, Polished]:
    result = polish(Clusters.of([reads]), Reads.of([draft]), model)
    return to_letters(result.strands[0, : result.lengths[0]]), result


def test_each_neighbour_has_its_likelihood_ratio_once(rng):
    read = random_letters(rng, 14)
    odds, neighbours = polished([read], read)[1].odds[0], {}
    for place, edit in zip(*np.nonzero(odds), strict=True):
        assert neighbours.setdefault(edited(read, place, edit), odds[place, edit]) is not None
    everything = {edited(read, place, edit) for place in range(15) for edit in range(9 if place < 14 else 0)}
    assert len(neighbours) == np.count_nonzero(odds) and everything - {read} <= set(neighbours)
    for strand, ratio in neighbours.items():
        assert ratio == pytest.approx(likelihood(strand, read) / likelihood(read, read), rel=1e-3)


def test_polishing_finds_the_strand_and_ignores_a_foreign_read(rng):
    strand = random_letters(rng, 120)
    reads = [noisy(rng, strand, 0.05) for _ in range(9)]
    assert polished([*reads, random_letters(rng, 120)], reads[0])[0] == strand != reads[0]


def test_copies_of_one_molecule_leave_its_neighbours_likely(rng):
    read = random_letters(rng, 60)
    alone, many, few = (
        polished([read] * copies, read, replace(MODEL, shared=shared))[1].odds.max()
        for copies, shared in ((1, 0.0), (8, 0.0), (8, 0.8))
    )
    assert many < alone * 1e-4 and few > alone / 4


def reader(spec, filler=3):
    codec = load_codec(spec)
    return codec.reader()(codec, Expected(), Placement(0, filler, 4096, 4096))


@pytest.mark.parametrize("lost", [(), (5,), (40, 41), (10, 75, 100)])
def test_the_check_restores_bases_that_every_read_lacks(rng, lost):
    pool = reader({"name": "dna-rs", "N": 38, "K": 32, "n": 20, "k": 10})
    strand = to_letters(pool.codec.write(rng.bytes(100))[1][7])
    read = "".join(base for place, base in enumerate(strand) if place not in lost) + "CTG"
    model = replace(ErrorModel.uniform(0.002, 0.001, 0.01), shared=0.5)
    found = pool.decode_inner(Clusters.of([[read] * 4]), model, Attempt(3))
    assert to_letters(pool.spell(found.messages)[0]) == strand + "CTG"
    assert found.strands.indices[0] == 7 and found.strands.evidence[0] > 7


def test_the_evidence_of_a_weak_check_is_the_odds_among_all_codewords(rng):
    pool = reader({"name": "dna-fountain", "size": 20, "rs": 1, "chunks": 50, "stop": 90}, filler=0)
    strands, rights, chances = pool.codec.write(rng.bytes(1000))[1], [], []
    model = ErrorModel.uniform(0.003, 0.003, 0.003)
    for _ in range(6):
        reads = Clusters.of([[noisy(rng, to_letters(strand), 0.009)] for strand in strands])
        found = pool.decode_inner(reads, model, Attempt(1))
        rights += (pool.spell(found.messages) == strands).all(axis=1)[found.usable].tolist()
        chances += (1 / (1 + np.exp2(-found.strands.evidence[found.usable]))).tolist()
    rights, chances = np.array(rights), np.array(chances)
    assert (chances < 0.7).sum() > 50 and rights[chances > 0.9].mean() > 0.93
    assert rights[chances < 0.7].mean() == pytest.approx(chances[chances < 0.7].mean(), abs=0.15)


def test_a_screen_is_used_only_if_it_is_given():
    strands = to_bases("ACGT" * 4 + "A" * 8)[None]
    spec = {"name": "dna-fountain", "size": 2, "chunks": 5}
    assert reader(spec).screened(strands)[0] and not reader(spec | {"run": 4}).screened(strands)[0]
