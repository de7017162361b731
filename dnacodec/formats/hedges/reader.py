"""HEDGES strands to a file, and the odds that it is right."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from dnacodec.formats.hedges import inner_code
from dnacodec.formats.hedges.packets import SETTLED_RISK, Packet, decoded_packet
from dnacodec.formats.hedges.parameters import (
    ADDRESS_BYTES,
    DATA_STRANDS,
    MOST_PACKETS,
    STRANDS,
    HedgesParameters,
)
from dnacodec.formats.hedges.writer import padded, spell_packets, unpadded
from dnacodec.formats.peers.hashless_format import LEAST_DOUBT, MOST_RISK, Guess, doubts
from dnacodec.formats.peers.tree_format import TreeFormat, evidence_of
from dnacodec.formats.rewritten import Rewritten, stand_ins
from dnacodec.formats.strands import LLR_SCALE, VERIFIED, Strands
from dnacodec.traces.automaton import Automaton, Paths

_PRESENT_SHARE, _FEWEST_PRESENT = 0.05, 3
"""A packet with fewer strands than this share of the fullest one's holds only misread addresses."""
_RISE_TO_RATE = 2 * math.log(2)
"""So that one even choice gives even odds."""
_MOST_DOUBT = 0.9
"""Of a byte that was read; 1 stands for a missing one."""


