"""The outer code `ldpc`: binary LDPC codewords across strands, decoded from soft values.

A strand's index may be misread, so each candidate counts only as far as it is trusted. Trust starts from
the inner decoder's word, and then follows how well the candidate agrees with what the checks say.
"""

import functools
from dataclasses import dataclass

import numpy as np

from dnacodec.codes.ldpc.binary import SUREST, decode_binary
from dnacodec.codes.ldpc.code import LdpcCode
from dnacodec.codes.ldpc.construction import repeat_accumulate_code, shuffled
from dnacodec.core.lanes import LANES
from dnacodec.core.threads import map_threads
from dnacodec.formats.native.outer.protocol import PoolShape
from dnacodec.formats.strands import LLR_SCALE, VERIFIED, Strands

LONGEST = 1 << 16
"""The most strands in a block, and the most bits in a codeword."""
_ITERATIONS, _PATIENCE, _ROUNDS = 200, 12, 4
_PASSED = 2.0
"""Added to the ratios of a strand that passed its check: even a wrong one has most bits right."""
_HEEDED = np.float32(0.96)
"""How far one bit is believed when a candidate is judged, since its decoder may be overconfident."""
_HOPELESS = 0.85
"""With less information than this share of the data, decoding is not tried."""
_LEANS = np.tanh(np.arange(256).astype(np.int8) / LLR_SCALE / 2).astype(np.float32)
"""P(0) - P(1) for each byte of `Strands.llrs`."""
_INFORMATION = sum((1 + lean) / 2 * np.log2(1 + lean + 1e-30) for lean in (_LEANS, -_LEANS))


@dataclass(frozen=True)
class _Block:
    """Each strand is cut into `pieces` of `columns` bits. A column, through all pieces, is a codeword."""

    code: LdpcCode
    pieces: int
    columns: int
    places: np.ndarray
    """int64[strands, pieces]: each piece's place in the codewords."""


