"""The parameters of DNA-Aeon, under the original program's names, and the counts that follow from them."""

import math
from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from dnacodec.core.errors import InputError
from dnacodec.formats.dna_aeon.code_book import WORD, bits_per_base
from dnacodec.formats.spec import Codec

NUMBER_BYTES, NUMBERS = 2, 1 << 16
MOST_CHUNK_SIZE, LONGEST_SYNC = 200, 255
HEADER_BYTES = 5
"""Before the file's name: the length of the last chunk, and a CRC."""


class DnaAeonParameters(Codec):
    title: ClassVar[str] = "DNA-Aeon"
    fixed_length: ClassVar[bool] = False
    draws_at_random: ClassVar[bool] = True
    sync: int = Field(default=2, ge=0, le=LONGEST_SYNC)
    chunk_size: int = Field(default=14, ge=1, le=MOST_CHUNK_SIZE)
    package_redundancy: float = Field(default=0.4, ge=0, le=1000)
    error_detection: Literal["crc", "nocode"] = "crc"
    insert_header: bool = True
    gc: tuple[int, int] = (4, 6)
    chunks: int | None = Field(default=None, ge=1, le=NUMBERS)

    @model_validator(mode="after")
    def _is_a_code(self) -> Self:
        if not 0 <= self.gc[0] <= WORD // 2 <= self.gc[1] <= WORD:
            raise InputError(
                f"gc counts the G and C in a word of {WORD} bases; give the least, 0 to 5, and the most, 5 to 10, "
                "such as [4, 6]"
            )
        if self.insert_header and self.chunk_size < HEADER_BYTES:
            raise InputError(
                f"a header takes {HEADER_BYTES} bytes; raise chunk_size, or set insert_header: false"
            )
        return self

    @property
    def checked(self) -> bool:
        return self.error_detection == "crc"

    @property
    def final_crcs(self) -> int:
        """Those that a packet must pass wherever it is wrong."""
        return self.checked + (self.sync > 0)

    @property
    def packet_bytes(self) -> int:
        return NUMBER_BYTES + self.chunk_size + self.checked

    @property
    def stream_bytes(self) -> int:
        return self.packet_bytes + (self.sync and self.packet_bytes // self.sync + 1)

    @property
    def strand_length(self) -> int:
        """The usual one. A pool's is that of its longest strand, which depends on the data by a base or two."""
        return math.ceil((8 * self.stream_bytes + 1) / bits_per_base(self.gc)) + 1

    @property
    def payload_bytes(self) -> int:
        return self.chunk_size

    @property
    def codes(self) -> tuple[str, str]:
        return "arithmetic", "raptor"

    def for_size(self, size: int) -> Self:
        """With the chunks that a file is really cut into. Those of a small file may be below `chunk_size`."""
        if not size:
            raise InputError("DNA-Aeon cannot store an empty file; use another format")
        real = -(-size // (-(-size // self.chunk_size) + (not self.insert_header)))
        if self.insert_header and real < HEADER_BYTES:
            raise InputError(f"{size} bytes make chunks too small for a header; set insert_header: false")
        return self.model_copy(update={"chunk_size": real, "chunks": -(-size // real) + self.insert_header})

    def packets_for(self, chunks: int) -> int:
        return math.ceil(chunks + chunks * self.package_redundancy)

    def data_strand_count(self, size: int) -> int:
        real = self.for_size(size)
        assert real.chunks is not None
        if self.chunks not in (None, real.chunks):
            raise InputError(
                f"{size:,} bytes make {real.chunks:,} chunks, not {self.chunks:,}; correct chunks, or leave it out"
            )
        return real.chunks

    def strand_count(self, size: int) -> int:
        if (count := self.packets_for(self.data_strand_count(size))) > NUMBERS:
            raise InputError(
                f"{size:,} bytes take {count:,} strands, and DNA-Aeon can number {NUMBERS:,}; split the file, or "
                "raise chunk_size"
            )
        return count

    def for_reading(self, size: int) -> Self:
        told = {"package_redundancy": self.package_redundancy, "chunks": self.data_strand_count(size)}
        return self.model_copy(update=told)
