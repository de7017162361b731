"""Find the parameters of HEDGES from strands that have no errors: a path follows one only under the right hash."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dnacodec.core.batches import Reads, to_bases, to_letters
from dnacodec.core.jit import kernel
from dnacodec.formats.hedges.inner_code import (
    FILLER,
    Rules,
    choices,
    follow,
    history_of,
    rules_of,
    shared_head,
)
from dnacodec.formats.hedges.parameters import ADDRESS_BYTES, RATES, RUNOUT_BYTES, HedgesParameters
from dnacodec.formats.recognition import MOST_LEAD, Hypothesis, Survey, bits_beyond_chance

_FOLLOWED, _FOLLOWED_SHARE = 72, 0.7
"""The bases, and at most this share of a usual strand, that a path must follow before a rate is looked into."""
_FEWEST = 3
_ENDLESS = 600
"""A length whose last bytes lie beyond the bases followed."""
_MOST_STEPS = 20_000
_LONGEST_PRIMER, _PRIMER_PROBES, _TAIL_PROBES = 40, 400, 128
"""An unknown primer's length is looked for in so many clusters, and its last bases in so many strands."""
_UNSEEN_BASES = 11
"""Of a primer: those that the usual window reaches."""
_ANY_HISTORIES = tuple(history_of(to_bases(pair * 16)) for pair in ("AC", "CG", "AT"))
"""They allow all bases, the weak ones and the strong ones."""
_LEAST_BITS_PER_BASE = 0.15
"""The redundancy of rate 1, less a margin."""
_FILLED_SHARE = 0.9


@kernel
def _followed(rules: Rules, bases: np.ndarray, starts: np.ndarray, goal: int, unknown: int) -> np.ndarray:
    """Whether a path spells `goal` bases from each start. The limits on the first `unknown` may be any."""
    reached, stack = np.zeros(len(starts), np.bool_), np.empty((4 * goal + 1, 3), np.int64)
    for row in range(len(starts)):
        stack[0, 0], stack[0, 1], stack[0, 2], height = 0, rules.root, 0, 1
        for _ in range(_MOST_STEPS):
            height -= 1
            position, history, memory = stack[height, 0], stack[height, 1], stack[height, 2]
            if position == goal:
                reached[row] = True
                break
            base, fitting = np.int64(bases[starts[row] + position]), 0
            for variant in range(4 if position < unknown else 1):
                _, values, spelt = choices(
                    rules, position, _ANY_HISTORIES[variant - 1] if variant else history, memory
                )
                for value in range(values):
                    fitting |= (spelt >> 2 * value & 3 == base) << value
            for value in range(4):
                if fitting >> value & 1:
                    stack[height, 1], stack[height, 2], prior = follow(
                        rules, position, history, memory, value, base
                    )
                    stack[height, 0] = position + 1
                    height += prior > 0
            if not height:
                break
    return reached


class _Start(NamedTuple):
    codec: HedgesParameters
    lead: int = 0
    """Negative for bases that trimming took for the primer's."""
    unknown: int = 0
    """As in `_followed`, where only the length of the codec's primer is meant."""

    def with_keys(self, **keys: Any) -> "_Start":
        return self._replace(codec=self.codec.model_copy(update=keys))

    @property
    def rules(self) -> Rules:
        return rules_of(self.codec, max(0, -self.lead))

    def fitting(
        self, strands: Reads, rows: np.ndarray, goal: int | None = None, root: int | None = None
    ) -> np.ndarray:
        """The rows that a path follows for `goal` bases, or else to the strand's end."""
        rules, lead = self.rules if root is None else self.rules._replace(root=root), max(0, self.lead)
        rows = rows[strands.lengths[rows] >= lead + (goal or rules.coded)]
        return rows[
            _followed(rules, strands.bases, strands.offsets[rows] + lead, goal or rules.coded, self.unknown)
        ]


def _starts(codec: HedgesParameters, thorough: bool) -> Iterator[_Start]:
    """With the primer that was given, and then with any other."""
    rates = [_Start(codec).with_keys(rate=rate, length=_ENDLESS) for rate in RATES]
    for start in rates:
        leads = range(-shared_head(start.codec), 1 + MOST_LEAD * thorough)
        yield from (start._replace(lead=lead) for lead in sorted(leads, key=abs))
    for start, size in itertools.product(rates, range((_LONGEST_PRIMER + 1) * thorough)):
        yield start.with_keys(left_primer=("ACGT" * size)[:size])._replace(unknown=_UNSEEN_BASES)


