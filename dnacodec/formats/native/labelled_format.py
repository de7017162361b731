"""Our own format, as the decoding stages see it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters
from dnacodec.formats.native.extraction import find_entries
from dnacodec.formats.native.framing import unframe
from dnacodec.formats.native.inner.protocol import Attempt, Decoded, InnerCode
from dnacodec.formats.native.label import Label
from dnacodec.formats.protocol import Assembly, InnerResult, Shape
from dnacodec.formats.strands import Strands


@dataclass(frozen=True)
class LabelledFormat:
    label: Label
    weighs_copies: ClassVar[bool] = False

    @cached_property
    def code(self) -> InnerCode:
        return self.label.inner_code()

    @cached_property
    def shape(self) -> Shape:
        label = self.label
        counts = label.data_strands, label.total_strands, label.total_strands
        return Shape(label.name, label.inner, label.outer, label.length, *counts)

    @property
    def efforts(self) -> int:
        return self.code.efforts

    @property
    def decoders(self) -> dict[str, str]:
        return self.code.decoders

    @cached_property
    def uses_doubtful(self) -> bool:
        return self.label.outer_code().takes_llrs

    def prepared(self, clusters: Clusters) -> Clusters:
        return clusters

    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        decoded = Decoded(np.empty((0, self.label.message_bits), np.uint8), np.empty(0, np.float32))
        if len(clusters):
            decoded = self.code.decode(clusters, model, attempt)
        strands = unframe(self.label, decoded, self.uses_doubtful)
        usable = strands.index_evidence > -np.inf if self.uses_doubtful else strands.evidence > 0
        return InnerResult(np.packbits(decoded.messages, axis=1), strands, usable)

    def spell(self, messages: np.ndarray) -> np.ndarray:
        return self.code.encode(np.unpackbits(messages, axis=1, count=self.label.message_bits))

    def needed(self, strands: Strands) -> int:
        return self.label.outer_code().needed(strands)

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        return Assembly(find_entries(*self.label.outer_code().decode(strands, threads)))

    def misfit(self, strands: Strands) -> str | None:
        return None

    def saved(self) -> dict[str, Any]:
        return {"label": self.label.to_int(), "names": self.label.names}

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> "LabelledFormat":
        label = Label.from_int(saved["label"], saved["names"])
        assert label is not None
        return cls(label)
