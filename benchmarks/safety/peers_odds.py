"""Whether a peer's file is wrong no more often than its decoder says, on simulated strands.

Odds of one in a million cannot be seen in so few trials, so the same sum is checked at looser odds too.
The pools are the worst that the formats allow: no inner check, short strands and few spare ones. Each strand
is wrong as often as its evidence says, in one base, so that errors cancel as easily as they can.
"""

import warnings

import numpy as np

from benchmarks.records import record
from dnacodec.formats.peers.hashless_format import Expected
from dnacodec.formats.peers.placement import Placement
from dnacodec.formats.spec import load_codec
from dnacodec.formats.strands import Strands

TRIALS = 30_000
POOLS = {
    "DNA-RS": ({"name": "dna-rs", "N": 11, "K": 11, "nuss": 3, "n": 30, "k": 24}, 119, (1, 5), range(21)),
    "DNA Fountain": (
        {"name": "dna-fountain", "size": 4, "chunks": 20, "stop": 50, "run": 32, "gc": 0.5, "python": 3},
        80,
        (5, 16),
        range(16, 32),
    ),
}
DOUBTS, SHARES = (0.3, 0.03, 1e-4), (0.1, 0.3, 0.6)


def outcomes(spec: dict, size: int, spares: tuple[int, int], payload: range) -> np.ndarray:
    """For each trial: the stated risk, and whether the file is wrong."""
    rng, codec, results = np.random.default_rng(1), load_codec(spec), np.ones((TRIALS, 2))
    content = rng.bytes(size)
    (indices, written), needed = codec.write(content), codec.data_strand_count(size)
    for trial in range(TRIALS):
        reader = codec.reader()(codec, Expected(), Placement(0, 0, len(indices), len(indices)))
        rows = rng.permutation(len(indices))[: needed + rng.integers(*spares)]
        strands, doubts = written[rows], rng.choice(DOUBTS, len(rows), p=SHARES)
        wrong = np.flatnonzero(rng.random(len(rows)) < doubts)
        strands[wrong, rng.choice(payload, len(wrong))] ^= rng.integers(1, 4, len(wrong), np.uint8)
        evidence = np.log2(1 / doubts - 1).astype(np.float32)
        guess = reader.guess(
            Strands(indices[rows], reader.payloads(strands), evidence, rows[:, None], evidence), 1
        )
        results[trial] = np.inf if guess.misfit else guess.risk, guess.content != content
    return results


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for title, pool in POOLS.items():
        risks, wrong = outcomes(*pool).T
        for limit, words in ((1e-2, "1 in 100"), (1e-4, "1 in 10,000"), (1e-6, "1 in a million")):
            accepted = risks < limit
            record(
                "peers-odds",
                f"{title}, {words}",
                TRIALS,
                int(accepted.sum()),
                "1",
                wrong=int(wrong[accepted].sum()),
                allowed=f"{risks[accepted].sum():.2g}",
                wrong_without_rule=f"{int(wrong.sum()):,}",
            )
