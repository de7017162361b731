"""Find the number of chunks, the degree distribution and the variant of Python from the droplets themselves.

Guesses are peeled on trial, the likeliest first. One that shows any sign is improved, and then solved in full.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dnacodec.formats.dna_fountain.droplets import degree_table, droplets_of
from dnacodec.formats.dna_fountain.elimination import CHECK_WORDS, as_words, solve
from dnacodec.formats.dna_fountain.trial_peeling import Parameters, Trial, score
from dnacodec.formats.dna_fountain.wrong_droplets import rank_of, syndromes_of

_USUAL_C, _USUAL_DELTA = (0.1, 0.025, 0.05, 0.03, 0.01, 0.02, 0.2, 0.5), (0.05, 0.001, 0.1, 0.01, 0.5, 0.005)
_PUBLISHED = [(0.1, 0.05), (0.025, 0.001), (0.025, 0.1)]
"""The original's defaults, those of the 2017 pool, and those of the ETH pool."""
_BY_RANK = sorted(
    itertools.product(enumerate(_USUAL_C), enumerate(_USUAL_DELTA)), key=lambda pair: pair[0][0] + pair[1][0]
)
_USUAL = list(dict.fromkeys([*_PUBLISHED, *((c, delta) for (_, c), (_, delta) in _BY_RANK)]))
_FINE_C = (
    *(step / 200 for step in range(1, 20)),
    0.001,
    0.002,
    *(step / 20 for step in range(2, 11)),
    0.12,
    1.0,
)
_FINE = list(
    dict.fromkeys(
        [*_USUAL, *itertools.product(_FINE_C, (*_USUAL_DELTA, 0.02, 0.002, 0.0001, 0.2, 0.25, 0.9))]
    )
)
_USUAL_ALPHAS = (0.07, 0.1, 0.15, 0.2, 0.25, 0.3, 0.5, 1.0)
_MOST_REDUNDANCY = 8
_LIKELY = 0.04
"""The share by which the count may lie above the likeliest, for strands that were lost."""
_ROUNDS = (
    (3, True, 8),
    (2, True, 3),
    (3, False, 3),
    (3, True, 48),
    (2, False, 3),
    (2, True, 48),
    (3, False, 48),
    (2, False, 48),
)
"""The variant, whether only the likely counts are tried, and with how many distributions."""
_LARGE_POOL, _LARGE_DEGREE, _LARGE_SIGN = 10_000, 2, 4
"""Among so many droplets those of the lowest degrees alone give a sign, for a fifth of the time."""
_COARSE_STEPS = 300
"""Python 3 draws nearly the same chunks under a count that is off by one part in so many. Python 2 does not."""
_SIGN, _PLAIN_SIGN = 2, 25
"""Scores. In a small pool the first is often chance, and the second hardly ever."""
_CLIMBED, _SOLVED = 4, 8
"""The best distributions: those whose own best count is looked for, and those that are solved in full."""
_WRONG_PER_STEP = 40
"""In Python 3, a count that is off by one spoils fewer droplets than this. A solution counts one for each bit."""
_REACH, _TRIES_PER_SOLUTION = 10, 1000
"""The steps to either side of a count; and a full solution is allowed for so many trials, at 3% of their time."""
_FEWEST_HOLDING, _MOST_BROKEN = 3, 2
"""The checks that must hold, and the broken ones that each may have beside it. Under a count that is a little off,
a few short checks still hold."""


class Fit(NamedTuple):
    """The least is the best."""

    disproved: bool
    wrong: int
    """About the number of droplets that disagree."""
    missing: int


