"""Goldman's strands to a file, and the odds that it is right."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from dnacodec.channels.model import DELETE, INSERT, ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads, offsets_of, ranges
from dnacodec.formats.goldman import inner_code
from dnacodec.formats.goldman.ending import likeliest_ending, possible_counts
from dnacodec.formats.goldman.long_string import BLOCK, IS_LONG, long_string, words_in
from dnacodec.formats.goldman.overlaps import STEPS_PER_BIT, Pile, Segments, piled, weights_of
from dnacodec.formats.goldman.parameters import (
    ADDRESS,
    FOLD,
    INDICES,
    LENGTH,
    SEGMENT,
    GoldmanParameters,
    fewest_covering,
)
from dnacodec.formats.goldman.slippage import unslipped
from dnacodec.formats.goldman.writer import seeded_ends, spell_strands, turned_if_odd
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.peers.edit_odds import Polished, polish
from dnacodec.formats.peers.hashless_format import CERTAIN, Guess
from dnacodec.formats.peers.tree_format import TreeFormat, evidence_of
from dnacodec.formats.protocol import InnerResult
from dnacodec.formats.rewritten import Rewritten, StandIn
from dnacodec.formats.strands import VERIFIED, Strands
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.traces.automaton import Automaton, Paths

_POLISHED_READS, _SURE_WEIGHT = (12, 36), 16 * STEPS_PER_BIT
"""At the first effort and later. A strand that has more reads, and a base with less weight, is searched again."""
_CONTRADICTED = 2.0**-8
"""The least chance of being wrong for the bases of a strand whose reads prefer one that the format forbids."""
_SUREST_INDEX = 24.0
"""Bits. Above this, a strand's evidence grows with its reads alone."""
_MOST_FORCED = 1
"""Edits that the format's rules may force on a verified strand: two can make one of its reverse complement. Each
further one costs a bit, so a foreign strand, which takes some 25, is of no use at all."""
_NEVER_FOREIGN = 1e-60
_MOST_SHIFT = 5
_FEWEST_STRANDS = 6
"""In fewer, a faulty cycle changes no overlap once in a thousand times."""
_SHARE_TO_FIND = 0.8
"""Of the missing strands. So many more make it likely that the one which is wanted is among them."""


def _edit_chances(polished: Polished, inserts: np.ndarray) -> np.ndarray:
    """float[count, LENGTH]: the chance that each base is wrong, where reads may be copies of one faulty molecule."""
    strands, lengths, odds = polished
    bases, allowed = inserts[:, :LENGTH], np.ones((len(inserts), LENGTH, 4), bool)
    np.put_along_axis(allowed[:, 1:], bases[:, :-1, None], False, axis=2)
    np.put_along_axis(allowed[:, :-1], bases[:, 1:, None], False, axis=2)
    chances = (odds[:, :LENGTH, :DELETE] * allowed).sum(axis=2)
    # A lost base on one side and an extra one on the other shift all that lies between.
    lost, extra = np.cumsum(odds[..., INSERT:].sum(axis=2), axis=1), np.cumsum(odds[..., DELETE], axis=1)
    chances += (lost * (extra[:, -1:] - extra) + extra * (lost[:, -1:] - lost))[:, :LENGTH]
    agreed = (lengths > 0) & (strands[:, : ADDRESS.stop] == bases[:, : ADDRESS.stop]).all(axis=1)
    return np.where(agreed[:, None], chances / (1 + chances), _CONTRADICTED)


def _forced_edits(polished: Polished, inserts: np.ndarray) -> np.ndarray:
    """How far each strand is from what its reads would give without the format's rules."""
    rows, kept = np.arange(len(inserts)), np.arange(polished.strands.shape[1]) < polished.lengths[:, None]
    free = Reads.plain(polished.strands[kept], offsets_of(polished.lengths))
    return np.rint(distances(free, Reads.of(inserts), Pairs.of(rows, rows))[0] * inserts.shape[1])


