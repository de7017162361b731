"""Our format where no label was read: with the parameters of a manifest, or those that the strands show."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dnacodec.codes.additive_fft import ORDER
from dnacodec.formats.native.extraction import Recovered, find_entries, is_complete
from dnacodec.formats.native.label import Label, storable
from dnacodec.formats.native.labelled_format import LabelledFormat
from dnacodec.formats.protocol import Assembly, PoolFormat, Shape
from dnacodec.formats.strands import VERIFIED, Strands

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
    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        note = f"no label strand of {self.label.name} could be read, so the manifest was used"
        return replace(super().decode_outer(strands, threads), note=note)

    def saved(self) -> dict[str, Any]:
        return super().saved() | {"source": "manifest"}


def _last_index(indices: np.ndarray) -> int:
    """Of sorted, distinct indices, leaving out those that stand alone beyond the rest."""
    if len(indices) <= _NEIGHBOURS:
        return int(indices[-1])
    spans = indices[_NEIGHBOURS:] - indices[:-_NEIGHBOURS]
    return int(indices[_NEIGHBOURS:][spans <= _GAPS * np.median(spans)][-1])


@dataclass(frozen=True)
class InferredFormat(LabelledFormat):
    """The label's counts are only bounds. The true ones are learnt as the strands come in."""

    estimated_total: int = 0
    _learnt: dict[str, Any] = field(default_factory=dict, compare=False)

    @property
    def shape(self) -> Shape:
        guess = max(1, round(_USUAL_OUTER_RATE * self.estimated_total))
        shape = Shape(
            self.label.name,
            "tree",
            self.label.outer,
            self.label.length,
            guess,
            self.estimated_total,
            self.label.total_strands,
        )
        return shape._replace(**self._learnt)

    def needed(self, strands: Strands) -> int:
        if "data_strands" in self._learnt:
            return self.shape.data_strands
        return max(self.shape.data_strands, strands.verified_count() + 1)

    def _learn(self, entries: list[Recovered]) -> None:
        """Once every file's head is known, so is the count of data strands."""
        if entries and len(entries) == entries[0].entry.total:
            filled = sum(item.entry.strands(self.label.payload_bytes) for item in entries)
            self._learnt["data_strands"] = storable(filled, up=True)

    def _guesses(self, last: int, count: int) -> Iterator[Label]:
        """Outer codes and counts to try, when `count` strands have come and the highest index is `last`."""
        # The last strands may be lost, and with them the sign of one more block.
        by_blocks = {
            -(-total // ORDER): total for total in (last + 1 + _GAPS * (last // count + 1), last + 1)
        }
        for total in sorted(by_blocks.values()):
            known = self._learnt.get("data_strands")
            for data in [known] if known else dict.fromkeys(int(share * count) for share in _DIMENSIONS):
                yield replace(self.label, data_strands=data, total_strands=total)
        # An LDPC code depends on both counts exactly.
        if known := self._learnt.get("data_strands"):
            for total in dict.fromkeys(
                storable(last + 1 + lost, up=True) for lost in range(_MOST_LOST_AT_END)
            ):
                yield replace(self.label, outer="ldpc", data_strands=known, total_strands=total)

    def _entries(self, strands: Strands, threads: int) -> list[Recovered]:
        strands = strands.take(np.flatnonzero(strands.evidence >= VERIFIED)).best_per_index()
        if not len(strands):
            return []
        last, best = _last_index(strands.indices), find_entries(strands.indices, strands.payloads)
        strands = strands.take(np.flatnonzero(strands.indices <= last))
        self._learnt["total_strands"] = last + 1
        self._learn(best)
        for label in self._guesses(last, len(strands)):
            if is_complete(best):
                break
            if 0 < label.data_strands <= min(len(strands), label.total_strands - (label.outer == "ldpc")):
                found = find_entries(*label.outer_code().decode(strands, threads))
                best = max(
                    best, found, key=lambda each: (sum(item.stored is not None for item in each), len(each))
                )
                self._learn(best)
                if is_complete(best):
                    self._learnt["outer"] = label.outer
        return best

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        note = f"no label strand of {self.label.name} could be read, so its data strands told its parameters"
        return Assembly(self._entries(strands, threads), note=note)

    def saved(self) -> dict[str, Any]:
        return super().saved() | {"source": "strands", "estimated_total": self.estimated_total}


def parameter_source(pool_format: PoolFormat) -> str:
    """Where a pool's parameters came from: label, manifest, strands or codec."""
    saved = pool_format.saved()
    return saved.get("source", "label") if "label" in saved else "codec"


def restored_labelled(saved: dict[str, Any]) -> LabelledFormat:
    plain = LabelledFormat.restored(saved)
    if saved.get("source") == "strands":
        return InferredFormat(plain.label, saved["estimated_total"])
    return ManifestFormat(plain.label) if saved.get("source") == "manifest" else plain