def _with_length(start: _Start, given: int, strands: Reads, rows: np.ndarray) -> tuple[_Start, np.ndarray]:
    """The zero bytes at the end show the message's size. Zeros in the file may feign a smaller one."""
    longest = int(strands.lengths[rows].max()) - start.lead + len(FILLER)
    by_size: dict[int, list[int]] = {}
    for length in range(longest + 1):
        if (
            size := start.codec.model_copy(update={"length": length}).message_bytes
        ) > ADDRESS_BYTES + RUNOUT_BYTES:
            by_size.setdefault(size, []).append(length)
    tried = [(start.with_keys(length=each[0]).fitting(strands, rows), each) for each in by_size.values()]
    rows, lengths = max(reversed(tried), key=lambda each: len(each[0]), default=(rows[:0], [given]))
    if given in lengths or not len(rows):
        return start.with_keys(length=given), rows
    coded = rules_of(start.with_keys(length=lengths[0]).codec).coded

    def filled(length: int) -> bool:
        tails = (strands[row][start.lead + coded : start.lead + length] for row in rows)
        return bool(
            np.mean([np.array_equal(tail, FILLER[: length - coded]) for tail in tails]) >= _FILLED_SHARE
        )

    return start.with_keys(length=max(filter(filled, lengths), default=lengths[0])), rows


def _with_primer(start: _Start, strands: Reads, rows: np.ndarray) -> _Start:
    """With a primer that gives the same strands as the true one. Only its GC pattern and its last run matter."""
    primer, known, rows = to_bases(start.codec.left_primer), start._replace(unknown=0), rows[:_TAIL_PROBES]
    size, mask = min(len(primer), _UNSEEN_BASES), start.rules.history_mask

    def best(tails: list[np.ndarray]) -> np.ndarray:
        primers = (np.concatenate([primer[: len(primer) - size], tail]).astype(np.uint8) for tail in tails)
        return max(primers, key=lambda each: len(known.fitting(strands, rows, root=history_of(each) & mask)))

    bases, turns = np.array([[0, 3], [1, 2]]), np.arange(size) % 2
    tail = best([bases[list(strong), turns] for strong in itertools.product((0, 1), repeat=size)])[
        len(primer) - size :
    ]
    runs = itertools.product(range(1, min(size, start.codec.run) + 1), range(4))
    found = best([tail, *(np.append(tail[:-run], [base] * run) for run, base in runs)])
    return known.with_keys(left_primer=to_letters(found))


def hypotheses(codec: HedgesParameters, survey: Survey) -> list[Hypothesis]:
    """The limits on the bases are those of `codec`."""
    strands, found = survey.strands, []
    if len(survey) < _FEWEST:
        return []
    left, goal = (
        np.arange(len(strands)),
        max(1, min(_FOLLOWED, int(_FOLLOWED_SHARE * np.median(strands.lengths)))),
    )
    for start in _starts(codec, survey.run is not None):
        probes = left[left % len(survey) < _PRIMER_PROBES] if start.unknown else left
        rows = start.fitting(strands, probes, goal)
        while len(rows) >= _FEWEST:
            sized, whole = _with_length(start, codec.length, strands, rows)
            if len(whole) < _FEWEST:
                break
            keys: dict[str, Any] = {"rate": sized.codec.rate, "length": sized.codec.length}
            if start.unknown:
                sized = _with_primer(sized, strands, whole)
                keys |= {"left_primer": sized.codec.left_primer}
            rows, whole = np.setdiff1d(rows, whole), sized.fitting(strands, left)
            chance = 2.0 ** -(8 * RUNOUT_BYTES + _LEAST_BITS_PER_BASE * sized.rules.coded)
            found.append(
                Hypothesis(
                    keys, bits_beyond_chance(len(whole), len(strands), chance), whole, max(0, start.lead)
                )
            )
            left = left[~np.isin(left % len(survey), whole % len(survey))]
    return found
