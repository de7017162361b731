"""Milliseconds of process CPU time for one pass of each soft decoder, on simulated reads of 962 bases.

Run `python -m benchmarks.codes.bcjr_speed`. The target is 10 ms for BCJR on one read at pI = pD = 0.05.
"""

import time

import numpy as np

from benchmarks.common import options_with_trials
from benchmarks.records import record
from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.traces.bcjr import decode_jointly, decode_separately
from dnacodec.traces.concatenated import table_one
from dnacodec.traces.soft_beam import decode_beam

CASES = (
    ("BCJR", decode_jointly, 1, 500),
    ("Exact joint", decode_jointly, 2, 8),
    ("Separate", decode_separately, 10, 40),
    *(("Beam", decode_beam, reads, 20) for reads in (2, 5, 10, 20)),
)


def main(most_trials: int) -> None:
    code, rng = table_one("convolutional").inner, np.random.default_rng(0)
    for name, decode, reads, trials in CASES:
        count, milliseconds = min(trials, most_trials), {}
        for rate in (0.05, 0.15):
            channel = DaveyMacKay(rate, rate)
            clusters = channel.traces(code.encode(rng.integers(2, size=(count, code.symbols))), reads, rng)
            decode(clusters.part(0, 1), code, channel)  # Compilation is not timed.
            start = time.process_time()
            decode(clusters, code, channel)
            milliseconds[f"ms_at_{rate}"] = f"{(time.process_time() - start) / count * 1e3:.3g}"
        # Soft values are neither right nor wrong, so a success is a pass that ended.
        record("bcjr-speed", f"{name}, {reads}", count, count, "0", decoder=name, reads=reads, **milliseconds)


if __name__ == "__main__":
    main(options_with_trials(__doc__).parse_args().trials)
