"""The parameters of HEDGES, and the counts that follow from them."""

import math
from typing import ClassVar, Self

from pydantic import Field, model_validator

from dnacodec.core.errors import InputError
from dnacodec.formats.spec import Codec

RATES = {1: 0.75, 2: 0.6, 3: 0.5, 4: 1 / 3, 5: 0.25, 6: 1 / 6}
STRANDS, DATA_STRANDS = 255, 223
"""Of a packet."""
MOST_PACKETS = 256
ADDRESS_BYTES = RUNOUT_BYTES = 2
USUAL_PRIMER = "TCGAAGTCAGCGTGTATTGTATG"


class HedgesParameters(Codec):
    title: ClassVar[str] = "HEDGES"
    rate: int = Field(default=3, ge=1, le=6)
    length: int = Field(default=254, gt=0, le=1500)
    left_primer: str = Field(default=USUAL_PRIMER, pattern="^[ACGT]*$", max_length=200)
    window: int = Field(default=12, ge=0, le=32)
    gc_high: int = Field(default=8, ge=0, le=32)
    gc_low: int = Field(default=4, ge=0, le=32)
    run: int = Field(default=4, ge=1, le=31)

    @model_validator(mode="after")
    def _is_a_code(self) -> Self:
        if self.payload_bytes < 1:
            least = math.ceil(4 * (ADDRESS_BYTES + RUNOUT_BYTES + 1) / RATES[self.rate])
            raise InputError(
                f"at rate {self.rate}, {self.length} bases hold no data; use a length of {least} or more"
            )
        if not self.window and (idle := self.model_fields_set & {"gc_high", "gc_low", "run"}):
            raise InputError(
                f"window: 0 lifts all limits on the bases; leave out {' and '.join(sorted(idle))}"
            )
        if self.gc_low >= self.gc_high:
            raise InputError(f"gc_low is not below gc_high, which is {self.gc_high}; correct one")
        return self

    @property
    def strand_length(self) -> int:
        return self.length

    @property
    def message_bytes(self) -> int:
        return math.floor(self.length * RATES[self.rate] / 4)

    @property
    def payload_bytes(self) -> int:
        return self.message_bytes - ADDRESS_BYTES - RUNOUT_BYTES

    @property
    def packet_bytes(self) -> int:
        return DATA_STRANDS * self.payload_bytes

    @property
    def codes(self) -> tuple[str, str]:
        return "hedges", "reed-solomon"

    def packets_for(self, size: int) -> int:
        """With at least one byte of padding, since nothing else shows that no packet is missing at the end."""
        if size > (most := MOST_PACKETS * self.packet_bytes - 1):
            raise InputError(
                f"{size:,} bytes are more than the {most:,} that HEDGES can number at rate {self.rate} and length "
                f"{self.length}; split the file, or use longer strands or a lower rate number"
            )
        return size // self.packet_bytes + 1

    def check_size(self, size: int) -> None:
        super().check_size(size)
        self.packets_for(max(0, size - 1))

    def strand_count(self, size: int) -> int:
        return STRANDS * self.packets_for(size)

    def data_strand_count(self, size: int) -> int:
        return DATA_STRANDS * self.packets_for(size)