def _segments(strands: Strands) -> Segments:
    strands = strands.take(np.argsort(strands.indices, kind="stable"))
    return Segments(strands.indices, np.ascontiguousarray(strands.payloads[:, :SEGMENT]), strands.llrs)


def _wrong_chances(votes: np.ndarray) -> np.ndarray:
    behind = (votes - votes.max(axis=1, keepdims=True)).astype(np.float32) / STEPS_PER_BIT
    return np.asarray(np.sort(np.exp2(behind), axis=1)[:, :-1].sum(axis=1))


def _runs(values: np.ndarray) -> np.ndarray:
    return np.cumsum(np.diff(values, prepend=-2) != 0)


def _run_lengths(values: np.ndarray) -> np.ndarray:
    """For each byte, how many equal ones it stands among."""
    runs = _runs(values)
    return np.asarray(np.bincount(runs)[runs])


@dataclass(frozen=True)
class GoldmanFormat(TreeFormat[GoldmanParameters]):
    """A payload is a segment in the string's direction, then the end bases. `llrs` holds each base's weight."""

    code: ClassVar[Automaton] = inner_code.CODE
    indices_bound: ClassVar[int] = INDICES
    most_risk: ClassVar[float] = 1e-3
    """The first bytes rest on the reads of one strand, which hardly ever give better odds."""
    confirmed_by: ClassVar[str] = "the overlap of its strands"

    @property
    def rules(self) -> inner_code.Rules:
        return inner_code.Rules(self.codec.file)

    @property
    def foreign_odds(self) -> float:
        return _NEVER_FOREIGN

    def coded_length(self, inserts: np.ndarray) -> int:
        return LENGTH

    @property
    def address_reader(self) -> Callable[[Reads], np.ndarray]:
        """Strands in a run of equal bytes differ in their addresses alone, so clustering joins them."""
        return self._addresses

    def _addresses(self, reads: Reads) -> np.ndarray:
        """Counted from the read's start and from its end, since a base may be lost on either side."""
        found, shifts = np.full((2, len(reads)), -1), reads.lengths - self.length
        whole = reads.flags & (OPEN_START | OPEN_END * (not self.shape.runs_on)) == 0
        for addresses, starts in zip(found, (0 * shifts, shifts), strict=True):
            rows = np.flatnonzero(whole & (abs(shifts) <= _MOST_SHIFT) & (starts + LENGTH <= reads.lengths))
            places = ranges(reads.offsets[rows] + starts[rows], np.full(len(rows), LENGTH))
            strands = reads.bases[np.maximum(places, 0)].reshape(-1, LENGTH)
            shown = inner_code.addresses_in(strands)
            addresses[rows] = np.where(
                (shown // INDICES == self.codec.file) & np.isin(strands[:, -1], (1, 2)), shown, -1
            )
        return np.where((found[0] == found[1]) | (found.min(axis=0) < 0), found.max(axis=0), -1)

    def prepared(self, clusters: Clusters) -> Clusters:
        return super().prepared(clusters) if self.shape.runs_on else unslipped(clusters, self.length)

    def likely_indices(self, decoded: np.ndarray, clusters: int) -> int:
        """Some are misread, and most of those are far too high."""
        bound = 3 * np.median(decoded) + FOLD if len(decoded) else 0
        return int(decoded[decoded <= bound].max(initial=0)) + 1

    @property
    def length(self) -> int:
        return max(LENGTH, super().length)

    def strands_of(self, paths: Paths) -> Strands:
        """A strand is verified for its address."""
        indices = np.maximum(inner_code.addresses_in(paths.strands), 0) % INDICES
        segments = turned_if_odd(paths.strands[:, 1 : 1 + SEGMENT], indices)
        weights = turned_if_odd(weights_of(paths.value_doubts[:, 1 : 1 + SEGMENT]), indices, False)
        evidence = np.minimum(
            evidence_of(paths.missed + paths.value_doubts[:, ADDRESS].max(axis=1)), _SUREST_INDEX
        )
        payloads = np.hstack([segments, paths.strands[:, [0, LENGTH - 1]]])
        return Strands(indices, payloads, evidence, weights, evidence)

    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        """No check would show that a quick search on a few reads went wrong, so all reads then judge its strand."""
        messages, strands, usable = super().decode_inner(clusters, model, attempt)
        if not len(rows := np.flatnonzero(usable)):
            return InnerResult(messages, strands, usable)
        inserts = self.spell(messages[rows])
        polished = polish(
            clusters.take(rows, most=_POLISHED_READS[attempt.effort > 0]), Reads.of(inserts), model
        )
        chances, forced = _edit_chances(polished, inserts), _forced_edits(polished, inserts)
        strands.evidence[rows] = np.minimum(
            strands.evidence[rows], np.where(forced, VERIFIED + _MOST_FORCED - forced, np.inf)
        )
        usable[rows] = self.inner_result(inserts, strands.take(rows)).usable
        weights = turned_if_odd(weights_of(chances[:, 1 : 1 + SEGMENT]), strands.indices[rows], False)
        strands.llrs[rows] = np.minimum(strands.llrs[rows], weights)
        unsure = (strands.llrs[rows].min(axis=1) < _SURE_WEIGHT) & (clusters.sizes[rows] > _POLISHED_READS[0])
        unsure |= (chances == _CONTRADICTED).all(axis=1)
        if not attempt.effort and len(again := rows[unsure & (forced <= _MOST_FORCED)]):
            harder = self.decode_inner(clusters.take(again), model, replace(attempt, effort=1))
            ours, theirs = (
                [each[0], each[2], *vars(each[1]).values()] for each in ((messages, strands, usable), harder)
            )
            for column, part in zip(ours, theirs, strict=True):
                column[again] = part
        return InnerResult(messages, strands, usable)

    def weighed(self, verified: Strands, depths: np.ndarray) -> Strands:
        return verified.with_evidence(verified.evidence + np.log2(depths, dtype=np.float32))

    def candidates(self, strands: Strands) -> Strands:
        """The overlaps decide between strands that claim one index."""
        return strands

    @property
    def strand_counts(self) -> tuple[int, int]:
        return fewest_covering(self.placement.usual_indices), self.placement.usual_indices

    def needed(self, strands: Strands) -> int:
        """It is not their number that matters, but that they leave no gap."""
        present, total = strands.verified_indices(), self.placement.usual_indices
        inside = present[present < total]
        if np.diff(inside, prepend=-1, append=total).max() <= FOLD and total - 1 in inside and 0 in inside:
            return len(present)
        return len(present) + max(1, round(_SHARE_TO_FIND * (total - len(inside))))

    def loci(self, indices: np.ndarray) -> np.ndarray:
        places = turned_if_odd(np.tile(np.arange(SEGMENT), (len(indices), 1)), indices, False)
        edges = (0, 0), (1, self.length - 1 - SEGMENT)
        return np.pad(BLOCK * indices[:, None] + places, edges, constant_values=-1)

    def _rewritten(self, content: bytes, strands: Strands) -> Rewritten:
        """With the end bases that were read. A stand-in has words of the same lengths, and so as many strands."""
        string, best = long_string(content), strands.best_per_index()
        indices = np.arange(len(string) // BLOCK - FOLD + 1)
        ends, best = seeded_ends(len(indices)), best.take(best.indices < len(indices))
        ends[best.indices] = best.payloads[:, SEGMENT:]

        def stand_in(seed: int) -> StandIn:
            rng, long = np.random.default_rng([seed, len(content)]), IS_LONG[np.frombuffer(content, np.uint8)]
            drawn = [rng.choice(np.flatnonzero(each), len(content)) for each in (IS_LONG, ~IS_LONG)]
            other = np.where(long, *drawn).astype(np.uint8).tobytes()
            return StandIn(self.new_reader(), other, *self.codec.write(other))

        return Rewritten(indices, spell_strands(self.codec.file, string, ends), stand_in)

    def _judgement(
        self, pile: Pile, string: np.ndarray, values: np.ndarray, ends: np.ndarray, odds: float
    ) -> tuple[float, str]:
        """The chance that a file of these `values`, whose words have these `ends`, is wrong, and the chief reason."""
        # By Laplace's rule, a byte among n equal ones is n times less likely to be another than its reads say.
        chances = _wrong_chances(pile.votes[: ends[-1]]) / np.repeat(
            _run_lengths(values), np.diff(ends, prepend=0)
        )
        byte = np.searchsorted(
            ends, BLOCK * (np.add.reduceat(chances, np.arange(0, len(chances), BLOCK)).argmax())
        )
        apart = pile.loose_seams(string)
        # Likewise, a run that holds the strands at both sides of a seam speaks for their belonging together.
        before, after = np.minimum(
            np.searchsorted(ends, BLOCK * (apart + np.array([[1 - FOLD], [1 + FOLD]]))), len(ends) - 1
        )
        runs = _runs(values)
        in_run = runs[before] == runs[after]
        loose = float(np.sum(1 / _run_lengths(values)[before[in_run]]))
        if loose >= self.most_risk:
            in_run[:] = False
        if len(apart := apart[~in_run]):
            return (
                1.0,
                f"no strand joins its bytes up to {np.searchsorted(ends, BLOCK * (apart[0] + 1)):,} to the rest",
            )
        if odds > chances.sum():
            return odds + float(chances.sum()), "its length, which only the last strand states, is in doubt"
        where = f"its bytes from {byte + 1:,} on rest on too few reads that agree"
        first = "its first bytes lie in one strand, whose reads are too few or too noisy to rule out an error"
        return odds + loose + float(chances.sum()), where if byte else first

    def _guess_with(self, strands: Strands, segments: Segments, count: int) -> Guess:
        pile = piled(segments.take(segments.indices < count), count)
        string, covered = (
            pile.votes.argmax(axis=1).astype(np.uint8),
            pile.votes.reshape(-1, 4 * BLOCK).any(axis=1),
        )
        values, ends = words_in(string)
        learnt = replace(self, placement=replace(self.placement, usual_indices=count))
        end = likeliest_ending(pile.votes, string, ends) if covered.all() else None
        if end is None or end.odds >= 1:
            known = ends <= BLOCK * np.append(covered, False).argmin()
            return Guess(values[known].astype(np.uint8).tobytes() or None, np.inf, learnt=learnt)
        content = values[: end.words].astype(np.uint8).tobytes()
        risk, doubt = self._judgement(pile, string, values[: end.words], ends[: end.words], end.odds)
        if values[: end.words].min() < 0:
            risk, doubt = 1.0, f"its byte {values[: end.words].argmin() + 1:,} is no word of the code"
        elif count < _FEWEST_STRANDS and strands.evidence.min() < CERTAIN:
            risk, doubt = 1.0, f"its {count} strands overlap too little to show a faulty cycle"
        if risk < self.most_risk and self.expected.size not in (None, len(content)):
            misfit = f"the pool holds {len(content):,} bytes, not {self.expected.size:,}; leave --size out"
            return Guess(None, risk, misfit=misfit)
        remark = (
            f"the format has no parity, so the chance of a wrong byte is put at 1 in {float(f'{1 / risk:.0e}'):,.0f}"
            if self.expected.sha256 is None and risk < self.most_risk
            else None
        )
        return Guess(
            content,
            risk,
            doubt,
            rewritten=lambda: self._rewritten(content, strands),
            learnt=learnt,
            remark=remark,
        )

    def guess(self, strands: Strands, threads: int) -> Guess:
        if not np.any(strands.evidence >= VERIFIED):
            return Guess(None)
        segments, guesses = _segments(strands), []
        for count in possible_counts(segments):
            guesses.append(guess := self._guess_with(strands, segments, count))
            if guess.risk < self.most_risk or self.matching(guess) is not None:
                return guess
        return min(guesses, key=lambda guess: guess.risk)
