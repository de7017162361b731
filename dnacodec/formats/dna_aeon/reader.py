"""DNA-Aeon strands to a file, and the odds that it is right."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from dnacodec.core.errors import InputError
from dnacodec.formats.dna_aeon import inner_code
from dnacodec.formats.dna_aeon.chunk_count import chunk_count
from dnacodec.formats.dna_aeon.chunks import after_header, chunks_of
from dnacodec.formats.dna_aeon.parameters import HEADER_BYTES, NUMBERS, DnaAeonParameters
from dnacodec.formats.dna_aeon.solving import Solved, solved
from dnacodec.formats.dna_aeon.stream import packets_in
from dnacodec.formats.dna_aeon.writer import spell_packets
from dnacodec.formats.peers.hashless_format import LEAST_DOUBT, MOST_RISK, Guess
from dnacodec.formats.peers.tree_format import TreeFormat, evidence_of
from dnacodec.formats.rewritten import Rewritten, stand_ins
from dnacodec.formats.strands import VERIFIED, Strands
from dnacodec.traces.automaton import Automaton, Paths

_CONFIRMING = 6
"""The spare packets that it usually takes until the file is determined, and few of them lie in no check."""
_SHARES_OF_SPARE, _FEWEST_SPARE = (1.0, 0.5, 0.2, 0.05), 32
"""No more errors can be located than a payload has bits, so the least sure packets are left out in steps."""
_BITS_PER_READ = 12.0
"""The most evidence that a read gives. A packet with only one may be a stray from another pool."""
_MOST_EXCESS = 2
"""A pool is hardly ever longer than usual by more bases."""
_UNTOLD_FOREIGN = 2.0**-12
"""Strands with no CRC cannot be told from foreign ones, so they are taken for ours, and left to the outer code."""
_UNTOLD_REDUNDANCY = 1.0
"""The most that a pool is taken to have, where the user does not say."""


@dataclass(frozen=True)
class AeonFormat(TreeFormat[DnaAeonParameters]):
    """Its codec has the real size of a chunk."""

    code: ClassVar[Automaton] = inner_code.CODE
    indices_bound: ClassVar[int] = NUMBERS

    @classmethod
    def completed(cls, codec: DnaAeonParameters, size: int | None) -> DnaAeonParameters:
        if codec.chunks is not None:
            return codec
        if size is None:
            raise InputError("codec: reading DNA-Aeon needs the number of chunks; give chunks, or --size")
        return codec.model_copy(update={"chunks": codec.data_strand_count(size)})

    @classmethod
    def layouts(cls, codec: DnaAeonParameters, size: int | None) -> list[DnaAeonParameters]:
        """The chunks of a small file are smaller than was asked for."""
        chunks = codec.chunks or 1
        least = max(codec.chunk_size * (chunks - 3) // chunks + 1, HEADER_BYTES * codec.insert_header, 1)
        sizes = [codec.for_size(size).chunk_size] if size else []
        sizes += range(codec.chunk_size, least - 1, -1)
        return [codec.model_copy(update={"chunk_size": each}) for each in dict.fromkeys(sizes)]

    @property
    def chunks(self) -> int:
        """While it is still looked for, the most that it can be."""
        return self.codec.chunks or self.placement.usual_indices

    @property
    def rules(self) -> inner_code.Rules:
        return inner_code.rules_of(self.codec, self.length)

    @property
    def foreign_odds(self) -> float:
        return super().foreign_odds if self.codec.final_crcs else _UNTOLD_FOREIGN

    @property
    def total_is_bound(self) -> bool:
        return "package_redundancy" not in self.codec.model_fields_set

    @property
    def strand_counts(self) -> tuple[int, int]:
        untold = int(self.chunks * (1 + _UNTOLD_REDUNDANCY)) + _FEWEST_SPARE
        return self.chunks, min(
            NUMBERS, untold if self.total_is_bound else self.codec.packets_for(self.chunks)
        )

    @property
    def _continued(self) -> int:
        """The length that the pool's strands are taken to have."""
        usual = self.codec.strand_length
        return self.length if self.length <= usual + _MOST_EXCESS else usual

    def likely_indices(self, decoded: np.ndarray, clusters: int) -> int:
        return min(clusters, NUMBERS)

    def coded_length(self, inserts: np.ndarray) -> int:
        return int(inner_code.unspell(self.codec.gc, inserts, self.codec.stream_bytes)[1].max(initial=0))

    def strands_of(self, paths: Paths) -> Strands:
        streams, lengths = inner_code.unspell(self.codec.gc, paths.strands, self.codec.stream_bytes)
        evidence = evidence_of(paths.missed + paths.edge_doubts[np.arange(len(lengths)), lengths - 1])
        # The search takes what follows a stream for filler, but the first bases of that are the stream's own.
        paths.strands[:, : self._continued] = inner_code.spell(self.codec.gc, streams, self._continued)
        numbers, payloads = packets_in(self.codec, streams)
        return Strands(numbers, payloads, evidence, np.empty((len(numbers), 0), np.int8), evidence)

    def weighed(self, verified: Strands, depths: np.ndarray) -> Strands:
        return verified.with_evidence(
            np.minimum(verified.evidence, _BITS_PER_READ * depths, dtype=np.float32)
        )

    def needed(self, strands: Strands) -> int:
        return self.chunks + (0 if self.expected.sha256 else _CONFIRMING)

    def _rewritten(self, chunks: np.ndarray, numbers: np.ndarray, size: int) -> Rewritten:
        """The packets with the numbers that were read."""
        strands = np.ascontiguousarray(spell_packets(self.codec, chunks, numbers)[:, : self._continued])

        def write(content: bytes) -> tuple[np.ndarray, np.ndarray]:
            return numbers, spell_packets(
                self.codec, chunks_of(self.codec, content), numbers, strands.shape[1]
            )

        return Rewritten(numbers, strands, stand_ins(write, size, self.new_reader), 0, np.zeros_like(numbers))

    def _unpacked(self, chunks: np.ndarray, guess: Guess) -> Guess:
        """The file in the chunks, and what these say against the user's parameters."""
        codec, size, headed, whole = self.codec, self.expected.size, after_header(chunks), chunks.tobytes()
        misfit = None
        if codec.insert_header and headed:
            guess = replace(guess, content=headed.content)
            if not headed.matches and guess.risk < MOST_RISK:
                doubt = "it fails the CRC in its header, which pools from before March 2022 may lack"
                return replace(guess, risk=1.0, doubt=doubt)
            if size not in (None, len(headed.content)):
                misfit = f"the pool holds {len(headed.content):,} bytes, not {size:,}; leave --size out"
            guess = replace(guess, remark=f"its header names it {headed.name!r}" if headed.name else None)
        elif codec.insert_header or (headed and headed.matches and self.expected.sha256 is None):
            misfit = codec.misfit({"insert_header": not codec.insert_header})
        elif size is None:
            guess = replace(guess, padding=min(codec.chunk_size - 1, len(whole) - len(whole.rstrip(b"\0"))))
        else:
            guess = replace(guess, content=whole[:size])
            if not len(whole) - codec.chunk_size < size <= len(whole) or any(whole[size:]):
                misfit = (
                    f"the pool's {len(chunks):,} chunks do not hold a file of {size:,} bytes; correct --size"
                )
        return replace(guess, misfit=misfit, risk=1.0) if misfit and guess.risk < MOST_RISK else guess

    def _guess_from(self, strands: Strands, result: Solved) -> Guess:
        if not result.chunks.any() and result.risk == np.inf:
            return Guess(None, np.inf)
        numbers = np.sort(strands.indices[result.agree | (strands.evidence >= VERIFIED)])
        guess = self._unpacked(result.chunks, Guess(result.chunks.tobytes(), result.risk, result.doubt))
        size = self.expected.size or len(guess.content or b"")
        return replace(guess, rewritten=lambda: self._rewritten(result.chunks, numbers, size))

    def _doubts(self, strands: Strands) -> np.ndarray:
        """A misreading that no model foresees must still pass the CRCs."""
        least = LEAST_DOUBT / 256**self.codec.final_crcs
        return np.maximum(1 / (1 + np.exp2(strands.evidence.astype(float))), least)

    def guess(self, strands: Strands, threads: int) -> Guess:
        strands, guesses = strands.take(np.argsort(-strands.evidence, kind="stable")), []
        doubts = self._doubts(strands)
        spare = len(strands) - self.chunks
        for kept in dict.fromkeys(
            min(spare, max(int(share * spare), _FEWEST_SPARE)) for share in _SHARES_OF_SPARE
        ):
            result = solved(self.chunks, strands.indices, strands.payloads, doubts, self.chunks + kept)
            guesses.append(guess := self._guess_from(strands, result))
            if result.risk < MOST_RISK or self.matching(guess) is not None:
                return guess
        return min(guesses, key=lambda guess: guess.risk)

    def fitted(self, strands: Strands) -> dict[str, Any] | None:
        sure = strands.take(np.argsort(-strands.evidence, kind="stable")[: strands.verified_count()])
        if (count := chunk_count(sure.indices, sure.payloads, self.codec.chunks)) is None:
            return None
        result = solved(count, sure.indices, sure.payloads, self._doubts(sure), len(sure))
        if result.risk == np.inf:
            return {"chunks": count} if count != self.codec.chunks and self.codec.chunks else None
        headed = after_header(result.chunks)
        keys = {
            "chunks": count,
            "insert_header": bool(headed and (headed.matches or self.codec.insert_header)),
        }
        if self.codec.chunks:
            return keys
        # Packets that were never read cannot be counted, so this is a lower bound.
        return keys | {"package_redundancy": math.floor(1000 * (int(result.agree.sum()) / count - 1)) / 1000}

    def refusal(self, keys: dict[str, Any]) -> str:
        return self.codec.misfit(keys) + "; check --size too" * (self.expected.size is not None)
