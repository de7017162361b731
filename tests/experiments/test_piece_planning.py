import numpy as np
import pytest

from dnacodec.channels.spec import load_channel
from dnacodec.experiments.planning.piece_probing import PieceCoverage, PieceProbe, uncut
from dnacodec.formats.native.settings import PoolSettings
from dnacodec.pipeline.encode.pack_files import preview_layout
from dnacodec.reads.primers import DEFAULT_PRIMERS, NO_PRIMERS


@pytest.mark.parametrize(
    ("keys", "whole"),
    [
        ("photolithography", True),
        ("decay", False),
        ({"read_length": 100, "paired": True}, True),
        ({"read_length": 150}, False),
        ({"transposase": {"cuts": 1}}, False),
    ],
)
def test_a_channel_is_probed_as_pieces_unless_its_reads_span_the_oligo(keys, whole):
    assert (uncut(load_channel(keys), 152, DEFAULT_PRIMERS) is not None) == whole


def test_the_probe_finds_the_share_of_decayed_strands_that_chain():
    """Of strands of 150 nt at depth 30, an independent simulator leaves 93.5% with overlapping pieces."""
    channel, settings = load_channel("decay"), PoolSettings(length=150, primers="none")
    failures = PieceProbe(channel, 150, NO_PRIMERS, 1).failures(
        preview_layout({"a": 9000}, settings).label, 100, 0
    )
    shallow, usual = PieceCoverage(channel, np.array([5.0, 30.0])).strand_loss(failures.shares[:, -1])
    assert usual == pytest.approx(0.065, abs=0.04)
    assert shallow > 0.4
