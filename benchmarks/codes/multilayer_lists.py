"""The list sizes of the multilayer decoder, for setups 5 to 7 of Abroshan's Table 4.2.

The decoder visits every candidate, and a rare word has millions. This script counts those of steps 1 and 3
without visiting them, from the rules of the thesis's section 4.3, so it needs no budget and can afford the
thesis's million trials. On the first trials the decoder runs too, and must give the same counts.

    python -m benchmarks.codes.multilayer_lists [--setups 5 6 7] [--trials 1000000] [--seed 0]
"""

from typing import NamedTuple

import numpy as np

from benchmarks.common import options
from benchmarks.records import record
from dnacodec.channels.counted import FixedEdits
from dnacodec.codes.multilayer.code import MultilayerCode
from dnacodec.codes.multilayer.parity import Parity
from dnacodec.codes.multilayer.search import DEFAULT_BUDGET
from dnacodec.codes.vt.syndrome import repair
from dnacodec.core.jit import kernel
from dnacodec.experiments.estimates import Mean


class Setup(NamedTuple):
    deletions: int
    blocks: int
    chunks: int
    chunk_length: int


SETUPS = {5: Setup(7, 9, 7, 6), 6: Setup(7, 9, 9, 6), 7: Setup(10, 20, 20, 7)}
THESIS = {5: (11.51, 74.43, 3.42), 6: (11.20, 28.64, 2.55), 7: (12.76, 26.16, 1.57)}
"""The mean lists after steps 1, 3 and 4."""
DECODED = {5: 40_000, 6: 40_000, 7: 1000}
"""The first trials, on which the decoder runs too."""
SHORT_BUDGETS = {7: 20_000}
"""Nodes per word where full searches take too long. These only check the counts, and give no step 4."""
CHECK_BITS = {5: 42, 6: 50, 7: 60}
"""Random checks. They act from step 5 on, so their kind changes no figure here."""
BATCH = 1000
RARE = 1000
"""The largest lists are those of one word in so many."""


@kernel
def block_syndrome(bits: np.ndarray) -> int:
    total = 0
    for place in range(len(bits)):
        total += (place + 1) * bits[place]
    return total % (len(bits) + 1)