@dataclass(frozen=True)
class HedgesFormat(TreeFormat[HedgesParameters]):
    settled_packets: Mapping[int, Packet] = field(default_factory=dict, compare=False)
    code: ClassVar[Automaton] = inner_code.CODE
    indices_bound: ClassVar[int] = MOST_PACKETS * STRANDS

    @property
    def rules(self) -> inner_code.Rules:
        return inner_code.rules_of(self.codec, -self.placement.lead)

    @classmethod
    def shared_head(cls, codec: HedgesParameters) -> int:
        return inner_code.shared_head(codec)

    def likely_indices(self, decoded: np.ndarray, clusters: int) -> int:
        """The highest index may be a misread one."""
        return int(np.sort(decoded)[-2:].min()) + 1 if len(decoded) else 0

    def coded_length(self, inserts: np.ndarray) -> int:
        return self.rules.coded

    def strands_of(self, paths: Paths) -> Strands:
        """The evidence is for the bases and the address. Even so some bytes may be open, which the bits' odds tell."""
        address, (positions, powers) = (
            8 * ADDRESS_BYTES,
            inner_code.bit_places(inner_code.rules_of(self.codec)),
        )
        positions, powers = positions[: self.rules.free_bits], powers[: self.rules.free_bits]
        skipped = (0, 0), (-self.placement.lead, 0)
        values, value_doubts = np.pad(paths.values, skipped), np.pad(paths.value_doubts, skipped)
        messages = np.packbits(bits := values[:, positions] >> powers & 1, axis=1)
        chances = np.clip(value_doubts[:, positions], 1e-13, 0.49)
        llrs = np.ceil(LLR_SCALE * np.log(1 / chances - 1)).astype(np.int8) * (1 - 2 * bits.view(np.int8))
        misplaced = paths.missed + value_doubts[:, positions[:address]].max(axis=1)
        # A wrong stretch can rejoin the right path, so each peak of doubt is an error that may have been made.
        rises = np.diff(paths.base_doubts[:, : self.rules.coded], prepend=0).clip(min=0).sum(axis=1)
        evidence = evidence_of(misplaced + np.expm1(_RISE_TO_RATE * rises))
        indices = messages[:, 0].astype(np.int64) * STRANDS + messages[:, 1]
        return Strands(
            indices, messages[:, ADDRESS_BYTES:], evidence, llrs[:, address:], evidence_of(misplaced)
        )

    @property
    def _least_packets(self) -> int:
        """Another program may have written a file that fills its last packet."""
        return -(-(self.expected.size or 1) // self.codec.packet_bytes)

    def _packet_counts(self, strands: Strands) -> np.ndarray:
        """The verified strands of each packet that the pool has."""
        placed = np.bincount(
            strands.with_evidence(strands.index_evidence).verified_indices() // STRANDS, minlength=1
        )
        present = np.flatnonzero(placed >= max(_FEWEST_PRESENT, _PRESENT_SHARE * placed.max()))
        counts = np.bincount(strands.verified_indices() // STRANDS, minlength=MOST_PACKETS)
        return counts[: max(self._least_packets, present.max(initial=0) + 1)]

    @property
    def strand_counts(self) -> tuple[int, int]:
        packets = max(self._least_packets, -(-self.placement.usual_indices // STRANDS))
        return packets * DATA_STRANDS, packets * STRANDS

    def needed(self, strands: Strands) -> int:
        counts = self._packet_counts(strands)
        short = (counts < DATA_STRANDS) & ~np.isin(np.arange(len(counts)), list(self.settled_packets))
        if short.any():
            return int(np.where(short, DATA_STRANDS, counts).sum())
        return int(np.minimum(counts, DATA_STRANDS).sum())

    def _packet(self, strands: Strands, number: int) -> Packet:
        if number in self.settled_packets:
            return self.settled_packets[number]
        ours = strands.take(
            np.arange(*np.searchsorted(strands.indices, STRANDS * np.arange(number, number + 2)))
        )
        shape, rows = (STRANDS, self.codec.payload_bytes), ours.indices % STRANDS
        payloads, chances = np.zeros(shape, np.uint8), np.ones(shape)
        least_sure = abs(ours.llrs).reshape(len(ours), shape[1], 8).min(axis=2) / LLR_SCALE
        payloads[rows] = ours.payloads
        chances[rows] = np.clip(
            1 / (1 + np.exp(least_sure)) + doubts(ours.with_evidence(ours.index_evidence))[:, None],
            LEAST_DOUBT,
            _MOST_DOUBT,
        )
        return decoded_packet(payloads, chances)

    def _rewritten(self, stream: bytes, size: int) -> Rewritten:
        def write(content: bytes) -> tuple[np.ndarray, np.ndarray]:
            indices, strands = spell_packets(self.codec, padded(content, len(stream)))
            return indices, np.ascontiguousarray(strands[:, -self.placement.lead :][:, : self.rules.coded])

        indices, strands = write(stream)
        return Rewritten(indices, strands, stand_ins(write, size, self.new_reader), 0, indices // STRANDS)

    def _unpadded(self, stream: bytes, guess: Guess) -> Guess:
        """Nothing but its padding shows that a packet is the last."""
        size, stated = self.expected.size, len(unpadded(stream))
        if size is not None:
            if guess.risk < MOST_RISK and padded(stream[:size], len(stream)) != stream:
                return Guess(None, misfit=f"the pool holds {stated:,} bytes, not {size:,}; leave --size out")
            return replace(guess, content=stream[:size])
        if self.expected.sha256 is not None:
            return replace(guess, padding=len(stream) - stated)
        if stated == len(stream) and guess.risk < MOST_RISK:
            doubt = f"it ends with no padding, so later packets may be missing (if not, give --size {stated})"
            return replace(guess, risk=1.0, doubt=doubt)
        return replace(guess, content=stream[:stated])

    def guess(self, strands: Strands, threads: int) -> Guess:
        if not np.any(strands.index_evidence >= VERIFIED):
            return Guess(None)
        packets = [self._packet(strands, number) for number in range(len(self._packet_counts(strands)))]
        stream, risk = b"".join(packet.data for packet in packets), sum(packet.risk for packet in packets)
        unsure = sum(packet.risk >= MOST_RISK / len(packets) for packet in packets)
        doubt = f"too few spare strands agree with {unsure} of its {len(packets)} packets"
        learnt = replace(
            self,
            placement=replace(self.placement, usual_indices=STRANDS * len(packets)),
            settled_packets={n: packet for n, packet in enumerate(packets) if packet.risk < SETTLED_RISK},
        )
        guess = Guess(
            stream,
            risk,
            doubt if all(packet.whole for packet in packets) else None,
            rewritten=lambda: self._rewritten(stream, self.expected.size or len(unpadded(stream))),
            learnt=learnt,
        )
        return self._unpadded(stream, guess)