@functools.lru_cache(maxsize=4)
def _block(data: int, total: int, bits: int) -> _Block:
    pieces = max(count for count in range(1, bits + 1) if bits % count == 0 and count * total <= LONGEST)
    places = np.arange(total * pieces)
    places[data * pieces :] = data * pieces + shuffled(total, (total - data) * pieces)
    code = repeat_accumulate_code(data * pieces, total * pieces)
    return _Block(code, pieces, bits // pieces, places.reshape(total, pieces))


def _trust(log_odds: np.ndarray) -> np.ndarray:
    return ((1 + np.tanh(log_odds / 2)) / 2).astype(np.float32)


def _usable(strands: Strands) -> np.ndarray:
    """The rows worth hearing: a strand that passed its check silences the doubtful ones of its index."""
    verified = strands.evidence >= VERIFIED
    heard = np.maximum(strands.index_evidence, strands.evidence) > -20
    return np.flatnonzero(verified | heard & ~np.isin(strands.indices, strands.indices[verified]))


def _soft_bits(strands: Strands) -> np.ndarray:
    """uint8[count, bits]: rows of `_LEANS`. Strands with no soft values count by their evidence."""
    ratios = (np.clip(strands.evidence, 0, 30) * np.log(2) + _PASSED) * LLR_SCALE * (strands.evidence > 0)
    llrs = (1 - 2 * np.unpackbits(strands.payloads, axis=1).view(np.int8)) * ratios.astype(np.int8)[:, None]
    if strands.llrs.shape[1]:
        llrs[strands.evidence <= 0] = strands.llrs[strands.evidence <= 0]
    return llrs.view(np.uint8)


def _index_odds(strands: Strands) -> np.ndarray:
    return np.maximum(strands.index_evidence, strands.evidence).clip(-30, 30) * np.log(2)


def _information(strands: Strands) -> float:
    """How many strands' worth of bits these tell, going by their own confidence."""
    worth, doubtful = np.ones(len(strands)), np.flatnonzero(strands.evidence < VERIFIED)
    for rows in np.array_split(doubtful, 1 + len(doubtful) // 4096):
        part = strands.take(rows)
        worth[rows] = _INFORMATION[_soft_bits(part)].mean(axis=1) * _trust(_index_odds(part))
    return float(np.bincount(np.unique(strands.indices, return_inverse=True)[1], worth).clip(max=1).sum())


def _decode_columns(
    block: _Block, rows: np.ndarray, leans: np.ndarray, trust: np.ndarray
) -> tuple[np.ndarray, bool, np.ndarray]:
    """From float32[candidates, pieces, columns] for the strands `rows`, which are sorted: the posteriors,
    whether all are codewords, and for each candidate the log odds by which the others bear it out."""
    ratios = 2 * np.arctanh((leans * trust[:, None, None]).clip(-0.99999, 0.99999))
    given = np.zeros((block.code.length, leans.shape[2]), np.float32)
    places, repeated = block.places[rows], np.diff(rows, prepend=-1) == 0
    given[places[~repeated]] = ratios[~repeated]
    np.add.at(given, places[repeated], ratios[repeated])
    posteriors, valid = decode_binary(block.code, given, _ITERATIONS, _PATIENCE)
    others = np.tanh((posteriors - given.clip(-SUREST, SUREST))[places] / 2)
    return posteriors, bool(valid.all()), np.log1p(_HEEDED * leans * others).sum(axis=(1, 2))


def _decode_block(block: _Block, rows: np.ndarray, strands: Strands) -> tuple[np.ndarray, np.ndarray]:
    """The block's data strands, and which of them have no bit in doubt."""
    soft, odds = _soft_bits(strands).reshape(len(rows), block.pieces, block.columns), _index_odds(strands)
    groups = [slice(start, start + LANES) for start in range(0, block.columns, LANES)]
    bits = np.empty((block.code.dimension, block.columns), bool)
    clear = np.empty((len(groups), block.code.dimension), bool)
    agreements, tried = np.zeros((2, len(groups), len(rows)), np.float32)
    waiting = list(range(len(groups)))
    for attempt in range(_ROUNDS):
        for group in waiting.copy():
            trust = _trust(odds + agreements.sum(axis=0))
            if attempt and np.abs(trust - tried[group]).sum() < 0.2 + len(rows) / 2000:
                continue
            tried[group] = trust
            posteriors, valid, agreements[group] = _decode_columns(
                block, rows, _LEANS[soft[..., groups[group]]], trust
            )
            bits[:, groups[group]] = posteriors[: len(bits)] < 0
            clear[group] = valid or (np.abs(posteriors[: len(bits)]) > 0.5).all(axis=1)
            if valid:
                waiting.remove(group)
    payloads = np.packbits(bits.reshape(-1, block.pieces * block.columns), axis=1)
    return payloads, np.asarray(clear.all(axis=0)).reshape(len(payloads), -1).min(axis=1)


class LdpcOuter:
    """Strand i is strand i // blocks of block i % blocks."""

    takes_llrs = True

    def __init__(self, shape: PoolShape) -> None:
        self.shape = shape
        self.blocks = -(-shape.total_strands // LONGEST)

    def _sizes(self, number: int) -> tuple[int, int]:
        """A block's data strands, and all its strands."""
        shape = self.shape
        return len(range(number, shape.data_strands, self.blocks)), len(
            range(number, shape.total_strands, self.blocks)
        )

    def _members(self, strands: Strands) -> dict[int, np.ndarray]:
        """The usable rows of each block that has any, in order of index."""
        rows = _usable(strands)
        rows = rows[np.lexsort((strands.indices[rows], strands.indices[rows] % self.blocks))]
        numbers, starts = np.unique(strands.indices[rows] % self.blocks, return_index=True)
        return dict(zip(numbers.tolist(), np.split(rows, starts)[1:], strict=True))

    def encode(self, data: np.ndarray, threads: int) -> np.ndarray:
        payloads = np.zeros((self.shape.total_strands, self.shape.payload_bytes), np.uint8)
        payloads[: len(data)] = data

        def encode_block(number: int) -> None:
            count, total = self._sizes(number)
            if not 0 < count < total:
                return
            block, rows = _block(count, total, 8 * data.shape[1]), data[number :: self.blocks]
            if block.pieces == 1:
                payloads[number :: self.blocks] = block.code.encode_packed(rows)[block.places[:, 0]]
            else:
                words = block.code.encode_packed(np.unpackbits(rows, axis=1).reshape(-1, block.columns))
                payloads[number :: self.blocks] = np.packbits(words[block.places].reshape(total, -1), axis=1)

        map_threads(encode_block, range(self.blocks), threads)
        return payloads

    def _correct(self, strands: Strands, number: int) -> tuple[np.ndarray, np.ndarray]:
        count, total = self._sizes(number)
        received = strands.take(
            np.flatnonzero((strands.evidence > 0) & (strands.indices < self.shape.data_strands))
        )
        received = received.best_per_index()
        if not 0 < count < total or _information(strands) < _HOPELESS * count:
            return received.indices, received.payloads
        block = _block(count, total, 8 * self.shape.payload_bytes)
        payloads, known = _decode_block(block, strands.indices // self.blocks, strands)
        rows = received.indices // self.blocks
        payloads[rows[~known[rows]]] = received.payloads[~known[rows]]
        known[rows] = True
        return np.flatnonzero(known) * self.blocks + number, payloads[known]

    def decode(self, strands: Strands, threads: int) -> tuple[np.ndarray, np.ndarray]:
        members = self._members(strands).items()
        parts = map_threads(
            lambda member: self._correct(strands.take(member[1]), member[0]), members, threads
        )
        indices = np.concatenate([strands.indices[:0], *(found for found, _ in parts)])
        payloads, order = (
            np.concatenate([strands.payloads[:0], *(rows for _, rows in parts)]),
            np.argsort(indices),
        )
        return indices[order], payloads[order]

    def needed(self, strands: Strands) -> int:
        """What doubtful strands tell is taken off, so with soft values this can be less than the data."""
        data, total = self.shape.data_strands, self.shape.total_strands
        # By density evolution, belief propagation makes use of this share of the parity.
        efficiency = 0.85 + 0.13 * (1 - data / total)
        told = [_information(strands.take(rows)) for rows in self._members(strands).values()]
        least = min(told) * self.blocks if len(told) == self.blocks else 0.0
        shortfall = total - efficiency * (total - data) - least
        return int(np.clip(np.ceil(strands.verified_count() + shortfall), 1, total))
