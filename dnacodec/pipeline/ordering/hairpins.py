"""The melting temperature of a primer's strongest hairpin, by the nearest-neighbour model that Primer3 uses.

The model is that of SantaLucia and Hicks (2004). Primer3 itself is under the GPL, so it is only the reference of
the tests; benchmarks/experiments/ordering.py measures the agreement.
"""

import functools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from Bio.SeqUtils.MeltingTemp import DNA_DE1, DNA_IMM1, DNA_NN3, DNA_TMM1

_ZERO_CELSIUS, _BODY_KELVIN = 273.15, 310.15
_SALT_ENTROPY = 0.368 * math.log((50 + 120 * math.sqrt(1.5 - 0.6)) / 1000)
"""Per stack, in 50 mM Na+ and 1.5 mM Mg2+, of which dNTPs bind 0.6."""
_PAIRS = {"AT", "TA", "CG", "GC"}
_SHORTEST_LOOP = 3
_HAIRPIN_LOOPS = 0, 0, 0, 3.5, 3.5, 3.3, 4.0, 4.2, 4.3, 4.5, 4.6
_BULGES = 0, 4.0, 2.9, 3.1, 3.2, 3.3, 3.5, 3.7, 3.9, 4.1, 4.3
_INTERNAL_LOOPS = 0, 0, 0, 3.2, 3.6, 4.0, 4.4, 4.6, 4.8, 4.9, 4.9
"""The cost of a loop by its unpaired bases, in kcal/mol at 37 °C."""
_LONG_LOOP_COST = 1.5
"""Beyond those tables, for each e-fold of length."""
_ASYMMETRY_COST = 0.3
"""For each base by which the sides of an internal loop differ."""
_LONGEST_INTERNAL_LOOP = 12
"""A longer one costs more than a primer's stem can repay."""
_TETRALOOPS = {
    **dict.fromkeys(("GAAA", "GAGA", "GCGA", "GGAA", "GGGA", "GTGA"), -1.1),
    **dict.fromkeys(("GATA", "GCAA", "GTAA"), -1.6),
    **{"AAAC": 0.7, "AACA": 1.0, "GCTT": 0.2, "GTTC": 0.8, "TTCG": -0.2, "TTTG": 0.0, "TTTT": -0.5},
}
"""The extra enthalpy of some loops of four bases. Primer3 forms these only under a G-C pair."""
_UNFORMED_LOOPS = {"AAAA", "CTTG", "GGGG"}
"""And it forms these under no pair."""


class _Fold(NamedTuple):
    enthalpy: float = 0.0
    """kcal/mol."""
    entropy: float = 0.0
    """cal/(K mol), in 1 M salt."""
    pairs: int = 0

    @property
    def free_energy(self) -> float:
        return self.enthalpy - _BODY_KELVIN * self.entropy / 1000


class _Hairpin(NamedTuple):
    fold: _Fold
    start: int
    stop: int
    """The bases that it takes, free ends included."""
    last: int
    """Its last paired base."""


def _joined(*parts: _Fold) -> _Fold:
    return _Fold(*map(sum, zip(*parts, strict=True)))


def _stablest(folds: Iterable[_Fold | None]) -> _Fold | None:
    return min(filter(None, folds), key=lambda fold: fold.free_energy, default=None)


def _listed(table: dict[str, tuple[float, float]], top: str, bottom: str) -> _Fold | None:
    """The stack of two bases read 5' to 3' on two read 3' to 5'."""
    key = f"{top}/{bottom}"
    found = table.get(key) or table.get(key[::-1])
    return _Fold(*found) if found else None


def _cost(kcal: float) -> _Fold:
    return _Fold(0, -1000 * kcal / _BODY_KELVIN)


def _loop(costs: tuple[float, ...], size: int) -> _Fold:
    listed = min(size, len(costs) - 1)
    return _cost(costs[listed] + _LONG_LOOP_COST * math.log(size / listed))


def _helix_end(base: str) -> _Fold:
    return _Fold(2.2, 6.9) if base in "AT" else _Fold()


def _overhang(top: str, bottom: str) -> _Fold:
    """The stack of the two bases that follow a helix on its last pair."""
    if top[1] + bottom[1] not in _PAIRS:
        return _listed(DNA_TMM1, top, bottom) or _Fold()
    weak = sum(base in "AT" for base in top)  # They could pair, and stack less well than if they did.
    return _Fold(-7.0 + weak, -14.2 if top == "TA" else (-19.3, -16.1, -13.5)[weak])


