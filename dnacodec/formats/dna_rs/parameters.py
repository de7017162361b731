"""The parameters of DNA-RS, under the original program's names, and the counts that follow from them."""

from typing import ClassVar, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from dnacodec.core.errors import InputError
from dnacodec.formats.spec import MOST_STRANDS, Codec


class DnaRsParameters(Codec):
    title: ClassVar[str] = "DNA-RS"
    N: int = Field(default=34, le=63)
    K: PositiveInt = 32
    nuss: PositiveInt = 12
    n: int = Field(default=16383, le=16383)
    k: PositiveInt = 10977
    l: Literal[4] = 4  # noqa: E741 (the original's name)
    numblocks: PositiveInt | None = None
    primer_length: int = Field(default=0, ge=0, le=1000)
    masks: Literal["current", "gcc", "clang"] | None = None

    @model_validator(mode="after")
    def _is_a_code(self) -> Self:
        if 14 * self.nuss + 24 != 6 * self.K:
            steps = min(max(round((self.K - 4) / 7), 1), 8)
            raise InputError(
                f"K {self.K} and nuss {self.nuss} do not meet 6 K = 14 nuss + 24; "
                f"the nearest that do are K: {4 + 7 * steps}, nuss: {3 * steps}"
            )
        for whole, part in ("NK", "nk"):
            if getattr(self, part) > getattr(self, whole):
                raise InputError(f"{part} is above {whole}, which is {getattr(self, whole)}; correct one")
        if (self.numblocks or 1) * self.n > MOST_STRANDS:
            raise InputError(
                f"numblocks is above {MOST_STRANDS // self.n:,}, the most that DNA-RS can index with n: {self.n}; "
                "correct it, or leave it out"
            )
        return self

    @property
    def strand_length(self) -> int:
        return 3 * self.N

    @property
    def payload_bytes(self) -> int:
        return 14 * self.nuss // 8

    @property
    def codes(self) -> tuple[str, str]:
        return "reed-solomon" if self.N > self.K else "none", "reed-solomon"

    def blocks_for(self, size: int) -> int:
        return -(-(3 + 4 * -(-size // 7)) // (self.nuss * self.k))

    def strand_count(self, size: int) -> int:
        blocks = self.blocks_for(size)
        if self.numblocks not in (None, blocks):
            raise InputError(f"{size:,} bytes take numblocks {blocks}, not {self.numblocks}; leave it out")
        if blocks * self.n > MOST_STRANDS:
            raise InputError(f"{size:,} bytes take more strands than DNA-RS can index; split the file")
        return blocks * self.n

    def check_size(self, size: int) -> None:
        super().check_size(size)
        self.model_copy(update={"numblocks": None}).strand_count(size)  # The reads decide about numblocks.

    def data_strand_count(self, size: int) -> int:
        return self.blocks_for(size) * self.k
