"""DNA Fountain strands to a file, and the odds that it is right."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dnacodec.core.errors import InputError
from dnacodec.formats.dna_fountain.droplets import (
    MOST_CANDIDATES,
    Droplets,
    candidate_seeds,
    degree_table,
    droplets_of,
    payloads_of,
    take,
)
from dnacodec.formats.dna_fountain.elimination import solve
from dnacodec.formats.dna_fountain.parameters import DnaFountainParameters
from dnacodec.formats.dna_fountain.rival_files import rival_odds
from dnacodec.formats.dna_fountain.screen import passes_screen
from dnacodec.formats.dna_fountain.writer import chunks_of, spell_droplets
from dnacodec.formats.dna_fountain.wrong_droplets import rank_of, solve_without_wrong, syndromes_of
from dnacodec.formats.peers.hashless_format import MOST_RISK, Guess, doubts
from dnacodec.formats.peers.peer_format import PeerFormat
from dnacodec.formats.peers.symbols import from_digits, syndromes
from dnacodec.formats.rewritten import Rewritten, stand_ins
from dnacodec.formats.strands import VERIFIED, Strands

_SEED_BYTES = 4
_CONFIRMING = 16
"""The spare droplets that it usually takes until each droplet lies in some check."""
_SHARES_OF_SPARE = (1.0, 0.5, 0.2, 0.05)
"""No more errors can be located than a payload has bits, so the least sure strands are left out in steps."""
_BEYOND_CHANCE = 10
"""Checks that hold, from which parameters are taken to fit."""
_MOST_CHECK_BYTES = 16
_SOME_CODEWORDS = 0.05
"""The share of a sample whose bytes XOR to 0 if a check ends there; by chance it is 1 in 256."""
_SEARCHED_DROPLETS = 400_000
"""The search for other parameters draws this many droplets at most, which takes a few seconds."""
_USUAL_C, _USUAL_DELTA = (0.1, 0.025, 0.05, 0.03, 0.01, 0.02, 0.2, 0.5), (0.05, 0.001, 0.1, 0.01, 0.5, 0.005)


@dataclass(frozen=True)
class FountainFormat(PeerFormat[DnaFountainParameters]):
    @classmethod
    def completed(cls, codec: DnaFountainParameters, size: int | None) -> DnaFountainParameters:
        if size is not None:
            return codec.model_copy(update={"chunks": codec.data_strand_count(size)})
        if codec.chunks is None:
            raise InputError("codec: reading DNA Fountain needs the number of chunks; give chunks, or --size")
        return codec

    @staticmethod
    def syndromes(codec: DnaFountainParameters, strands: np.ndarray) -> np.ndarray:
        return syndromes(from_digits(strands, 4), codec.rs, 256)

    @staticmethod
    def address_bases(codec: DnaFountainParameters) -> slice:
        return slice(0, 4 * _SEED_BYTES)

    @staticmethod
    def index_ranges(codec: DnaFountainParameters) -> list[int]:
        first = min(max(1 << 16, 16 * (codec.chunks or 0)), MOST_CANDIDATES)
        return list(dict.fromkeys([first, min(16 * first, MOST_CANDIDATES), MOST_CANDIDATES]))

    @staticmethod
    def addresses(codec: DnaFountainParameters, count: int) -> np.ndarray:
        return candidate_seeds(count)

    @staticmethod
    def variants(codec: DnaFountainParameters, strands: np.ndarray) -> list[dict[str, Any]]:
        words = from_digits(strands[:, : strands.shape[1] // 4 * 4], 4)
        zeros = np.count_nonzero(np.bitwise_xor.accumulate(words, axis=1) == 0, axis=0)
        found = np.flatnonzero(zeros > _SOME_CODEWORDS * len(words)) + 1 - _SEED_BYTES
        ends = sorted(found.tolist(), key=lambda end: end != codec.size + codec.rs)
        checked = [
            {"size": end - rs, "rs": rs}
            for end in ends
            for rs in range(min(end - 1, _MOST_CHECK_BYTES), 0, -1)
        ]
        given = {"size": codec.size, "rs": codec.rs}
        bare = {"size": max(1, min(codec.size, words.shape[1] - _SEED_BYTES)), "rs": 0}
        return [*(each for each in checked if each["rs"] > codec.rs), given, *checked, bare]

    @property
    def chunks(self) -> int:
        assert self.codec.chunks is not None
        return self.codec.chunks

    @property
    def total_is_bound(self) -> bool:
        return not self.codec.stop and "alpha" not in self.codec.model_fields_set

    @property
    def strand_counts(self) -> tuple[int, int]:
        if not self.total_is_bound:
            return self.chunks, self.codec.strands_for(self.chunks)
        return self.chunks, max(self.placement.usual_indices, self.chunks + 2 * _CONFIRMING)

    @cached_property
    def _seeds(self) -> np.ndarray:
        return candidate_seeds(self.indices)

    def screened(self, strands: np.ndarray) -> np.ndarray:
        told = self.codec.model_fields_set
        run, gc = (
            self.codec.run if "run" in told else strands.shape[1],
            self.codec.gc if "gc" in told else 0.5,
        )
        return passes_screen(np.ascontiguousarray(strands), run, gc)

    def payloads(self, inserts: np.ndarray) -> np.ndarray:
        """With the next byte, which would fit the droplets too if `size` were too small."""
        start, size = 4 * _SEED_BYTES, 4 * (self.codec.size + 1)
        return from_digits(np.pad(inserts, ((0, 0), (0, 4)))[:, start : start + size], 4)

    def needed(self, strands: Strands) -> int:
        return self.chunks + (0 if self.expected.sha256 else _CONFIRMING)

    def _droplets(self, strands: Strands, **keys: Any) -> Droplets:
        keys = self.codec.model_dump() | keys
        table = degree_table(keys["chunks"], keys["c"], keys["delta"])
        return droplets_of(self._seeds[strands.indices], table, keys["python"])

    def _holding(self, strands: Strands, **keys: Any) -> int:
        """How many checks hold under these parameters: none if they are wrong."""
        payloads = np.ascontiguousarray(strands.payloads[:, :-1])
        solution = solve(self._droplets(strands, **keys), payloads, keys.get("chunks", self.chunks))
        return min(solution.spare, 8 * self.codec.size) - rank_of(syndromes_of(solution.checks, payloads))

    def _other_sizes(
        self, strands: Strands, agree: np.ndarray, checks: np.ndarray, python: int
    ) -> str | None:
        """Parameters that are slightly too small give a part of the file, with which most droplets agree."""
        beyond = np.ascontiguousarray(strands.payloads[agree, -1:])
        if not self.codec.rs and beyond.any() and rank_of(syndromes_of(checks, beyond)[4:]) == 0:
            return f"the bases after a strand fit the droplets too, so size is above {self.codec.size}; correct --codec"
        larger = self._droplets(strands, chunks=self.chunks + 1, python=python)
        holders = (
            np.searchsorted(larger.offsets, np.flatnonzero(larger.members == self.chunks), side="right") - 1
        )
        if doubts(strands)[holders].prod() < 0.5 and not agree[holders].any():
            flag = "--codec" if self.expected.size is None else "--size"
            return (
                self.misfit(strands, python) or f"the file has more than {self.chunks} chunks; correct {flag}"
            )
        return None

    def _guess_with(self, strands: Strands, count: int, droplets: Droplets, python: int) -> Guess:
        payloads, size = np.ascontiguousarray(strands.payloads[:, :-1]), self.expected.size
        solution = solve_without_wrong(droplets, payloads, count, self.chunks)
        content = solution.chunks.tobytes()[:size]
        padding = None if size else min(self.codec.size - 1, len(content) - len(content.rstrip(b"\0")))
        guess = Guess(
            content,
            padding=padding,
            rewritten=lambda: self._rewritten(strands, droplets, solution.chunks, python),
        )
        if solution.missing:
            return replace(guess, content=content if solution.chunks.any() else None, risk=np.inf)
        residuals = payloads_of(droplets, solution.chunks) ^ payloads
        agree = ~residuals.any(axis=1)
        checks = solve(take(droplets, np.flatnonzero(agree)), payloads[agree], self.chunks).checks
        if alone := np.count_nonzero(~checks.any(axis=1)):
            doubt = f"no spare strand confirms {alone:,} of the {self.chunks:,} strands that it rests on"
            return replace(guess, risk=1.0 + alone, doubt=doubt)
        misfit = self._other_sizes(strands, agree, checks, python)
        if size and solution.chunks.ravel()[size:].any():
            misfit = misfit or f"the file goes on after {size:,} bytes; correct --size"
        doubt = "the spare strands that confirm it are too doubtful"
        risk = min(1.0, rival_odds(droplets, residuals, checks, doubts(strands), self.chunks))
        return replace(guess, risk=risk, doubt=doubt, misfit=misfit)

    def _rewritten(self, strands: Strands, droplets: Droplets, chunks: np.ndarray, python: int) -> Rewritten:
        """The droplets of the seeds that were read. No screen is applied, since the user need not know it."""
        order = np.argsort(strands.indices)
        indices, droplets = strands.indices[order], take(droplets, order)
        seeds, parts = self._seeds[indices], np.zeros(len(order), np.int64)
        unscreened = self.codec.model_copy(
            update={"run": self.codec.strand_length, "gc": 0.5, "python": python}
        )

        def write(content: bytes) -> tuple[np.ndarray, np.ndarray]:
            return indices, spell_droplets(self.codec, seeds, droplets, chunks_of(self.codec, content))

        stand_in = stand_ins(
            write, self.expected.size or chunks.size, replace(self, codec=unscreened).new_reader
        )
        return Rewritten(*write(chunks.tobytes()), stand_in, self.placement.lead, parts)

    def guess(self, strands: Strands, threads: int) -> Guess:
        strands, guesses = strands.take(np.argsort(-strands.evidence, kind="stable")), []
        spare = len(strands) - self.chunks
        variants = {python: self._droplets(strands, python=python) for python in self._pythons}
        for kept in dict.fromkeys(
            min(spare, max(int(share * spare), 2 * _CONFIRMING)) for share in _SHARES_OF_SPARE
        ):
            for python, droplets in variants.items():
                guesses.append(self._guess_with(strands, self.chunks + kept, droplets, python))
                if guesses[-1].risk < MOST_RISK or self.matching(guesses[-1]) is not None:
                    return guesses[-1]
        # The wrong variant agrees with nothing, so it is kept only where it does plainly better.
        return min(guesses, key=lambda guess: guess.risk if guess.risk < self.chunks * 0.9 else self.chunks)

    @property
    def _pythons(self) -> tuple[int, ...]:
        return (self.codec.python,) if self.codec.python else (3, 2)

    def _alternatives(self, count: int) -> Iterator[dict[str, Any]]:
        """One parameter changed at a time, or c and delta together. `count` droplets are at hand."""
        yield from ({"c": c, "delta": self.codec.delta} for c in _USUAL_C)
        yield from ({"c": self.codec.c, "delta": delta} for delta in _USUAL_DELTA)
        yield from ({"c": c, "delta": delta} for c in _USUAL_C[:3] for delta in _USUAL_DELTA[:3])
        numbers = np.arange(count // 2, count - _BEYOND_CHANCE)
        distance = np.minimum(4 * abs(numbers - self.chunks), count - numbers + 40)
        yield from ({"chunks": number} for number in numbers[np.argsort(distance, kind="stable")].tolist())

    def _refusal(self, fitting: dict[str, Any]) -> str:
        if self.expected.size is None or "chunks" not in fitting:
            return self.codec.misfit(fitting)
        most = fitting["chunks"] * self.codec.size
        sizes = f"{most - self.codec.size + 1:,} to {most:,}"
        return (
            f"the reads do not fit a file of {self.expected.size:,} bytes, but do fit {sizes}; correct --size"
        )

    def misfit(self, strands: Strands, python: int | None = None) -> str | None:
        sure = strands.take(strands.evidence >= VERIFIED).best_per_index()
        holding = {each: self._holding(sure, python=each) for each in (3, 2)}
        pythons = (python,) if python else self._pythons
        given = max(holding[each] for each in pythons)
        if max(holding.values()) >= given + _BEYOND_CHANCE:
            return self.codec.misfit({"python": max(holding, key=holding.__getitem__)})
        # Strands that are merely wrong break a few checks. Parameters that are nearly right break many.
        spare = min(len(sure) - self.chunks, 8 * self.codec.size)
        if python is None and spare > 0 and given >= spare - 2 * doubts(sure).sum() - 3:
            return None
        best, most, tries = None, given + (_BEYOND_CHANCE if python is None else 1) - 1, 0
        for keys in self._alternatives(len(sure)):
            if len(sure) < keys.get("chunks", self.chunks) + _BEYOND_CHANCE:
                continue
            for each in pythons:
                held, tries = self._holding(sure, python=each, **keys), tries + 1
                if held > most:
                    best, most = keys, held
                if held >= min(len(sure) - keys.get("chunks", self.chunks), 8 * self.codec.size) - 2:
                    tries = _SEARCHED_DROPLETS
            if tries * len(sure) > _SEARCHED_DROPLETS:
                break
        return self._refusal(best) if best else None