@kernel
def add_terms(setup: Setup, block: int, bits: np.ndarray, terms: np.ndarray) -> None:
    """Add to int64[chunks] what the block `bits`, which may stop short, gives each chunk-string's syndrome."""
    size = setup.chunk_length
    for chunk in range(min(setup.chunks, len(bits) // size)):
        for place in range(size):
            terms[chunk] += (block * size + place + 1) * bits[chunk * size + place]


@kernel
def chunk_patterns(setup: Setup, pattern: np.ndarray, terms: np.ndarray, wanted: np.ndarray) -> int:
    """Step 3 for one pattern of block deletions: the ways to share them out among the chunks.

    What may follow a chunk-string depends only on the deletions that each block has spent so far, so ways
    with equal spending are counted together. `terms` is int64[blocks, deletions before, mended, chunks].
    """
    damaged = np.flatnonzero(pattern > 1)
    if not len(damaged):
        return 1  # Step 2 mended the whole word, so nothing is left to share out.
    missing, before, spent = wanted.copy(), np.cumsum(pattern) - pattern, np.zeros_like(pattern)
    for block in np.flatnonzero(pattern < 2):
        missing -= terms[block, before[block], pattern[block]]
    strides = np.ones(len(damaged) + 1, np.int64)
    strides[1:] = np.cumprod(pattern[damaged] + 1)
    ways, barred = np.zeros(strides[-1], np.int64), np.zeros(strides[-1], np.int64)
    ways[0] = 1
    for chunk in range(setup.chunks):
        barred[:] = 0
        for state in np.flatnonzero(ways):
            rest, whole = missing[chunk], True
            for axis, block in enumerate(damaged):
                spent[block] = state // strides[axis] % (pattern[block] + 1)
                rest -= terms[block, before[block] + spent[block], 0, chunk]
                whole &= pattern[block] - spent[block] <= (setup.chunks - 1 - chunk) * setup.chunk_length
            # A string that has its syndrome cannot hold one deletion, and any other cannot hold none.
            if whole and rest % (setup.blocks * setup.chunk_length + 1) == 0:
                for axis, block in enumerate(damaged):
                    if spent[block] < pattern[block]:
                        barred[state + strides[axis]] += ways[state]
            else:
                barred[state] += ways[state]
        for axis in range(len(damaged)):
            for start in range(0, len(ways), strides[axis + 1]):
                for state in range(start + strides[axis], start + strides[axis + 1]):
                    ways[state] += ways[state - strides[axis]]
        ways -= barred
        if not ways.any():
            break
    return ways[-1]


@kernel
def count_lists(setup: Setup, word: np.ndarray, copy: np.ndarray) -> tuple[int, int]:
    """The candidates after steps 1 and 3."""
    size, most = setup.chunks * setup.chunk_length, setup.deletions
    wanted, mended = np.zeros(setup.chunks, np.int64), np.zeros(size, np.uint8)
    syndromes, matches = np.zeros(setup.blocks, np.int64), np.zeros((setup.blocks, most + 1), np.bool_)
    for block in range(setup.blocks):
        add_terms(setup, block, word[block * size : (block + 1) * size], wanted)
        syndromes[block] = block_syndrome(word[block * size : (block + 1) * size])
        for before in range(min(most, block * size) + 1):
            seen = copy[block * size - before : (block + 1) * size - before]
            matches[block, before] = len(seen) == size and block_syndrome(seen) == syndromes[block]
    padded = np.concatenate((np.zeros(most, np.uint8), copy))  # The first block is read shifted too.
    terms = np.zeros((setup.blocks, most + 1, 2, setup.chunks), np.int64)
    known = np.zeros((setup.blocks, most + 1, 2), np.bool_)
    pattern, block, spent, after_1, after_3 = np.full(setup.blocks, -1), 0, -1, 0, 0
    while block >= 0:
        pattern[block], spent = pattern[block] + 1, spent + 1
        if spent > most:
            spent, pattern[block], block = spent - pattern[block], -1, block - 1
        elif pattern[block] == matches[block, spent - pattern[block]]:
            continue
        elif block < setup.blocks - 1:
            block, spent = block + 1, spent - 1
        elif spent == most:
            before = 0
            for each, lost in enumerate(pattern):
                single = int(lost == 1)
                for shift in range(before, before + lost + 1 - single):
                    if not known[each, shift, single]:
                        known[each, shift, single] = True
                        seen = padded[most + each * size - shift :][: size - single]
                        if single:
                            repair(seen, 2, syndromes[each], mended)
                        add_terms(setup, each, mended if single else seen, terms[each, shift, single])
                before += lost
            after_1, after_3 = after_1 + 1, after_3 + chunk_patterns(setup, pattern, terms, wanted)
    return after_1, after_3


def shown(values: np.ndarray, digits: int) -> str:
    """The mean and its 95% margin."""
    mean = Mean.of(values)
    return f"{mean.value:.{digits}f} ± {mean.interval[1] - mean.value:.{digits}f}"


def measure(number: int, trials: int, seed: int) -> None:
    setup, rng = SETUPS[number], np.random.default_rng([seed, number])
    length = setup.blocks * setup.chunks * setup.chunk_length
    checks = Parity.random(length, CHECK_BITS[number])
    code = MultilayerCode((setup.blocks, setup.chunks), setup.chunk_length, checks)
    counted, visited, complete, recovered = [], [], [], 0
    for start in range(0, trials, BATCH):
        words = rng.integers(2, size=(min(BATCH, trials - start), length), dtype=np.uint8)
        copies = FixedEdits(setup.deletions).transmit(words, rng)
        counted.append(np.array([count_lists(setup, word, copies[row]) for row, word in enumerate(words)]))
        if start < DECODED[number]:
            lists = code.decode(copies, code.message(words), budget=SHORT_BUDGETS.get(number, DEFAULT_BUDGET))
            if (lists.counts[:, :, 0] != counted[-1])[lists.complete].any():
                raise SystemExit(f"setup {number}: the decoder's counts differ from this script's")
            visited.append(lists.counts[:, -1])
            complete.append(lists.complete)
            recovered += int(lists.only().equal(words).sum())
    (after_1, after_3), (visited_3, after_4) = np.vstack(counted).T, np.vstack(visited).T
    largest = np.sort(after_3)[-max(1, trials // RARE) :]
    record(
        "multilayer-lists",
        f"setup {number}",
        trials,
        trials,
        str(seed),
        after_step_1=f"{shown(after_1, 2)} ({THESIS[number][0]:.2f})",
        after_step_3=f"{shown(after_3, 1)} ({THESIS[number][1]:.2f})",
        after_step_4="" if number in SHORT_BUDGETS else f"{shown(after_4, 2)} ({THESIS[number][2]:.2f})",
        largest_list=f"{largest[-1]:,}",
        share_of_largest=f"{largest.sum() / after_3.sum():.0%}",
        decoded=f"{recovered:,} of {len(after_4):,}",
        over_budget=int((~np.hstack(complete)).sum()),
        decoder_step_3=f"{visited_3.mean():.1f}",
        same_words_step_3=f"{after_3[: len(visited_3)].mean():.1f}",
    )


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("--setups", type=int, nargs="+", choices=SETUPS, default=list(SETUPS))
    parser.add_argument("--trials", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    for number in arguments.setups:
        measure(number, arguments.trials, arguments.seed)
