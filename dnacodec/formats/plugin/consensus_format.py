"""Read a plug-in's codec: we give it each cluster's consensus, and it gives back the file."""

import hashlib
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, reverse_complement
from dnacodec.core.errors import InputError
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.peers.hashless_format import FILE_NAME, as_file, saved_codec
from dnacodec.formats.plugin.whole_codec import WholeCodec, confirms_a_wrong_file
from dnacodec.formats.protocol import Assembly, Expected, Findings, Format, InnerResult, Run, Shape, Sighting
from dnacodec.formats.rewritten import rewrite
from dnacodec.formats.spec import MOST_STRANDS, Codec
from dnacodec.formats.strands import VERIFIED, Strands
from dnacodec.traces.consensus import consensus

FIRST_ERRORS = 0.06
"""Edits per base to assume before any are fitted. A consensus depends little on this."""
_SAMPLED_READS = 400
"""Their indices tell the number of strands to within a few percent."""
_SURE_QUANTILE = 0.9
"""The number of strands is judged from this quantile of their indices, which a few wrong ones hardly move."""
_CHALLENGE_BYTES = 2048
"""Of the file, on which a codec's word is tested: enough for many strands, and little work."""


@dataclass(frozen=True)
class ConsensusFormat(Format):
    codec: WholeCodec
    expected: Expected
    total_strands: int
    """Estimated from the reads, unless the file's size is known."""
    efforts: ClassVar[int] = 1
    decoders: ClassVar[dict[str, str]] = {"joint": "dnacodec's consensus, read by the plug-in's codec"}

    @staticmethod
    def completed(codec: Codec, size: int | None) -> Codec:
        return codec

    @classmethod
    def of_sample(cls, codec: WholeCodec, expected: Expected, sample: Clusters) -> "ConsensusFormat":
        if expected.size is not None:
            return cls(codec, expected, codec.strand_count(expected.size))
        strands = consensus(sample, ErrorModel.uniform(*[FIRST_ERRORS / 3] * 3), codec.length).strands
        indices = codec.locate(np.vstack([strands, reverse_complement(strands)]))
        indices = indices[(indices >= 0) & (indices < MOST_STRANDS)] + 1
        likely = (
            min(indices.max(), np.quantile(indices, _SURE_QUANTILE) / _SURE_QUANTILE) if len(indices) else 1
        )
        return cls(codec, expected, math.ceil(likely))

    @classmethod
    def found(cls, codec: WholeCodec, expected: Expected, run: Run) -> Findings:
        pool = cls.of_sample(codec, expected, run.sample(_SAMPLED_READS))
        return Findings([Sighting(pool, FIRST_ERRORS, expected.name, seen=False)], sought=codec.sought)

    @classmethod
    def restored(cls, codec: WholeCodec, saved: dict[str, Any]) -> "ConsensusFormat":
        return cls(codec, Expected(*saved["expected"]), saved["total_strands"])

    def saved(self) -> dict[str, Any]:
        return saved_codec(self.codec, self.expected) | {"total_strands": self.total_strands}

    @cached_property
    def shape(self) -> Shape:
        codec, size, total = self.codec, self.expected.size, self.total_strands
        if size is not None:
            return Shape(codec.name, *codec.codes, codec.length, codec.data_strand_count(size), total, total)
        try:
            data = max(1, total * total // codec.strand_count(total * codec.payload_bytes))
        except InputError:
            data = total
        return Shape(codec.name, *codec.codes, codec.length, data, total, MOST_STRANDS)

    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        found = consensus(clusters, model, self.codec.length)
        indices = self.codec.locate(found.strands)
        usable = (indices >= 0) & (indices < self.shape.indices) & (clusters.sizes > 0)
        # The codec's own test verifies a strand. The odds of the consensus only rank those that pass.
        evidence = np.where(usable, VERIFIED + np.logaddexp2(0, found.evidence), -np.inf).astype(np.float32)
        strands = Strands(
            indices * usable, found.strands, evidence, np.empty((len(usable), 0), np.int8), evidence
        )
        return InnerResult(found.strands, strands, usable)

    def spell(self, messages: np.ndarray) -> np.ndarray:
        return messages

    def needed(self, strands: Strands) -> int:
        return self.shape.data_strands

    def _overclaim(self, content: bytes) -> str | None:
        try:
            return confirms_a_wrong_file(self.codec, content[:_CHALLENGE_BYTES])
        except InputError:
            return confirms_a_wrong_file(self.codec, content)

    def _agreeing(self, content: bytes, strands: Strands) -> int:
        """How many of the strands are this file's. Padding that was cut off is written again, and data is not."""
        try:
            written = self.codec.encode(content)
        except InputError:
            return 0
        strands = strands.take(strands.indices < len(written))
        return int((written[strands.indices] == strands.payloads).all(axis=1).sum())

    def _confirmed_file(self, content: bytes, note: str) -> Assembly:
        """Whether the codec stores a hash is not known, so its word is held against the reads."""
        reader = replace(self, expected=Expected(size=self.expected.size))
        rewritten, hashed = (
            rewrite(self.codec.write, content, lambda: reader),
            self.expected.sha256 is not None,
        )
        return Assembly([as_file(FILE_NAME, content)], note=note, rewritten=rewritten, hashed=hashed)

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        ranked = strands.take(np.argsort(-strands.evidence, kind="stable"))
        wanted, size = self.expected.sha256, self.expected.size
        content, confirmed = (
            self.codec.decode(ranked.indices, ranked.payloads, size) if len(ranked) else (None, False)
        )
        if content is None:
            return Assembly()
        whole, content = content, content[:size]
        if wanted == hashlib.sha256(content).hexdigest():
            return self._confirmed_file(content, "it matches the given SHA-256")
        if confirmed and whole != content and self._agreeing(whole, ranked) > self._agreeing(content, ranked):
            return Assembly(misfit=f"the file goes on after {len(content):,} bytes; correct --size")
        if not confirmed:
            doubt = f"the codec '{self.codec.name}' does not confirm it"
        elif wanted is not None or size not in (None, len(content)):
            doubt = "the codec confirms a file, but not one of the given SHA-256 or size; check --sha256 and --size"
        elif damage := self._overclaim(content):
            doubt = f"the codec also confirms a wrong file, from {damage}; give --sha256, or mend the plug-in"
        else:
            return self._confirmed_file(content, f"confirmed by the plug-in '{self.codec.name}'")
        return Assembly(
            unverified=as_file(f"{FILE_NAME}.unverified", content), doubt=doubt, settled=confirmed
        )
