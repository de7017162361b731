"""A pool whose strands' parameters were recognised. Those of its outer code are fitted once its strands are in."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, cast

from dnacodec.formats.peers.hashless_format import HashlessFormat
from dnacodec.formats.protocol import Assembly, Format, Shape
from dnacodec.formats.registry import AUTO
from dnacodec.formats.spec import Codec
from dnacodec.formats.strands import Strands

_WORTH_REFITTING = 1.02
"""A fit that failed takes seconds, so it waits for this growth in strands."""


@dataclass(frozen=True)
class RecognisedFormat:
    plain: HashlessFormat[Any]
    strands: int
    """How many the run seems to hold."""
    indices: int
    """The bound that the first pass was made with."""
    is_fitted: bool = False
    tried_with: int = 0
    decoders: ClassVar[dict[str, str]] = {"joint": "dnacodec's joint search"}

    @classmethod
    def of(cls, plain: Any, strands: int) -> Format:
        return cast(Format, cls(plain, strands, plain.indices))

    @classmethod
    def completed(cls, codec: Codec, size: int | None) -> Codec:
        return codec

    def __getattr__(self, name: str) -> Any:
        return getattr(self.plain, name)

    @property
    def shape(self) -> Shape:
        plain, codec = self.plain, self.plain.codec
        if self.is_fitted:
            return plain.shape._replace(indices=self.indices, recognised=codec.spec)
        # Strands that are too few to fit may be any share of the pool.
        data, total = (
            2 * self.tried_with + 1 if self.tried_with else self.strands,
            max(self.strands, 4 * self.tried_with),
        )
        (inner, outer), runs_on = codec.codes, plain.placement.filler is None
        shape = Shape(codec.name, inner, outer, plain.length, data, total, self.indices, runs_on)
        return shape._replace(total_is_bound=True, recognised=codec.spec, unfitted=True)

    def needed(self, strands: Strands) -> int:
        if self.is_fitted:
            return self.plain.needed(strands)
        return int(_WORTH_REFITTING * self.tried_with) + 1

    def misfit(self, strands: Strands) -> None:
        """No parameter is the user's."""

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        plain = self.plain
        if not self.is_fitted:
            if (count := strands.verified_count()) < self.needed(strands):
                return Assembly()
            if (keys := plain.fitted(strands.best_per_index())) is None:
                return Assembly(learnt=cast(Format, replace(self, tried_with=count)))
            plain = replace(plain, codec=plain.codec.model_copy(update=keys))
        assembly = plain.decode_outer(strands, threads)
        fitted = replace(self, plain=cast(HashlessFormat[Any], assembly.learnt or plain), is_fitted=True)
        return replace(assembly, learnt=cast(Format, fitted))

    def saved(self) -> dict[str, Any]:
        return {"format": AUTO, "plain": self.plain.saved(), "strands": self.strands}
