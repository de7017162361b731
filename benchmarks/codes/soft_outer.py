"""Does a soft inner code under `ldpc` beat the tree code under Reed-Solomon when there are few reads?

Run `python -m benchmarks.codes.soft_outer`. For each pair of codes it finds the highest density at which all
data returns, over the payload's size and the number of parity strands. The reads are simulated, and the
decoders are given the true clusters, orientation and error rates. Label strands are not counted.
"""

import bisect
import time
from dataclasses import replace
from operator import itemgetter

import numpy as np

from benchmarks.common import options
from benchmarks.records import record
from dnacodec.channels.edits import corrupt
from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.core.batches import Clusters, Reads, offsets_of
from dnacodec.decoding.search.cluster_decoder import ClusterDecoder
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.label import Label
from dnacodec.formats.native.labelled_format import LabelledFormat
from dnacodec.formats.native.spelling import UnspellableError, label_choices, salt_bits_for, spell
from dnacodec.reads.primers import Primers

LENGTH = 152
OUTERS = ("reed-solomon", "ldpc")
FRAMING_BITS = 28
"""Room for the index, the salt and the check."""


def spelt(label, payloads):
    primers = Primers.parse("default")
    for choice in label_choices(replace(label, salt_bits=salt_bits_for(label, primers))):
        try:
            return choice, spell(choice, choice.inner_code(), primers, 0, payloads)
        except UnspellableError:
            continue
    raise UnspellableError(label)


def recovers(label, sent, strands, rng):
    """Whether the outer code corrects the errors that `strands` have against `sent`.

    Payloads are whitened, so the errors do not depend on them, and can be moved to any outer codeword.
    """
    data = rng.integers(256, size=(label.data_strands, label.payload_bytes), dtype=np.uint8)
    outer = label.outer_code()
    change = (sent ^ outer.encode(data, 1))[strands.indices]
    llrs = strands.llrs * (1 - 2 * np.unpackbits(change, axis=1).view(np.int8))
    return np.array_equal(
        outer.decode(replace(strands, payloads=strands.payloads ^ change, llrs=llrs), 1)[1], data
    )


def densities(inner, payload_bytes, model, sizes, effort):
    """The highest density with each outer code, and the inner decoder's milliseconds per strand."""
    rng, count = np.random.default_rng(payload_bytes), len(sizes)
    sent = rng.integers(256, size=(count, payload_bytes), dtype=np.uint8)
    label, strands = spelt(Label(inner, "ldpc", LENGTH, payload_bytes, 0, 1, count, Constraints(), 1), sent)
    clusters = Clusters(
        corrupt(Reads.of(np.repeat(strands, sizes, axis=0)), model, rng)[0], offsets_of(sizes)
    )
    start = time.process_time()
    found = (
        ClusterDecoder(LabelledFormat(label), model, flips=(False,))
        .decode(clusters, np.flatnonzero(sizes), range(effort + 1), 1)
        .strands
    )
    result = {"ms": (time.process_time() - start) / count * 1e3}
    choices = range(1, count, max(1, count // 250))
    for outer in OUTERS:
        failing = bisect.bisect(
            choices,
            False,
            key=lambda data, outer=outer: (
                not recovers(replace(label, outer=outer, data_strands=data), sent, found, rng)
            ),
        )
        result[outer] = (choices[failing - 1] if failing else 0) * 8 * payload_bytes / (count * LENGTH)
    return result


def climb(inner, outer, payload_bytes, model, sizes, effort):
    """The results by payload size, far enough both ways to pass the best for `outer`."""
    largest = (INNER_CODES.load(inner).capacity(LENGTH, Constraints()) - FRAMING_BITS) // 8
    tried = {payload_bytes: densities(inner, payload_bytes, model, sizes, effort)}
    while True:
        best = max(tried, key=lambda size: tried[size][outer])
        neighbours = [size for size in (best - 2, best + 2) if size not in tried and 2 <= size <= largest]
        if not neighbours:
            return tried
        tried[neighbours[0]] = densities(inner, neighbours[0], model, sizes, effort)


def record_best(
    conditions: str, inner: str, outer: str, effort: int, tried: dict[int, dict[int, dict[str, float]]]
) -> None:
    """`tried` is by depth, then by payload size. A trial is one depth, and succeeds at any density above 0."""
    best = {depth: max(results.values(), key=itemgetter(outer)) for depth, results in tried.items()}
    milliseconds = [result["ms"] for result in best.values()]
    record(
        "soft-outer",
        f"{conditions}, {inner}, {outer}, effort {effort}",
        len(best),
        sum(result[outer] > 0 for result in best.values()),
        "0 for the depths; the payload's size for the rest",
        codes=f"`{inner}`, `{outer}`",
        effort=effort,
        **{f"depth_{depth}": f"{result[outer]:.2f}" for depth, result in best.items()},
        milliseconds=f"{min(milliseconds):.0f} to {max(milliseconds):.0f}",
    )


def main():
    parser = options(__doc__)
    parser.add_argument("--strands", type=int, default=1000)
    parser.add_argument("--errors", type=float, default=0.05, help="per base, a third of each kind")
    parser.add_argument("--depths", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--effort", type=int, default=2, help="the highest; the soft codes end at 1")
    parser.add_argument("--payload", type=int, default=24, help="even; the bytes to search from")
    parser.add_argument("--exact", action="store_true", help="as many reads of each strand, not Poisson")
    parser.add_argument("--inner", nargs="+", default=["tree", "convolutional"])
    arguments = parser.parse_args()
    spread = "exact" if arguments.exact else "Poisson"
    conditions = f"{100 * arguments.errors:g}%-{spread}-{arguments.strands}-strands"
    model, sizes = ErrorModel.uniform(*[arguments.errors / 3] * 3), {}
    for depth in arguments.depths:
        exact = np.full(arguments.strands, depth)
        sizes[depth] = exact if arguments.exact else np.random.default_rng(0).poisson(exact)
    for inner in arguments.inner:
        outer = OUTERS[inner != "tree"]
        tried = {
            depth: climb(inner, outer, arguments.payload, model, sizes[depth], arguments.effort)
            for depth in sizes
        }
        for shown in OUTERS if inner == "tree" else [outer]:
            record_best(conditions, inner, shown, arguments.effort, tried)


if __name__ == "__main__":
    main()
