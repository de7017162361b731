"""Strands lost by each inner code's published and joint decoders, on the same simulated reads.

The decoders are given the true clusters and error rates. Run `python -m benchmarks.codes.published_decoders`.
"""

import numpy as np

from benchmarks.common import options
from benchmarks.records import record
from dnacodec.channels import ErrorModel, corrupt
from dnacodec.codes.constraints import Constraints
from dnacodec.formats.native.inner.protocol import Attempt, InnerCode, StrandShape
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.traces import Clusters, Reads

LENGTH, BITS, STRANDS, SEED = 152, 200, 300, 0
CHANNELS = {"mild_4": (0.003, 4), "harsh_2": (0.02, 2), "harsh_4": (0.02, 4), "harsh_8": (0.02, 8)}
"""The rate of each kind of error, and the reads of a strand."""
JOINT_EFFORTS = 2
"""As in a pool, the strands that fail one effort go on to the next. Two is the most that every code has."""


def lost(code: InnerCode, decoder: str, messages: np.ndarray, rate: float, depth: int) -> int:
    model, strands = ErrorModel.uniform(rate, rate, rate), np.repeat(code.encode(messages), depth, axis=0)
    reads = corrupt(Reads.of(strands), model, np.random.default_rng(SEED))[0]
    clusters, waiting = Clusters(reads, np.arange(STRANDS + 1) * depth), np.arange(STRANDS)
    for effort in range(JOINT_EFFORTS if decoder == "joint" else 1):
        found = code.decode(clusters.take(waiting), model, Attempt(effort, decoder))
        waiting = waiting[~(np.isfinite(found.evidence) & (found.messages == messages[waiting]).all(axis=1))]
    return len(waiting)


def main() -> None:
    for name in INNER_CODES.entries:
        kind = INNER_CODES.load(name)
        code = kind(StrandShape(LENGTH, BITS + kind.check_bits, Constraints(), SEED))
        messages = np.random.default_rng(SEED).integers(
            2, size=(STRANDS, BITS + kind.check_bits), dtype=np.uint8
        )
        for decoder in kind.decoders:
            losses = {column: lost(code, decoder, messages, *channel) for column, channel in CHANNELS.items()}
            trials = STRANDS * len(CHANNELS)
            record(
                "published-decoders",
                f"{name}, {decoder}",
                trials,
                trials - sum(losses.values()),
                str(SEED),
                **losses,
            )


if __name__ == "__main__":
    options(__doc__).parse_args()
    main()
