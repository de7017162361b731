"""The measurement behind the defaults of `BlockLayout`: change one setting, and count failed frames.

Run `python -m benchmarks.codes.constant_traces_layout`. Frames have about 10,000 bits at rate 0.7 or more, and
3 simulated traces each with deletion probability 0.05.
"""

import time

import numpy as np

from benchmarks.common import options
from benchmarks.records import record
from dnacodec.core.errors import InputError
from dnacodec.traces.constant_traces import BlockLayout, ConstantTraceCode

CHANGES = (
    {},
    {"period": 200},
    {"period": 400},
    {"buffer": 6},
    {"buffer": 9},
    {"max_run": 4},
    {"max_run": 6},
    {"checks": 10},
    {"checks": 30},
    {"memory": 4},
    {"sync_unit": 2},
    {"sync_unit": 4},
)


def main(frames: int) -> None:
    for change in CHANGES:
        name = ", ".join(f"`{field}` {value}" for field, value in change.items()) or "The defaults"
        layout, rng = BlockLayout(**change), np.random.default_rng(0)
        try:
            code = ConstantTraceCode(10_000 // layout.period, 0.7, layout)
        except InputError as refusal:
            print(f"{name}: {refusal}")
            continue
        code.decode([code.encode(np.zeros(code.message_bits, int))])  # Compilation is not timed.
        failed, start = 0, time.process_time()
        for message in rng.integers(2, size=(frames, code.message_bits)):
            word = code.encode(message)
            decoded = code.decode([word[rng.random(code.length) >= 0.05] for _ in range(3)])
            failed += not np.array_equal(decoded, message)
        record(
            "constant-traces-layout",
            name,
            frames,
            frames - failed,
            "0",
            failed=failed,
            parity_blocks=code.parity_blocks,
            rate=f"{code.rate:.3f}",
            milliseconds=f"{1000 * (time.process_time() - start) / frames:.0f}",
        )


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("--trials", type=int, default=100, help="frames for each layout")
    main(parser.parse_args().trials)
