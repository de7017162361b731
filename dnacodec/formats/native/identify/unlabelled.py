"""Our format where no label was read: with the parameters of a manifest, or those that the strands show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from dnacodec.codes.additive_fft import ORDER
from dnacodec.formats.native.extraction import Recovered, find_entries, is_complete
from dnacodec.formats.native.label import Label, storable
from dnacodec.formats.native.labelled_format import LabelledFormat
from dnacodec.formats.protocol import Assembly, Shape
from dnacodec.formats.strands import VERIFIED, Strands
from dnacodec.reads.primers import Primers

_USUAL_OUTER_RATE = 0.88
"""The default preset's, which guides the effort until the files' heads tell the true count."""
_DIMENSIONS = (0.995, 0.97, 0.9, 0.75, 0.5, 1.0)
"""As shares of the strands at hand. A Reed-Solomon word of one dimension is a word of every higher one, so any
guess will do that is at least the truth and leaves two spare strands for each wrong one."""
_NEIGHBOURS, _GAPS = 3, 8
"""A strand that is this many mean gaps from each of its lower neighbours has a wrong index."""
_MOST_LOST_AT_END = 6
"""So many strands at the pool's very end are seldom all lost, at a loss that an LDPC code survives."""


@dataclass(frozen=True)
class ManifestFormat(LabelledFormat):
    parameters_from: ClassVar[str] = "manifest"

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        note = f"no label strand of {self.label.name} could be read, so the manifest was used"
        return replace(super().decode_outer(strands, threads), note=note)


def _wholeness(entries: list[Recovered]) -> tuple[int, int]:
    return sum(item.stored is not None for item in entries), len(entries)


def _last_index(indices: np.ndarray) -> int:
    """Of sorted, distinct indices, leaving out those that stand alone beyond the rest."""
    if len(indices) <= _NEIGHBOURS:
        return int(indices[-1])
    spans = indices[_NEIGHBOURS:] - indices[:-_NEIGHBOURS]
    return int(indices[_NEIGHBOURS:][spans <= _GAPS * np.median(spans)][-1])


@dataclass(frozen=True)
class InferredFormat(LabelledFormat):
    """The label's counts are only bounds. The true ones are learnt as the strands come in."""

    total_strands: int = 0
    """An estimate."""
    data_strands: int | None = None
    """Known once every file's head is."""
    outer: str = "reed-solomon"
    parameters_from: ClassVar[str] = "strands"

    @property
    def shape(self) -> Shape:
        data = self.data_strands or max(1, round(_USUAL_OUTER_RATE * self.total_strands))
        return super().shape._replace(outer=self.outer, data_strands=data, total_strands=self.total_strands)

    def needed(self, strands: Strands) -> int:
        return self.data_strands or max(self.shape.data_strands, strands.verified_count() + 1)

    def column(self, verified: Strands, known: Sequence[np.ndarray]) -> None:
        """A column cannot be decoded without the true counts."""

    def design(self, assembly: Assembly, strands: Strands, primers: Primers, threads: int) -> None:
        """Nor can the pool be written again."""

    def _taught_by(self, entries: list[Recovered]) -> Self:
        if not entries or len(entries) != entries[0].entry.total:
            return self
        filled = sum(item.entry.strands(self.label.payload_bytes) for item in entries)
        return replace(self, data_strands=storable(filled, up=True))

    def _guesses(self, outer: str, count: int) -> Iterator[Label]:
        """The counts to try for an outer code, when `count` strands have come."""
        seen = self.total_strands
        if outer == "ldpc":  # It depends on both counts exactly.
            totals = {storable(seen + lost, up=True) for lost in range(_MOST_LOST_AT_END)}
            dimensions = []
        else:  # The last strands may be lost, and with them the sign of one more block.
            by_blocks = {
                -(-total // ORDER): total for total in (seen + _GAPS * ((seen - 1) // count + 1), seen)
            }
            totals = set(by_blocks.values())
            dimensions = list(dict.fromkeys(int(share * count) for share in _DIMENSIONS))
        for total in sorted(totals):
            for data in [self.data_strands] if self.data_strands else dimensions:
                if 0 < data <= min(count, total - (outer == "ldpc")):
                    yield replace(self.label, outer=outer, data_strands=data, total_strands=total)

    def _entries(self, strands: Strands, threads: int) -> tuple[list[Recovered], Self]:
        """The files, and the format with what they have taught."""
        strands = strands.take(np.flatnonzero(strands.evidence >= VERIFIED)).best_per_index()
        if not len(strands):
            return [], self
        last, best = _last_index(strands.indices), find_entries(strands.indices, strands.payloads)
        strands = strands.take(np.flatnonzero(strands.indices <= last))
        learnt = replace(self, total_strands=last + 1)._taught_by(best)
        if is_complete(best):
            return best, learnt
        for outer in ("reed-solomon", "ldpc"):
            for label in learnt._guesses(outer, len(strands)):
                found = find_entries(*label.outer_code().decode(strands, threads))
                best = max(best, found, key=_wholeness)
                learnt = learnt._taught_by(best)
                if is_complete(best):
                    return best, replace(learnt, outer=outer)
        return best, learnt

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        note = f"no label strand of {self.label.name} could be read, so its data strands told its parameters"
        entries, learnt = self._entries(strands, threads)
        return Assembly(entries, note=note, learnt=learnt)

    def saved(self) -> dict[str, Any]:
        return super().saved() | {"total_strands": self.total_strands}
