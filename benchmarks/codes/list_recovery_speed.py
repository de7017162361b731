"""Frames per second of process CPU time for the Reed-Solomon list decoders, on simulated reads.

Run `python -m benchmarks.codes.list_recovery_speed [--parts PART...]`. The target is 20 Koetter-Vardy frames a second.
"""

import time
from functools import partial

import numpy as np

from benchmarks.common import options_with_trials
from benchmarks.records import record
from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.codes.list_recovery import list_decode
from dnacodec.codes.reed_solomon import ReedSolomon
from dnacodec.codes.rs_insdel import decode_insdel
from dnacodec.core.batches import Clusters, Reads
from dnacodec.formats.native.inner.protocol import Attempt, StrandShape
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.traces.rs_reads import decode_drift, decode_soft


def report(name, decode, words, received):
    decode(received[0])  # Compilation is not timed.
    start = time.process_time()
    lists = [decode(frame) for frame in received]
    speed = len(words) / (time.process_time() - start)
    missed = sum(not (found == word).all(axis=1).any() for found, word in zip(lists, words, strict=True))
    shown = f"{speed:.0f}" if speed >= 10 else f"{speed:.1f}"
    record("list-recovery-speed", name, len(words), len(words) - missed, "0", per_second=shown)


def codewords(dimension, count, rng):
    code = ReedSolomon.permuted(101, 100, dimension)
    return code, code.encode(rng.integers(101, size=(count, dimension)))


def reads_of(words, channel, count, rng):
    reads = channel.traces(words, count, rng, 101).reads
    return [[reads[row * count + read] for read in range(count)] for row in range(len(words))]


def soft(rng, most):
    (code, words), channel = codewords(33, min(100, most), rng), DaveyMacKay(insertion=0.02, deletion=0.02)
    for count, joint in ((1, False), (4, False), (8, False), (2, True), (4, True)):
        combined = f"{count} reads jointly" if joint else f"product of {count} reads"
        name = f"Koetter-Vardy, {combined if count > 1 else '1 read'}"
        decode = partial(decode_soft, code, channel=channel, joint=joint)
        report(name, decode, words, reads_of(words, channel, count, rng))


def hard(rng, most):
    code, words = codewords(33, min(20, most), rng)
    wrong = rng.permuted(np.tile(np.arange(100) < 40, (len(words), 1)), axis=1)
    noisy = (words + wrong * rng.integers(1, 101, words.shape)) % 101
    report("Guruswami-Sudan, k = 33, 40 substitutions", partial(list_decode, code, errors=40), words, noisy)

    code, words = codewords(5, min(20, most), rng)
    shortened = [np.delete(word, rng.choice(100, 4, replace=False)) for word in words]
    edited = [np.insert(word, rng.integers(97, size=3), rng.integers(101, size=3)) for word in shortened]
    report(
        "Algorithm 1, k = 5, 4 deletions and 3 insertions",
        partial(decode_insdel, code, radius=7),
        words,
        edited,
    )


def drift(rng, most):
    (code, words), channel = codewords(3, min(50, most), rng), DaveyMacKay(insertion=0.05, deletion=0.1)
    reads = [cluster[0] for cluster in reads_of(words, channel, 1, rng)]
    for width in (11, 19):
        decode = partial(decode_drift, code, channel=channel, width=width)
        report(f"Drift windows of {width}, k = 3, 5% insertions, 10% deletions", decode, words, reads)


def strands_lost(name, depth, rng, count):
    """Given the true clusters and error rates. The sent message stands in for the pool's check."""
    kind, model = INNER_CODES.load(name), ErrorModel.uniform(0.01, 0.01, 0.01)
    code = kind(StrandShape(152, 236 + kind.check_bits, Constraints(), 0))
    messages = rng.integers(2, size=(count, 236 + kind.check_bits), dtype=np.uint8)
    reads = corrupt(Reads.of(np.repeat(code.encode(messages), depth, axis=0)), model, rng)[0]
    clusters, waiting = Clusters(reads, np.arange(count + 1) * depth), np.arange(count)
    for effort in range(4):
        decoded = code.decode(clusters.take(waiting), model, Attempt(effort))
        waiting = waiting[(decoded.messages != messages[waiting]).any(axis=1) | (decoded.evidence < 0)]
    return len(waiting)


def inner(rng, most):
    count, depths = min(200, most), (1, 2, 3, 4, 10)
    for name in ("rs-soft", "tree"):
        lost = {f"lost_{depth}": strands_lost(name, depth, rng, count) for depth in depths}
        trials = count * len(depths)
        record("rs-soft-inner", f"`{name}`", trials, trials - sum(lost.values()), "0", strands=count, **lost)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (soft, hard, drift, inner)}
    parser = options_with_trials(__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    for part in arguments.parts:
        parts[part](np.random.default_rng(0), arguments.trials)
