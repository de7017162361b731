"""Words per second of process CPU time for the VT family's decoders, on simulated edits.

Run `python -m benchmarks.codes.vt_speed`. The target is 20,000 two-phase decodes a second.
"""

import time

import numpy as np

from benchmarks.common import options_with_trials
from benchmarks.records import record
from dnacodec.channels.counted import FixedEdits, SegmentedEdits
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.multilayer.code import MultilayerCode
from dnacodec.codes.multilayer.parity import Parity
from dnacodec.codes.vt.blocks import BlockVTCode
from dnacodec.codes.vt.segmented import SegmentedCode
from dnacodec.traces.consistent import list_decode
from dnacodec.traces.joint import search
from dnacodec.traces.two_phase import decode_two_phase


def measure(name, count, work):
    """`work(count)` does that many words, and says which came out right."""
    work(1)  # Compilation and tables are not timed.
    start = time.process_time()
    right = work(count)
    speed = count / (time.process_time() - start)
    record("vt-speed", name, count, right.sum(), "0", per_second=f"{float(f'{speed:.3g}'):,.0f}")


def block_vt(alphabet, rng, most):
    code, name = BlockVTCode.uniform(7, 30, alphabet), "binary" if alphabet == 2 else "four symbols"
    words = code.encode(rng.integers(2, size=(min(50_000, most), code.message_bits), dtype=np.uint8))
    traces, model = FixedEdits(4, alphabet=alphabet).traces(words, 5, rng), ErrorModel.uniform(0, 0, 4 / 210)
    few = min(5000, most)

    def joint(count):
        found = search(traces.part(0, count), model, code.trellis, 16, margin=20, junk=0)
        return (found.strands == words[:count]).all(axis=1)

    measure(
        f"Two-phase, {name}", len(words), lambda n: decode_two_phase(traces.part(0, n), code).equal(words[:n])
    )
    measure(
        f"List, {name}", few, lambda n: list_decode(traces.part(0, n), code.machine).first().equal(words[:n])
    )
    measure(f"Joint, beam 16, {name}", few, joint)


def segmented(rng, most):
    code = SegmentedCode("both", (30,) * 7, 4)
    words = code.encode(rng.integers(2, size=(min(20_000, most), code.message_bits), dtype=np.uint8))
    reads = SegmentedEdits("both", 30, 1.0, 4).transmit(words, rng)
    name = "Segmented, four symbols"
    measure(name, len(words), lambda n: code.correct(reads.part(0, n)).equal(words[:n]))


def multilayer(code, deletions, count, rng):
    words = rng.integers(2, size=(count, code.length), dtype=np.uint8)
    copies, messages = FixedEdits(deletions).transmit(words, rng), code.message(words)
    name = f"Multilayer, length {code.length:,}, {deletions} deletions"
    measure(name, count, lambda n: code.decode(copies.part(0, n), messages[:n]).only().equal(words[:n]))


def main(most: int) -> None:
    rng = np.random.default_rng(0)
    for alphabet in (2, 4):
        block_vt(alphabet, rng, most)
    segmented(rng, most)
    multilayer(MultilayerCode((5, 3), 4, Parity.reed_solomon(15, 4, 4)), 4, min(20_000, most), rng)
    multilayer(MultilayerCode((20, 20), 7, Parity.random(2800, 60)), 10, min(300, most), rng)


if __name__ == "__main__":
    main(options_with_trials(__doc__).parse_args().trials)
