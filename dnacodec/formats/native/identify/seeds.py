"""Find the tree code of data strands that have no label: its seed, its message length and its constraints.

Given a seed, a strand's bases fix the `value` of each step (docs/reference/format.md), whatever the message length. The
length only says which bits of those values must be 0. So each of the 65,536 seeds takes one walk along a
strand, and all lengths are then tested on the walks of 64 seeds at once, a bit each.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.codes.constraints import LONGEST_RUN_LIMIT, Constraints
from dnacodec.codes.tree import TreeCode, TreeRules, branches, follow
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel
from dnacodec.core.prng import draw
from dnacodec.core.threads import map_ranges

SEEDS = 1 << 16
_LANES = 64
_SHORTEST_MESSAGE = 20
"""The shortest address and payload."""
_SCANNED_CHECKS = 48
"""Of a strand, in the scan of all seeds. So many passed checks already rule out chance."""
_LUCK = 4.0
"""The bits of a strand's passed checks that do not count, so that a wrong code gains next to nothing."""
_SURE = 40.0
"""The bits at which a code is believed. Chance gives the best of 2**24 codes about 24, less `_LUCK`."""
_FINALISTS = 8
"""The best seeds of the scan, which are scored on all strands."""
_TASK_SEEDS = 8192
_RARE_RUNS = 0.125
"""In free strands a quarter of the runs of any length grow longer. Half of that shows a limit."""
_FEWEST_RUNS = 64
"""Fewer runs of a length say little about the next. The default limit is taken on less, if no run breaks it."""
_FIRST_SCANNED = 4
"""Two exact strands, each both ways round, nearly always show the seed, so these are scanned by themselves."""
_STEERED = 0.75
"""A GC window has narrowed the strands' counts if they spread less than this share of what chance gives."""
_ROUND_PERCENT = 5


class _Steps(NamedTuple):
    """int64[strands, length]: the number of bases allowed at each step, and which of them was taken, or -1."""

    counts: np.ndarray
    choices: np.ndarray


@kernel
def _steps(rules: TreeRules, strands: np.ndarray) -> _Steps:
    counts, choices = np.zeros(strands.shape, np.int64), np.zeros(strands.shape, np.int64)
    for row in range(len(strands)):
        tally = 0
        for position in range(strands.shape[1]):
            allowed, base = (
                branches(rules, position, np.uint64(0), tally)[0],
                np.int64(strands[row, position]),
            )
            for other in range(4):
                counts[row, position] += allowed >> other & 1
                choices[row, position] += (allowed >> other & 1) * (other < base)
            if not allowed >> base & 1:
                choices[row, position] = -1
            tally = follow(np.uint64(0), tally, 0, 0, base & 3)[1]
    return _Steps(counts, choices)


@kernel
def _checks(counts: np.ndarray, choices: np.ndarray, dues: np.ndarray, most: int) -> tuple:
    """For each schedule, the first bits that must be 0, as twice the position plus 1 for a value's low bit,
    and then -1; and what passing each is worth."""
    places, worth = np.full((len(dues), most + 2), -1, np.int32), np.zeros((len(dues), most + 2), np.float32)
    for schedule in range(len(dues)):
        used, found, bits = 0, 0, 0.0
        for position in range(len(counts)):
            if choices[position] < 0 or found >= most:
                break
            taken = min(dues[schedule, position] - used, counts[position] >> 1)
            used += taken
            for low in range(2 - taken):
                if counts[position] > 2 - low:
                    gain = 1.0 if low else np.log2(counts[position] / 2)
                    places[schedule, found] = 2 * position + low
                    worth[schedule, found] = max(0.0, bits + gain - _LUCK) - max(0.0, bits - _LUCK)
                    found, bits = found + 1, bits + gain
    return places, worth


@kernel
def _walk(seeds: np.ndarray, counts: np.ndarray, choices: np.ndarray, planes: np.ndarray) -> None:
    """Bit n of uint64[2 * length] `planes` gets the high and the low bit of each value under seed n."""
    states = np.empty(_LANES, np.uint64)
    for lane in range(_LANES):
        states[lane] = draw(np.uint64(seeds[lane]), 0)
    for position in range(len(counts)):
        count, choice, high, low = counts[position], choices[position], np.uint64(0), np.uint64(0)
        for lane in range(_LANES):
            value = choice - np.int64((states[lane] >> np.uint64(32)) * np.uint64(count) >> np.uint64(32))
            value += count * (value < 0)
            high |= np.uint64(value >> 1 & 1) << np.uint64(lane)
            low |= np.uint64(value & 1) << np.uint64(lane)
            states[lane] = draw(states[lane], value)
        planes[2 * position], planes[2 * position + 1] = high, low


@kernel
def _add_scores(
    seeds: np.ndarray,
    counts: np.ndarray,
    choices: np.ndarray,
    places: np.ndarray,
    worth: np.ndarray,
    scores: np.ndarray,
) -> None:
    """Add one strand's passed checks to float32[seeds, schedules]. The seeds are a multiple of `_LANES`."""
    planes, one = np.empty(2 * len(counts), np.uint64), np.uint64(1)
    for first in range(0, len(seeds), _LANES):
        _walk(seeds[first : first + _LANES], counts, choices, planes)
        for schedule in range(len(places)):
            alive, check = ~np.uint64(0), 0
            while alive and places[schedule, check] >= 0:
                alive &= ~planes[places[schedule, check]]
                gain, left = worth[schedule, check], alive
                while gain > 0 and left:
                    lowest = left & (~left + one)
                    # A power of two's place is its exponent as a float.
                    lane = (np.float64(lowest).view(np.int64) >> 52) - 1023
                    scores[first + lane, schedule] += gain
                    left ^= lowest
                check += 1


