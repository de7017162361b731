import numpy as np
import pytest

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import Clusters, Reads
from dnacodec.formats.native.inner import tree
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.native.label import Label
from dnacodec.traces.votes import search_by_votes
from tests.reads.simulated import noisy, random_letters

LIMITS = Constraints(4, 40, 60)


def codewords(rng, code, count):
    return Reads.of(code.encode(rng.integers(2, size=(count, code.message_bits)))).letters()


def voted(code, groups):
    strands, evidence = search_by_votes(Clusters.of(groups), np.arange(len(groups)), code)
    return np.array(Reads.of(strands).letters()), evidence


@pytest.mark.parametrize(
    ("length", "bits", "depth"), [(80, 110, 5), (152, 240, 4), (152, 240, 20), (600, 900, 8)]
)
def test_noisy_clusters_give_their_strand(rng, length, bits, depth):
    code = TreeCode(length, bits, LIMITS)
    strands = codewords(rng, code, 100)
    found, evidence = voted(code, [[noisy(rng, strand, 0.05) for _ in range(depth)] for strand in strands])
    assert np.mean(evidence > 10) > 0.9
    assert (found == strands)[evidence > 10].all()


def test_the_code_overrules_a_majority_and_a_read_finds_its_place_after_a_burst(rng):
    code = TreeCode(152, 220, LIMITS)
    strands = codewords(rng, code, 50)
    wrong = [each[:70] + "CGTA"["ACGT".index(each[70])] + each[71:] for each in strands]
    groups = [[bad, bad, good[:20] + good[24:]] for good, bad in zip(strands, wrong, strict=True)]
    found, evidence = voted(code, groups)
    assert np.mean((found == strands) & (evidence > 10)) > 0.9


def test_wrong_strands_pass_no_more_often_than_their_evidence_allows(rng):
    code = TreeCode(60, 100, LIMITS)
    strands = codewords(rng, code, 3000)
    # All reads agree on a false end, which is where a wrong codeword has the least left to contradict it.
    molecules = [each[:-9] + random_letters(rng, 9) for each in strands]
    found, evidence = voted(code, [[each] * 5 for each in molecules])
    wrong = found != strands
    assert (wrong & (evidence > 4)).any()
    for bits in (4, 7, 10):
        assert np.mean(wrong & (evidence > bits)) <= 2.0**-bits


def test_foreign_and_small_clusters_give_nothing(rng):
    code = TreeCode(152, 240, LIMITS)
    foreign = [[random_letters(rng, length)] * 6 for length in (0, 10, 152, 152, 400)]
    evidence = voted(code, [*foreign, [], codewords(rng, code, 1) * 2])[1]
    assert (evidence == -np.inf).all()


def test_the_inner_code_leaves_the_joint_search_only_what_votes_cannot_settle(rng, monkeypatch):
    inner, searched = Label("tree", "reed-solomon", 152, 28, 0, 200, 256, LIMITS, 1).inner_code(), []
    joint = tree.decode_tree
    monkeypatch.setattr(
        tree,
        "decode_tree",
        lambda code, rest, *others: searched.append(len(rest)) or joint(code, rest, *others),
    )
    strands = codewords(rng, inner.code, 40)
    groups = [
        [noisy(rng, each, 0.04) for _ in range(8 if row < 30 else 2)] for row, each in enumerate(strands)
    ]
    decoded = inner.decode(Clusters.of(groups), ErrorModel.uniform(0.013, 0.013, 0.013), Attempt())
    right = np.array(Reads.of(inner.encode(decoded.messages)).letters()) == strands
    assert searched[0] <= 10 and right[:30].all() and right[30:].sum() > 5