def _hairpin_loop(closed: str) -> _Fold | None:
    """`closed` is the loop with the pair that closes it."""
    loop, weak = closed[1:-1], closed[0] in "AT"
    if loop in _UNFORMED_LOOPS or (weak and loop in _TETRALOOPS):
        return None
    parts = [_loop(_HAIRPIN_LOOPS, len(loop)), _Fold(_TETRALOOPS.get(loop, 0))]
    if len(loop) == _SHORTEST_LOOP:
        is_gna = loop[0] + loop[2] == "GA"
        parts += [_helix_end(closed[0]), _Fold(is_gna * (-1.5 if weak else -2.0))]
    else:
        parts.append(_overhang(closed[:2], closed[:-3:-1]))
    return _joined(*parts)


def _link(left: str, right: str) -> _Fold | None:
    """From one pair to the next: `left` runs 5' to 3' and `right` 3' to 5', both with the paired bases."""
    short, long = sorted((len(left) - 2, len(right) - 2))
    if short == 0 and long <= 1:
        stack = _listed(DNA_NN3, left[0] + left[-1], right[0] + right[-1]) or _Fold()
        return _joined(stack, _loop(_BULGES, 1)) if long else stack
    if short == 0:
        return _joined(_loop(_BULGES, long), _helix_end(left[0]), _helix_end(left[-1]))
    table = DNA_IMM1 if long == 1 else DNA_TMM1
    outer, inner = _listed(table, left[:2], right[:2]), _listed(table, right[:-3:-1], left[:-3:-1])
    if outer is None or inner is None:
        return None
    if long == 1:
        return _joined(outer, inner)
    return _joined(
        outer, inner, _loop(_INTERNAL_LOOPS, short + long), _cost(_ASYMMETRY_COST * (long - short))
    )


def _hairpins(primer: str) -> Iterator[_Hairpin]:
    """The stablest under each outermost pair, with each choice of free bases to stack on that pair."""

    @functools.cache
    def closed_by(first: int, last: int) -> _Fold | None:
        if last - first <= _SHORTEST_LOOP or primer[first] + primer[last] not in _PAIRS:
            return None
        options = [_hairpin_loop(primer[first : last + 1])]
        for start in range(first + 1, min(last, first + _LONGEST_INTERNAL_LOOP + 2)):
            spare = _LONGEST_INTERNAL_LOOP - (start - first - 1)
            for stop in range(max(start, last - 1 - spare), last):
                if (inside := closed_by(start, stop)) and (
                    link := _link(primer[first : start + 1], primer[stop : last + 1][::-1])
                ):
                    options.append(_joined(inside, link))
        best = _stablest(options)
        return best and _joined(best, _Fold(pairs=1))

    for last, right in enumerate(primer):
        for first, left in enumerate(primer[:last]):
            if not (stem := closed_by(first, last)):
                continue
            before, after = primer[first - 1 : first] if first else "", primer[last + 1 : last + 2]
            ends = {
                (0, 0): _Fold(),
                (1, 0): _listed(DNA_DE1, before + left, "." + right),
                (0, 1): _listed(DNA_DE1, "." + left, after + right),
                (1, 1): _overhang(right + after, left + before) if before and after else None,
            }
            for (ahead, behind), end in ends.items():
                if end:
                    yield _Hairpin(
                        _joined(stem, end, _helix_end(left)), first - ahead, last + 1 + behind, last
                    )


def hairpin_temperature(primer: str) -> float | None:
    """In degrees Celsius, in the buffer of `melting_temperature`. None if nothing folds at 37 °C in 1 M salt.

    As in Primer3, hairpins that lie side by side melt as one.
    """
    hairpins = list(_hairpins(primer))
    best = [(_Fold(), -1)]  # For each prefix: the fold that melts last, and its last paired base.
    for stop in range(1, len(primer) + 1):
        folds = [
            (_joined(best[each.start][0], each.fold), each.last) for each in hairpins if each.stop == stop
        ]
        stable = [each for each in folds if each[0].free_energy < 0 and each[0].entropy < 0]
        best.append(max([best[-1], *stable], key=lambda each: each[0].enthalpy / (each[0].entropy or 1)))
    fold, last = best[-1]
    if not fold.pairs:
        return None
    # Primer3 leaves a pair at the very end out of the salt correction.
    stacks = max(0, fold.pairs - 1 - (last == len(primer) - 1))
    return 1000 * fold.enthalpy / (fold.entropy + stacks * _SALT_ENTROPY) - _ZERO_CELSIUS