class DropletSearch:
    def __init__(self, seeds: np.ndarray, payloads: np.ndarray) -> None:
        self.seeds, self.payloads = seeds, np.ascontiguousarray(payloads)
        # Text has fewer independent bits than it takes, and its syndromes have no more.
        some = np.unpackbits(self.payloads[: 2 * 64 * CHECK_WORDS], axis=1)
        self._bits = min(64 * CHECK_WORDS, rank_of(as_words(np.packbits(some.T, axis=1))))
        self.fit, self._score = (
            functools.cache(self._fit),
            functools.cache(lambda guess: score(self._trial, guess)),
        )

    @functools.cached_property
    def _trial(self) -> Trial:
        return Trial.of(self.seeds, self.payloads)

    def _fit(self, guess: Parameters) -> Fit:
        if not 0 < guess.chunks <= len(self.seeds):
            return Fit(True, 0, 0)
        droplets = droplets_of(self.seeds, degree_table(*guess[:3]), guess.python)
        solution = solve(droplets, self.payloads, guess.chunks)
        wrong = rank_of(syndromes_of(solution.checks, self.payloads))
        holding = min(solution.spare, self._bits) - wrong
        return Fit(holding < max(_FEWEST_HOLDING, wrong / _MOST_BROKEN), wrong, solution.missing)

    def _counts(self, given: int | None) -> tuple[np.ndarray, np.ndarray]:
        """The likeliest first, and whether each is likely: a little above a usual share of the strands seen."""
        most = len(self.seeds)
        counts = np.arange(max(1, most // _MOST_REDUNDANCY), most + 1)
        centres = np.array(
            [given or most / (1 + _USUAL_ALPHAS[0]), *(most / (1 + alpha) for alpha in _USUAL_ALPHAS)]
        )
        offsets = counts / centres[:, None] - 1
        costs = (np.maximum(offsets, -3 * offsets) + _LIKELY * (np.arange(len(centres)) > 0)[:, None]).min(
            axis=0
        )
        order = np.argsort(costs, kind="stable")
        return counts[order], costs[order] < _LIKELY

    def _leads(self, given: int | None, shape: tuple[float, float], tries: int) -> Iterator[Parameters]:
        """Each round's best guess. A round ends early at one that is plainly near."""
        (counts, likely), shapes = self._counts(given), list(dict.fromkeys([shape, *_USUAL]))
        coarse = counts % 2 ** np.log2(np.maximum(1, counts // _COARSE_STEPS)).astype(int) == 0
        large = len(self.seeds) > _LARGE_POOL
        rate = (
            functools.partial(score, self._trial, most_degree=_LARGE_DEGREE)
            if large
            else functools.partial(score, self._trial)
        )
        for python, only_likely, most_shapes in _ROUNDS:
            tried = counts[(likely | (not only_likely)) & (coarse | (python == 2))]
            best, most = None, _SIGN - 1
            for count, each in itertools.islice(
                itertools.product(tried.tolist(), shapes[:most_shapes]), tries
            ):
                tries, points = tries - 1, rate(guess := Parameters(count, *each, python))
                best, most = (guess, points) if points > most else (best, most)
                if most >= (_LARGE_SIGN if large else _PLAIN_SIGN):
                    break
            if best:
                yield best

    def _by_shape(self, guess: Parameters) -> list[Parameters]:
        """The best first, and among equals the more usual."""
        return sorted(
            (guess._replace(c=c, delta=delta) for c, delta in _FINE), key=lambda each: -self._score(each)
        )

    def _near(self, guess: Parameters, step: int, reach: int) -> list[Parameters]:
        counts = (guess.chunks + step * each for each in sorted(range(-reach, reach + 1), key=abs))
        return [guess._replace(chunks=count) for count in counts if 0 < count <= len(self.seeds)]

    def _with_best_count(self, guess: Parameters) -> Parameters:
        step = 1 + guess.chunks // _COARSE_STEPS * (guess.python == 3)
        while step:
            guess, step = max(self._near(guess, step, 12), key=self._score), step // 4 or int(step > 1)
        return guess

    def _is_flawless(self, guess: Parameters) -> bool:
        return not any(self.fit(guess))

    def _best_of(self, guesses: list[Parameters]) -> Parameters:
        return next(filter(self._is_flawless, guesses), None) or min(guesses, key=self.fit)

    def _improved(self, guess: Parameters, tries: int) -> Parameters:
        guess = self._with_best_count(guess)
        while not self._is_flawless(guess):
            better = max(map(self._with_best_count, self._by_shape(guess)[:_CLIMBED]), key=self._score)
            if self._score(better) <= self._score(guess):
                break
            guess = better
        if self.fit(guess).disproved:  # Wrong droplets blur the score's peak, so its surroundings are solved.
            step, reach = 1 + self._bits // _WRONG_PER_STEP, _REACH * (guess.python == 3)
            around = (
                near for each in [guess, *self._by_shape(guess)] for near in self._near(each, step, reach)
            )
            guess = self._best_of(
                list(itertools.islice(around, max(2 * reach + 1, tries // _TRIES_PER_SOLUTION)))
            )
        for _ in range(2):
            while (better := self._best_of(self._near(guess, 1, 2))) != guess:
                guess = better
            if not self._is_flawless(guess):
                guess = self._best_of([guess, *self._by_shape(guess)[:_SOLVED]])
        return guess

    def best(self, given: int | None, shape: tuple[float, float], budget: float) -> Parameters | None:
        """`given` and `shape` are tried first. So many droplets are peeled at most, at about 0.1 microseconds each."""
        tries = int(budget / len(self.seeds))
        for lead in self._leads(given, shape, tries):
            if not self.fit(guess := self._improved(lead, tries)).disproved:
                return guess
        return None
