"""Block-VT codes over traces with a fixed number of deletions: every decoder on the same traces."""

from functools import cache
from typing import Literal

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from dnacodec.channels.counted import FixedEdits
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.vt.blocks import BlockVTCode
from dnacodec.codes.vt.words import Recovered
from dnacodec.core.batches import Clusters
from dnacodec.experiments.estimates import Measurements, Rate
from dnacodec.experiments.study import Settings
from dnacodec.traces.consistent import explains, list_decode
from dnacodec.traces.joint import search
from dnacodec.traces.two_phase import decode_two_phase

Decoder = Literal["published", "1-guess", "list", "joint"]
_code = cache(BlockVTCode.uniform)


class Parameters(Settings):
    blocks: PositiveInt
    block_length: PositiveInt
    deletions: NonNegativeInt
    traces: PositiveInt
    alphabet: int = Field(2, ge=2, le=256)
    decoders: tuple[Decoder, ...] = ("published", "1-guess", "list", "joint")
    list_width: PositiveInt = 256
    ladder: tuple[tuple[PositiveInt, PositiveFloat], ...] = ((16, 20.0), (128, 45.0), (2048, 80.0))
    """The joint decoder's beams, and margins in bits. Each is tried where the one before failed."""

    def idle(self) -> dict[str, str]:
        users = {"list_width": "list", "ladder": "joint"}
        return {key: f"the decoder '{user}'" for key, user in users.items() if user not in self.decoders}


def _decode_jointly(clusters: Clusters, code: BlockVTCode, parameters: Parameters) -> Recovered:
    """Like the others, it knows that the channel only deletes, and sees how short the traces are."""
    model = ErrorModel.uniform(0, 0, 1 - clusters.reads.lengths.mean() / code.length)
    words, ok = np.zeros((len(clusters), code.length), np.uint8), np.zeros(len(clusters), bool)
    for beam, margin in parameters.ladder:
        rows = np.flatnonzero(~ok)
        left = clusters.take(rows)
        found = search(left, model, code.trellis, beam, margin=margin, junk=0)
        words[rows], ok[rows] = found.strands, np.isfinite(found.evidence) & explains(found.strands, left)
    return Recovered.where(words, ok)


def _decode(decoder: Decoder, clusters: Clusters, code: BlockVTCode, parameters: Parameters) -> Recovered:
    if decoder == "list":
        return list_decode(clusters, code.machine, parameters.list_width).first()
    if decoder == "joint":
        return _decode_jointly(clusters, code, parameters)
    return decode_two_phase(clusters, code, guess=int(decoder == "1-guess"))


def run(parameters: Parameters, rng: np.random.Generator, trials: int) -> Measurements:
    code = _code(parameters.blocks, parameters.block_length, parameters.alphabet)
    words = code.encode(rng.integers(2, size=(trials, code.message_bits), dtype=np.uint8))
    clusters = FixedEdits(parameters.deletions, alphabet=code.alphabet).traces(words, parameters.traces, rng)
    return {
        (decoder, "word error rate"): Rate.of(~_decode(decoder, clusters, code, parameters).equal(words))
        for decoder in parameters.decoders
    }
