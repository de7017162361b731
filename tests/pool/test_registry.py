"""The contract that every inner code must keep. tests/format decodes each with each outer code."""

import numpy as np
import pytest

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import UNKNOWN, Clusters
from dnacodec.pool.inner.protocol import Attempt, StrandShape
from dnacodec.pool.inner.registry import INNER_CODES


@pytest.mark.parametrize(
    ("name", "decoder"),
    [(name, decoder) for name in INNER_CODES.entries for decoder in INNER_CODES.load(name).decoders],
)
def test_an_inner_code_inverts_itself_and_survives_any_cluster(rng, name, decoder):
    kind = INNER_CODES.load(name)
    bits = kind.capacity(152, Constraints()) * 3 // 4
    code, messages = (
        kind(StrandShape(152, bits, Constraints(), 7)),
        rng.integers(2, size=(4, bits), dtype=np.uint8),
    )
    strands = code.encode(messages)
    awkward = [[], [np.empty(0, np.uint8)], [np.full(152, UNKNOWN)], [rng.integers(4, size=900)]]
    clusters = Clusters.of([[strand] * 2 for strand in strands] + awkward)
    decoded = code.decode(clusters, ErrorModel.uniform(0.01, 0.01, 0.01), Attempt(0, decoder, soft=True))
    assert decoded.messages.shape == (8, bits)
    assert (decoded.messages[:4] == messages).all() and (decoded.evidence[:4] >= 0).all()
    assert decoded.evidence[4] == -np.inf and not np.isnan(decoded.evidence).any()
    if kind.gives_llrs:
        assert ((decoded.llrs[:4] < 0) == messages).all()
