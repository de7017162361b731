"""DNA Fountain strands to a file, and the odds that it is right."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dnacodec.core.errors import InputError
from dnacodec.formats.dna_fountain.droplet_search import DropletSearch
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
from dnacodec.formats.dna_fountain.parameters import SEED_BYTES, DnaFountainParameters
from dnacodec.formats.dna_fountain.recognition import plain_screen
from dnacodec.formats.dna_fountain.rival_files import rival_odds
from dnacodec.formats.dna_fountain.screen import passes_screen
from dnacodec.formats.dna_fountain.trial_peeling import Parameters
from dnacodec.formats.dna_fountain.writer import chunks_of, spell_droplets, spell_messages
from dnacodec.formats.dna_fountain.wrong_droplets import rank_of, solve_without_wrong, syndromes_of
from dnacodec.formats.peers.hashless_format import MOST_RISK, Guess, doubts
from dnacodec.formats.peers.peer_format import PeerFormat
from dnacodec.formats.peers.symbols import from_digits, syndromes
from dnacodec.formats.rewritten import Rewritten, stand_ins
from dnacodec.formats.strands import VERIFIED, Strands

_CONFIRMING = 16
"""The spare droplets that it usually takes until each droplet lies in some check."""
_SHARES_OF_SPARE = (1.0, 0.5, 0.2, 0.05)
"""No more errors can be located than a payload has bits, so the least sure strands are left out in steps."""
_PEELED_TO_FIND, _PEELED_TO_CHECK = 4e8, 3e7
"""Droplets, in the search for lost parameters and in that for wrong ones: about 40 s and 3 s."""
_CLEAR_GAIN = 3
"""So many more droplets must agree with other parameters than with the user's."""
_SCREENED_SAMPLE = 4000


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
        return slice(0, 4 * SEED_BYTES)

    @staticmethod
    def index_ranges(codec: DnaFountainParameters) -> list[int]:
        first = min(max(1 << 16, 16 * (codec.chunks or 0)), MOST_CANDIDATES)
        return list(dict.fromkeys([first, min(16 * first, MOST_CANDIDATES), MOST_CANDIDATES]))

    @staticmethod
    def addresses(codec: DnaFountainParameters, count: int) -> np.ndarray:
        return candidate_seeds(count)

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
        start, size = 4 * SEED_BYTES, 4 * (self.codec.size + 1)
        return from_digits(np.pad(inserts, ((0, 0), (0, 4)))[:, start : start + size], 4)

    def needed(self, strands: Strands) -> int:
        return self.chunks + (0 if self.expected.sha256 else _CONFIRMING)

    def _droplets(self, strands: Strands, **keys: Any) -> Droplets:
        keys = self.codec.model_dump() | keys
        table = degree_table(keys["chunks"], keys["c"], keys["delta"])
        return droplets_of(self._seeds[strands.indices], table, keys["python"])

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
            return self.misfit(strands) or f"the file has more than {self.chunks} chunks; correct {flag}"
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

    def refusal(self, keys: dict[str, Any]) -> str:
        if self.expected.size is None or "chunks" not in keys:
            return self.codec.misfit(keys)
        most = keys["chunks"] * self.codec.size
        sizes = f"{most - self.codec.size + 1:,} to {most:,}"
        return (
            f"the reads do not fit a file of {self.expected.size:,} bytes, but do fit {sizes}; correct --size"
        )

    def fitted(self, strands: Strands) -> dict[str, Any] | None:
        codec, sure = self.codec, strands.take(strands.evidence >= VERIFIED)
        if len(sure) < 2:
            return None
        seeds, payloads = self._seeds[sure.indices], sure.payloads[:, :-1]
        search, shape = DropletSearch(seeds, payloads), (codec.c, codec.delta)
        if codec.chunks is None:
            by_size = self.expected.size and -(-self.expected.size // codec.size)
            if (found := search.best(by_size, shape, _PEELED_TO_FIND)) is None:
                return None
            rows = slice(_SCREENED_SAMPLE)
            return found._asdict() | plain_screen(spell_messages(codec, seeds[rows], payloads[rows]))
        given = min((Parameters(codec.chunks, *shape, python) for python in self._pythons), key=search.fit)
        disproved, wrong, _ = search.fit(given)
        # Strands that are merely wrong break a few checks. Parameters that are nearly right break many.
        if not disproved and wrong <= 2 * doubts(sure).sum() + _CLEAR_GAIN:
            return given._asdict()
        found = search.best(codec.chunks, shape, _PEELED_TO_CHECK)
        # Too few strands cannot test the user's count, and a file that ends in zeros nearly fits a lower one too.
        if found and len(sure) < codec.chunks + _CONFIRMING and any(search.fit(found)):
            return None
        better = found and (disproved or search.fit(found).wrong + _CLEAR_GAIN <= wrong)
        return found._asdict() if found and better else None
