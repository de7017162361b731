"""Each step of the retries, on reads that need it: the loop does better with the step than without."""

import numpy as np
import pytest

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, Reads
from dnacodec.decoding import retry
from dnacodec.decoding.model.model_refit import Learner
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.regroup import steps
from dnacodec.decoding.retry import Retry
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.formats.native.framing import frame
from dnacodec.formats.native.label import Label
from dnacodec.formats.native.labelled_format import LabelledFormat
from dnacodec.formats.native.settings import PoolSettings
from tests.reads.simulated import noisy

LABEL = Label("tree", "reed-solomon", 152, 28, 0, 200, 256, PoolSettings().constraints, 1)
COUNT = 30


@pytest.fixture
def strands(rng):
    payloads = rng.integers(256, size=(COUNT, LABEL.payload_bytes), dtype=np.uint8)
    return Reads.of(LABEL.inner_code().encode(frame(LABEL, np.arange(COUNT), 0, payloads))).letters()


def started(rate, effort):
    decoder = ClusterDecoder(LabelledFormat(LABEL), ErrorModel.uniform(*[rate / 3] * 3), flips=(False,))
    state = Retry(PoolProgress(decoder), effort, 1)
    state.effort = effort
    return state


def switch_off(patch, name):
    if name == "refit_model":
        patch.setattr(Learner, "refitted", lambda _, decoder, threads: decoder)
    elif name in [step.__name__ for step in steps.STEPS]:
        patch.setattr(steps, "STEPS", [step for step in steps.STEPS if step.__name__ != name])
    else:
        patch.setattr(Retry, name, lambda _, *searched: searched)


@pytest.fixture
def with_and_without(monkeypatch):
    """The states after one round with all steps, and after one without the named step."""

    def run(name, reads, rate, effort=0, prepare=lambda state: None):
        states = [started(rate, effort), started(rate, effort)]
        for state in states:
            if state is states[1]:
                switch_off(monkeypatch, name)
            prepare(state)
            list(state.round([Reads.of(reads)]))
        return states

    return run


def copies(rng, strands, depth, rate):
    return [noisy(rng, strand, rate) for strand in strands for _ in range(depth)]


def found(states):
    return [state.pool.recovered for state in states]


def after_verifying(groups):
    def prepare(state):
        clusters = Clusters.of(groups)
        state.unexplained(
            clusters, state.pool.decoder.decode(clusters, np.arange(len(groups)), range(2), 1).verified()
        )

    return prepare


def test_refit_model_learns_from_the_verified_strands(rng, strands, with_and_without):
    known = after_verifying([copies(rng, [strand], 8, 0.06) for strand in strands[:10]])
    ours, plain = found(with_and_without("refit_model", copies(rng, strands, 3, 0.06), 0.0003, prepare=known))
    assert ours > plain + 3


def test_cut_joined_parts_two_oligos(rng, strands, with_and_without):
    reads = rng.permutation(copies(rng, strands, 4, 0.01)).tolist()
    ours, plain = found(with_and_without("cut_joined", list(map(str.__add__, reads[::2], reads[1::2])), 0.01))
    assert ours > 25 and plain == 0


@pytest.mark.parametrize("step", ["cluster_again", "harder"])
def test_noisy_reads_are_clustered_and_searched(rng, strands, with_and_without, step):
    ours, plain = found(with_and_without(step, copies(rng, strands, 6, 0.08), 0.08))
    assert ours > 25 and plain < 3


def test_split_chained_parts_strands_that_chimeras_join(rng, strands, with_and_without):
    pairs = zip(strands[::2], strands[1::2], strict=True)
    bridges = [one[:cut] + other[cut:] for one, other in pairs for cut in range(15, 152, 15)]
    ours, plain = found(with_and_without("split_chained", copies(rng, strands, 4, 0.02) + bridges, 0.02))
    assert ours > plain + 5


@pytest.mark.parametrize(
    ("step", "other"), [("doubting_the_majority", "by_consensus"), ("by_consensus", "doubting_the_majority")]
)
def test_an_error_that_all_reads_share_is_overruled(rng, strands, with_and_without, monkeypatch, step, other):
    switch_off(monkeypatch, other)
    molecules = [strand[:60] + strand[61:] for strand in strands[:12]]
    ours, plain = found(with_and_without(step, copies(rng, molecules, 14, 0.03), 0.03, effort=1))
    assert ours > plain + 4


def test_a_step_that_is_left_out_for_size_is_named(rng, strands, monkeypatch):
    state, reads = started(0.02, 0), [Reads.of(copies(rng, strands, 2, 0.02))]
    list(state.round(reads))
    assert not state.pool.skipped
    monkeypatch.setattr(retry, "MOST_SEARCHED", 59)
    list(state.round(reads))
    assert state.pool.skipped == {"the searches for very noisy reads, which take at most 59 reads"}
