"""Each step of the retries, on reads that need it: the loop does better with the step than without."""

from dataclasses import replace

import numpy as np
import pytest

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, Reads
from dnacodec.decoding import retry as loop
from dnacodec.decoding.account.unexplained_reads import unexplained
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.retry_state import Retry
from dnacodec.decoding.search.cluster_decoder import PoolDecoder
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
    pool = PoolDecoder(LabelledFormat(LABEL), ErrorModel.uniform(*[rate / 3] * 3), flips=(False,))
    return replace(Retry.start(PoolProgress(pool), effort, 1), effort=effort)


@pytest.fixture
def with_and_without(monkeypatch):
    """The states after one round with all steps, and after one without the named steps."""

    def run(names, reads, rate, effort=0, prepare=lambda state: None):
        assert set(names.split()) <= {step.__name__ for step in loop.STEPS}
        states = []
        for steps in (loop.STEPS, [step for step in loop.STEPS if step.__name__ not in names.split()]):
            with monkeypatch.context() as patch:
                patch.setattr(loop, "STEPS", steps)
                states.append(state := started(rate, effort))
                prepare(state)
                state.left = sum(map(len, loop._round(state, [Reads.of(reads)])))
        return states

    return run


def copies(rng, strands, depth, rate):
    return [noisy(rng, strand, rate) for strand in strands for _ in range(depth)]


def found(states):
    return [state.progress.recovered for state in states]


def after_verifying(groups):
    def prepare(state):
        clusters = Clusters.of(groups)
        unexplained(
            state, clusters, state.pool.decode(clusters, np.arange(len(groups)), range(2), 1).verified()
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


def test_set_aside_strays_explains_reads_of_known_strands(rng, strands, with_and_without):
    known = after_verifying([copies(rng, [strand], 6, 0.05) for strand in strands])
    ours, plain = with_and_without("set_aside_strays", copies(rng, strands, 1, 0.12), 0.05, prepare=known)
    assert ours.left < 5 and plain.left > 25


@pytest.mark.parametrize("step", ["cluster_again", "search_harder"])
def test_noisy_reads_are_clustered_and_searched(rng, strands, with_and_without, step):
    ours, plain = found(with_and_without(step, copies(rng, strands, 6, 0.08), 0.08))
    assert ours > 25 and plain < 3


def test_split_chained_parts_strands_that_chimeras_join(rng, strands, with_and_without):
    pairs = zip(strands[::2], strands[1::2], strict=True)
    bridges = [one[:cut] + other[cut:] for one, other in pairs for cut in range(15, 152, 15)]
    ours, plain = found(with_and_without("split_chained", copies(rng, strands, 4, 0.02) + bridges, 0.02))
    assert ours > plain + 5


@pytest.mark.parametrize(
    ("step", "other"),
    [("temper_shared_errors", "decode_consensus"), ("decode_consensus", "temper_shared_errors")],
)
def test_an_error_that_all_reads_share_is_overruled(rng, strands, with_and_without, monkeypatch, step, other):
    monkeypatch.setattr(loop, "STEPS", [each for each in loop.STEPS if each.__name__ != other])
    molecules = [strand[:60] + strand[61:] for strand in strands[:12]]
    ours, plain = found(with_and_without(step, copies(rng, molecules, 14, 0.03), 0.03, effort=1))
    assert ours > plain + 4
