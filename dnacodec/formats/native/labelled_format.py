"""Our own format, as the decoding stages see it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, Reads, each_alone
from dnacodec.core.errors import InputError
from dnacodec.core.threads import map_ranges
from dnacodec.formats.native.columns import tree_column
from dnacodec.formats.native.extraction import find_entries
from dnacodec.formats.native.framing import unframe
from dnacodec.formats.native.inner.protocol import Attempt, Decoded, InnerCode
from dnacodec.formats.native.label import Label
from dnacodec.formats.native.layout import usual_label_copies
from dnacodec.formats.native.motifs import NO_MOTIFS
from dnacodec.formats.native.spelling import spell, spell_labels
from dnacodec.formats.protocol import Assembly, Column, Format, InnerResult, Oligos, Shape
from dnacodec.formats.registry import OWN_CODEC
from dnacodec.formats.strands import Strands
from dnacodec.reads.primers import Primers
from dnacodec.traces.consensus import consensus

_TASK_STRANDS = 4096
_CONSENSUS_ERRORS = ErrorModel.uniform(0.01, 0.005, 0.015)
"""Those of poor synthesis, with the insertions that a consensus of fixed length makes up for deletions."""


@dataclass(frozen=True)
class LabelledFormat(Format):
    label: Label
    votes_first: bool = field(default=False, kw_only=True)
    parameters_from: ClassVar[str] = "label"

    @cached_property
    def code(self) -> InnerCode:
        return self.label.inner_code()

    @property
    def shape(self) -> Shape:
        label = self.label
        counts = label.data_strands, label.total_strands, label.total_strands
        return Shape(
            label.name, label.inner, label.outer, label.length, *counts, parameters_from=self.parameters_from
        )

    @property
    def efforts(self) -> int:
        return self.code.efforts

    @property
    def decoders(self) -> dict[str, str]:
        return self.code.decoders

    @cached_property
    def _soft(self) -> bool:
        return self.label.outer_code().takes_llrs

    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        decoded = Decoded(np.empty((0, self.label.message_bits), np.uint8), np.empty(0, np.float32))
        if len(clusters) and self.votes_first:
            strands_alone = Reads.of(consensus(clusters, model, self.label.length).strands)
            clusters, model = each_alone(strands_alone), _CONSENSUS_ERRORS
        if len(clusters):
            decoded = self.code.decode(clusters, model, replace(attempt, soft=self._soft))
        strands = unframe(self.label, decoded, self._soft)
        usable = strands.index_evidence > -np.inf if self._soft else strands.evidence > 0
        return InnerResult(np.packbits(decoded.messages, axis=1), strands, usable)

    def spell(self, messages: np.ndarray) -> np.ndarray:
        return self.code.encode(np.unpackbits(messages, axis=1, count=self.label.message_bits))

    def useful(self, strands: Strands) -> Strands:
        return strands if self._soft else super().useful(strands)

    def by_consensus(self) -> Format:
        """All of a very noisy cluster's reads then count, and the code has only their shared errors to mend."""
        return replace(self, votes_first=True)

    def column(self, verified: Strands, known: Sequence[np.ndarray]) -> Column | None:
        return tree_column(self.label, self.code, verified, known)

    def needed(self, strands: Strands) -> int:
        return self.label.outer_code().needed(strands)

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        return Assembly(find_entries(*self.label.outer_code().decode(strands, threads)))

    def design(self, assembly: Assembly, strands: Strands, primers: Primers, threads: int) -> Oligos | None:
        """With each strand's lowest salt that works. The label does not tell the motifs that were forbidden."""
        label, outer = self.label, self.label.outer_code()
        indices, payloads = outer.decode(strands, threads)
        if len(indices) < label.data_strands:
            return None
        try:
            labels = spell_labels(label, primers, usual_label_copies(label), NO_MOTIFS)
            whole = outer.encode(payloads, threads)
            spelt = map_ranges(
                lambda start, stop: spell(label, self.code, primers, start, whole[start:stop]),
                len(whole),
                _TASK_STRANDS,
                threads,
            )
        except InputError:  # These are not the pool's primers.
            return None
        return Oligos(np.maximum(np.arange(-len(labels), len(whole)), -1), np.vstack([labels, *spelt]))

    def saved(self) -> dict[str, Any]:
        return {
            "format": OWN_CODEC,
            "from": self.parameters_from,
            "label": self.label.to_int(),
            "names": self.label.names,
        }
