"""Frame error rates of the WiMAX [960, 480] code under this decoder and the `ldpc` package's (Roffe).

Both get the same simulated words, from binary signals in Gaussian noise, and up to 100 iterations.

    python -m venv ldpc-venv && ldpc-venv/bin/pip install ldpc==2.4.1
    python -m benchmarks.codes.ldpc_library ldpc-venv/bin/python
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

CASES = ((1.0, 400), (1.5, 1000), (2.0, 3000))
"""Eb/N0 in dB, and frames."""


def their_side(path):
    """Runs in the other environment. That decoder takes a syndrome, and finds the flipped bits."""
    from ldpc import BpDecoder

    saved = np.load(path)
    matrix, llrs = saved["matrix"], saved["llrs"]
    decoder = BpDecoder(matrix, error_rate=0.1, max_iter=100, bp_method="product_sum", schedule="parallel")
    words = (llrs < 0).astype(np.uint8)
    start = time.process_time()
    for word, ratios in zip(words, llrs, strict=True):
        decoder.update_channel_probs(1 / (1 + np.exp(np.abs(ratios))))
        word ^= decoder.decode(matrix @ word & 1)
    np.savez(path, words=words, seconds=time.process_time() - start)


def main() -> None:
    """The other environment has no dnacodec, so these imports wait until here."""
    from benchmarks.common import options_with_trials
    from benchmarks.records import record
    from dnacodec.codes.ldpc.binary import decode_binary
    from dnacodec.codes.ldpc.construction import wimax_code

    parser = options_with_trials(__doc__)
    parser.add_argument("python", help="a Python that has the ldpc package")
    arguments = parser.parse_args()
    code, rng = wimax_code(), np.random.default_rng(0)
    decode_binary(code, np.ones((code.length, 1)))
    for decibels, trials in CASES:
        frames = min(trials, arguments.trials)
        sent = code.encode(rng.integers(2, size=(frames, code.dimension), dtype=np.uint8))
        variance = 10 ** (-decibels / 10)
        llrs = 2 * rng.normal(1 - 2.0 * sent, variance**0.5) / variance
        start = time.process_time()
        ours = ((decode_binary(code, llrs.T)[0].T < 0) != sent).any(axis=1)
        seconds = time.process_time() - start
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "words.npz")
            np.savez(path, matrix=code.matrix(), llrs=llrs)
            subprocess.run([arguments.python, __file__, "--their-side", path], check=True)
            with np.load(path) as saved:
                theirs, their_seconds = (saved["words"] != sent).any(axis=1), saved["seconds"]
        record(
            "ldpc-library",
            f"{decibels} dB",
            frames,
            frames - ours.sum(),
            "0",
            errors=ours.sum(),
            their_errors=theirs.sum(),
            shared_errors=(ours & theirs).sum(),
            milliseconds=f"{seconds / frames * 1e3:.2f}",
            their_milliseconds=f"{their_seconds / frames * 1e3:.1f}",
        )


if __name__ == "__main__":
    their_side(sys.argv[2]) if sys.argv[1:2] == ["--their-side"] else main()
