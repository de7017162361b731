"""The parameters of DNA Fountain, under the original program's names, and the counts that follow from them."""

import math
import warnings
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from dnacodec.core.errors import InputError
from dnacodec.formats.spec import MOST_STRANDS, Codec

SEED_BYTES = 4
_OWN_NAMES = {"c_dist": "c", "max_homopolymer": "run", "chunk_num": "chunks"}
"""The flags of the original programs, where ours are shorter."""


class DnaFountainParameters(Codec):
    title: ClassVar[str] = "DNA Fountain"
    size: int = Field(default=128, gt=0, le=251)
    rs: int = Field(default=0, ge=0, le=250)
    chunks: int | None = Field(default=None, gt=0, le=MOST_STRANDS)
    c: float = Field(default=0.1, ge=0.001, le=1000)
    delta: float = Field(default=0.05, ge=1e-100, le=0.999)
    run: int = Field(default=4, gt=0, le=1_000_000)
    gc: float = Field(default=0.2, ge=0, le=0.5)
    alpha: float = Field(default=0.07, ge=0, le=MOST_STRANDS)
    stop: int | None = Field(default=None, gt=0, le=MOST_STRANDS)
    python: Literal[2, 3] | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_our_names(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        for theirs, ours in _OWN_NAMES.items():
            if theirs in keys and ours in keys:
                raise InputError(f"{theirs} and {ours} are one parameter; leave one out")
        return {_OWN_NAMES.get(key, key): value for key, value in keys.items()}

    @model_validator(mode="after")
    def _is_a_code(self) -> Self:
        if SEED_BYTES + self.size + self.rs > 255:
            raise InputError("size and rs add up to more than 251 bytes; lower one")
        if self.stop and "alpha" in self.model_fields_set:
            warnings.warn(
                "the codec has both stop and alpha; stop decides the number of strands", stacklevel=1
            )
        return self

    @property
    def strand_length(self) -> int:
        return 4 * (SEED_BYTES + self.size + self.rs)

    @property
    def payload_bytes(self) -> int:
        return self.size

    @property
    def codes(self) -> tuple[str, str]:
        return "reed-solomon" if self.rs else "none", "fountain"

    @property
    def caution(self) -> str:
        programs = "the original (TeamErlich/dna-fountain)", "the Python 3 port (jdbrody/dna-fountain)"
        right, wrong = programs if self.python == 2 else programs[::-1]
        return (
            f"The pool has python: {self.python or 3}, so dnacodec and {right} can read it, but {wrong} may give a "
            "wrong file without an error"
        )

    def data_strand_count(self, size: int) -> int:
        chunks = -(-size // self.size)
        if not chunks:
            raise InputError("DNA Fountain cannot store an empty file; use another format")
        if self.chunks not in (None, chunks):
            raise InputError(
                f"{size:,} bytes make {chunks} chunks of {self.size}, not {self.chunks}; "
                "correct chunks, or leave it out"
            )
        return chunks

    def strands_for(self, chunks: int) -> int:
        return self.stop or math.floor(chunks * (1 + self.alpha)) + 1

    def strand_count(self, size: int) -> int:
        if (strands := self.strands_for(self.data_strand_count(size))) > MOST_STRANDS:
            raise InputError(
                f"{size:,} bytes take over {MOST_STRANDS:,} strands; lower alpha, or split the file"
            )
        return strands

    def for_reading(self, size: int) -> Self:
        used = {"run": self.run, "gc": self.gc, "python": self.python or 3}
        used |= {} if self.stop else {"alpha": self.alpha}
        return self.model_copy(update=used | {"chunks": self.data_strand_count(size)})