class _Codes:
    """Every message length for strands of one length and one set of constraints."""

    def __init__(self, strands: np.ndarray, constraints: Constraints) -> None:
        self.length, self.constraints, dues = strands.shape[1], constraints, []
        for bits in range(_SHORTEST_MESSAGE, 2 * self.length):
            try:
                rules = TreeCode(self.length, bits, constraints).rules
            except InputError:
                break
            dues.append(rules.bits_due)
        self.dues, self.steps = np.array(dues), _steps(rules, strands)

    def scores(self, seeds: np.ndarray, strands: range, checks: int) -> np.ndarray:
        """float32[seeds, message lengths], in bits, from the numbered `strands`."""
        padded = np.resize(seeds, -(-len(seeds) // _LANES) * _LANES)
        scores = np.zeros((len(padded), len(self.dues)), np.float32)
        for counts, choices in zip(*(column[strands] for column in self.steps), strict=True):
            _add_scores(padded, counts, choices, *_checks(counts, choices, self.dues, checks), scores)
        return scores[: len(seeds)]

    def best(self, seeds: np.ndarray) -> tuple[float, TreeCode]:
        """The code that fits all strands best, with its score."""
        scores = self.scores(seeds, range(len(self.steps.counts)), 2 * self.length)
        row, column = divmod(int(scores.argmax()), scores.shape[1])
        code = TreeCode(self.length, _SHORTEST_MESSAGE + column, self.constraints, int(seeds[row]))
        return float(scores[row, column]), code

    def likely_seeds(self, strands: range, threads: int) -> np.ndarray:
        def scan(start: int, stop: int) -> np.ndarray:
            return self.scores(np.arange(start, stop), strands, _SCANNED_CHECKS).max(axis=1)

        return np.argsort(-np.concatenate(map_ranges(scan, SEEDS, _TASK_SEEDS, threads)))[:_FINALISTS]


def run_limit(strands: np.ndarray) -> int:
    """The longest run that the strands seem to allow, errors aside; 0 if they show no limit."""
    same, runs = np.ones(strands.shape, bool), strands.size
    for limit in range(1, LONGEST_RUN_LIMIT + 1):
        same = same[:, :-1] & (strands[:, limit:] == strands[:, :-limit])
        longer = int(np.count_nonzero(same))
        if (
            longer < _RARE_RUNS * runs
            if runs >= _FEWEST_RUNS
            else limit == Constraints().max_run and not longer
        ):
            return limit
        runs = longer
    return 0


def _windows(max_run: int) -> list[Constraints]:
    """Every GC window; of equals the first is taken, so the default leads, then round and wide ones."""
    windows = [(low, high) for low in range(56) for high in range(max(45, low + 4), 101)]
    usual = Constraints().gc_min, Constraints().gc_max
    windows.sort(
        key=lambda ends: (ends != usual, any(end % _ROUND_PERCENT for end in ends), ends[0] - ends[1])
    )
    return [Constraints(max_run, *ends) for ends in windows]


def _first_constraints(strands: np.ndarray) -> list[Constraints]:
    """Most strands never touch a wide GC window, so the default stands for all those."""
    max_run, length = run_limit(strands), strands.shape[1]
    strong = np.count_nonzero((strands ^ strands >> 1) & 1, axis=1)
    if strong.std() > _STEERED * np.sqrt(length) / 2:
        return [Constraints(max_run)]
    seen = np.percentile(strong, (2, 98), method="nearest")
    return [
        Constraints(max_run),
        min(_windows(max_run), key=lambda each: abs(seen - each.gc_counts(length)).sum()),
    ]


def _with_best_constraints(code: TreeCode, strands: np.ndarray) -> TreeCode:
    """The run limit and the GC window under which most strands are codewords."""

    def best_of(options: list[Constraints]) -> TreeCode:
        codes = [TreeCode(code.length, code.message_bits, each, code.seed) for each in options]
        return max(codes, key=lambda each: np.count_nonzero(each.invert(strands)[1]))

    first, seed = code.constraints, np.array([code.seed])
    runs = dict.fromkeys((first.max_run, Constraints().max_run, *range(LONGEST_RUN_LIMIT + 1)))
    fits = (_Codes(strands, Constraints(run, first.gc_min, first.gc_max)).best(seed) for run in runs)
    code = max(fits, key=lambda fit: fit[0])[1]
    code = best_of(_windows(code.constraints.max_run))
    return _Codes(strands, code.constraints).best(seed)[1]


def find_code(strands: np.ndarray, scanned: int, threads: int) -> TreeCode | None:
    """`strands` is uint8[count, length], distinct and the surest first. Some may be wrong, foreign or turned.
    All seeds are tried on the first `scanned`."""
    for constraints in _first_constraints(strands):
        codes = _Codes(strands, constraints)
        for rows in filter(None, (range(scanned)[:_FIRST_SCANNED], range(_FIRST_SCANNED, scanned))):
            score, code = codes.best(codes.likely_seeds(rows, threads))
            if score >= _SURE + _chance_score(len(strands)):
                return _with_best_constraints(code, strands)
    return None


def _chance_score(strands: int) -> float:
    """A strand passes its nth check by luck once in 2**n times, which adds up to 2**-_LUCK bits; twice that is safe."""
    return 2 * strands * 2**-_LUCK
