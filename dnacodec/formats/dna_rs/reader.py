"""DNA-RS strands to a file, and the odds that it is right."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from dnacodec.core.threads import map_threads
from dnacodec.formats.dna_rs import layout, outer_code
from dnacodec.formats.dna_rs.block_shape import block_shape
from dnacodec.formats.dna_rs.layout import INDEX_SYMBOLS, INNER_BITS
from dnacodec.formats.dna_rs.outer_code import BITS
from dnacodec.formats.dna_rs.parameters import DnaRsParameters
from dnacodec.formats.dna_rs.writer import spell_blocks
from dnacodec.formats.peers.hashless_format import MOST_RISK, Guess, doubts
from dnacodec.formats.peers.peer_format import PeerFormat
from dnacodec.formats.peers.symbols import from_digits, regroup, syndromes
from dnacodec.formats.rewritten import Rewritten, stand_ins
from dnacodec.formats.strands import VERIFIED, Strands

_LIKE_ERRORS = 6
"""Bits that the first spare strand loses without an inner code: it is an XOR, in which equal slips cancel."""
_SETTLED_RISK = MOST_RISK / 1000
"""Of a block that more strands need not improve, even in a pool of a thousand."""
_MANY_MISSING = 40
"""A gap that would hold this many strands, at the share seen elsewhere, is no accident."""


class _Block(NamedTuple):
    symbols: np.ndarray
    """uint16[n, nuss]: corrected if possible, or else as received, with zeros for what is missing."""
    risk: float
    whole: bool


def _risk(located: outer_code.Located, wrong_chances: np.ndarray, checked: bool) -> float:
    """Wrong symbols agree with s spare strands only if there are more than s, and then once in 2^(14 s)."""
    needed = located.spare + 1
    enough_wrong = min(0.0, needed * math.log2(wrong_chances.sum()) - math.lgamma(needed + 1) / math.log(2))
    bits = BITS * located.spare - _LIKE_ERRORS * (not checked)
    return 2.0 ** min(0.0, enough_wrong + located.log2_choices - bits)


@dataclass(frozen=True)
class DnaRsFormat(PeerFormat[DnaRsParameters]):
    settled_blocks: Mapping[int, _Block] = field(default_factory=dict, compare=False)
    """Blocks that need not be decoded again when more strands come."""

    @staticmethod
    def syndromes(codec: DnaRsParameters, strands: np.ndarray) -> np.ndarray:
        return syndromes(from_digits(strands, 3), codec.N - codec.K, 1 << INNER_BITS)

    @staticmethod
    def address_bases(codec: DnaRsParameters) -> slice:
        return slice(3 * (codec.K - INDEX_SYMBOLS), 3 * codec.K)

    @staticmethod
    def index_ranges(codec: DnaRsParameters) -> list[int]:
        return [1 << 15, 1 << 19, 1 << 24]

    @staticmethod
    def addresses(codec: DnaRsParameters, count: int) -> np.ndarray:
        return np.arange(count, dtype=np.uint32) ^ np.uint32(layout.index_mask(codec.masks))

    @staticmethod
    def usual_lead(codec: DnaRsParameters) -> int:
        return codec.primer_length

    @property
    def blocks(self) -> int:
        if self.codec.numblocks or self.expected.size is not None:
            return self.codec.numblocks or self.codec.blocks_for(self.expected.size or 0)
        return max(1, -(-self.placement.usual_indices // self.codec.n))

    @property
    def strand_counts(self) -> tuple[int, int]:
        return self.blocks * self.codec.k, self.blocks * self.codec.n

    @property
    def indices(self) -> int:
        return max(self.placement.indices, self.blocks * self.codec.n)

    def payloads(self, inserts: np.ndarray) -> np.ndarray:
        return from_digits(inserts[:, : 3 * (self.codec.K - INDEX_SYMBOLS)], 3)

    def needed(self, strands: Strands) -> int:
        blocks = np.unique(strands.indices[strands.evidence >= VERIFIED]) // self.codec.n
        counts = np.bincount(blocks, minlength=self.blocks)[: self.blocks]
        return int(
            np.maximum(counts, self.codec.k).sum() if counts.min() < self.codec.k else self.shape.data_strands
        )

    def _symbols(self, strands: Strands, masks: np.ndarray) -> np.ndarray:
        return regroup(strands.payloads[:, ::-1], INNER_BITS, BITS) ^ masks[strands.indices]

    def _block(self, strands: Strands, number: int, masks: np.ndarray) -> _Block:
        if number in self.settled_blocks:
            return self.settled_blocks[number]
        codec, ours = self.codec, np.flatnonzero(strands.indices // self.codec.n == number)
        strands = strands.take(ours[np.argsort(-strands.evidence[ours], kind="stable")])
        positions, symbols = strands.indices % codec.n, self._symbols(strands, masks)
        if len(strands) < codec.k:
            received = np.zeros((codec.n, codec.nuss), np.uint16)
            received[positions] = symbols
            return _Block(received, 1.0, False)
        if (located := outer_code.locate_errors(positions, symbols, codec.n, codec.k)) is None:
            return _Block(outer_code.fill(positions[: codec.k], symbols[: codec.k], codec.n), 1.0, True)
        risk = _risk(located, doubts(strands)[located.right], codec.N - codec.K > 1)
        return _Block(outer_code.fill(positions[located.right], symbols[located.right], codec.n), risk, True)

    def _message(self, blocks: list[_Block]) -> np.ndarray:
        return np.concatenate([block.symbols[self.codec.n - self.codec.k :].T.ravel() for block in blocks])

    def _contradiction(self, first: _Block, size: int) -> str | None:
        """What a confirmed first block, which states the file's `size`, says against the user's parameters."""
        codec, blocks = self.codec, self.codec.blocks_for(size)
        if outer_code.has_more_parity(first.symbols, codec.k):
            return codec.misfit(
                {"k": outer_code.measured_dimension(np.arange(codec.n), first.symbols, codec.n)}
            )
        if self.expected.size not in (None, size):
            return f"the pool holds {size:,} bytes, not {self.expected.size:,}; leave --size out"
        if blocks * codec.n > 2 * self.indices + codec.n:
            return "the pool begins with no plausible length; an early version of DNA-RS may have written it"
        return codec.misfit({"numblocks": blocks}) if codec.numblocks not in (None, blocks) else None

    def guess(self, strands: Strands, threads: int) -> Guess:
        codec, count = self.codec, self.blocks
        first = self._block(strands, 0, layout.outer_masks(codec.masks, 1, codec.n, codec.nuss))
        size = layout.stated_size(self._message([first]))
        if first.risk < MOST_RISK:
            if misfit := self._contradiction(first, size):
                return Guess(None, misfit=misfit)
            count = codec.blocks_for(size)
        masks = layout.outer_masks(codec.masks, count, codec.n, codec.nuss)
        blocks = [
            first,
            *map_threads(lambda number: self._block(strands, number, masks), range(1, count), threads),
        ]
        content = layout.file_bytes(self._message(blocks))
        content = content[: size if first.whole or size else self.expected.size]
        unsure = sum(block.risk >= MOST_RISK / len(blocks) for block in blocks)
        doubt = f"too few spare strands agree with {unsure} of its {len(blocks)} blocks"
        whole = all(block.whole for block in blocks)
        risk = sum(block.risk for block in blocks)
        settled = {number: block for number, block in enumerate(blocks) if block.risk < _SETTLED_RISK}
        guess = Guess(content if len(strands) else None, risk, learnt=replace(self, settled_blocks=settled))
        if codec.masks in layout.MASKS[1:]:
            guess = replace(guess, remark=f"it is in the format from before June 2020 (masks: {codec.masks})")
        rewritten = functools.partial(self._rewritten, blocks, len(content))
        return replace(guess, doubt=doubt, rewritten=rewritten) if whole else guess

    def _rewritten(self, blocks: list[_Block], size: int) -> Rewritten:
        """From the blocks, since the original program pads the file with whatever was in its memory."""
        strands = spell_blocks(self.codec, [block.symbols for block in blocks])
        indices, stand_in = np.arange(len(strands)), stand_ins(self.codec.write, size, self.new_reader)
        scrambled = (
            self.codec.masks not in layout.MASKS[1:]
        )  # The older masks leave one bit of a symbol bare.
        return Rewritten(indices, strands, stand_in, self.placement.lead, indices // self.codec.n, scrambled)

    def fitted(self, strands: Strands) -> dict[str, Any] | None:
        codec, sure = self.codec, strands.take(strands.evidence >= VERIFIED)

        def unmasked(length: int) -> tuple[np.ndarray, np.ndarray]:
            block = sure.take(sure.indices < length)
            return block.indices, self._symbols(block, layout.outer_masks(codec.masks, 1, length, codec.nuss))

        shape = (
            (codec.n, codec.k)
            if 0 in self.settled_blocks
            else len(sure) and block_shape(codec, sure.indices, unmasked)
        )
        return {"n": shape[0], "k": shape[1]} if shape else None

    def misfit(self, strands: Strands) -> str | None:
        if misfit := super().misfit(strands):
            return misfit
        present, length = strands.verified_indices(), self.codec.n
        top = int(present.max(initial=0)) + 1
        if (
            len(present) >= _MANY_MISSING
            and length > 1.5 * top
            and (length - top) * len(present) / top > _MANY_MISSING
        ):
            return (
                f"the strands' indices end at {top - 1}, so n is about {top}, not {length}; correct --codec"
            )
        return None
