"""The SPEC of `--codec`: a peer's format, with the parameters under the names that its own program uses."""

import json
import math
import warnings
from abc import abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import Field, NonNegativeInt, PositiveInt, model_validator

from dnacodec.core.errors import InputError
from dnacodec.core.plugin_table import CODEC, Plugin, find, require
from dnacodec.core.validation import Strict, load_mapping, parse_mapping, validated

if TYPE_CHECKING:
    import numpy as np

    from dnacodec.formats.peers.peer_format import PeerFormat

MANUAL = "docs/guides/peers.md"
OWN_CODEC = "dnacodec"
"""Stands for our own format where a codec may be named."""


class Codec(Strict):
    """A format and its parameters. The code that writes and reads it is imported only when it is used."""

    name: str
    title: ClassVar[str]

    @property
    @abstractmethod
    def strand_length(self) -> int:
        """In bases."""

    @property
    @abstractmethod
    def payload_bytes(self) -> int:
        """The whole bytes of the file that a strand holds."""

    @property
    @abstractmethod
    def codes(self) -> tuple[str, str]:
        """Names for the inner and the outer code."""

    @abstractmethod
    def strand_count(self, size: int) -> int:
        """The strands that a file of `size` bytes takes."""

    @abstractmethod
    def data_strand_count(self, size: int) -> int:
        """Those of them that could not be done without."""

    @abstractmethod
    def write(self, content: bytes) -> tuple["np.ndarray", "np.ndarray"]:
        """The strands' indices, and their bases as uint8[count, strand_length]."""

    @abstractmethod
    def reader(self) -> type["PeerFormat"]: ...

    def for_reading(self, size: int) -> Self:
        """With all that a reader can be told of the pool that `write` makes of `size` bytes."""
        return self

    def misfit(self, likely: dict[str, Any]) -> str:
        """The message for parameters that the reads contradict."""
        wrong = [key for key, value in likely.items() if getattr(self, key, value) != value]
        given = ", ".join(f"{key}: {getattr(self, key)}" for key in (["name"] if "name" in likely else wrong))
        better = ", ".join(f"{key}: {likely[key]}" for key in (likely if "name" in likely else wrong))
        return f"the reads do not fit {given}, but do fit {better}; correct --codec"

    def to_json(self) -> str:
        return json.dumps(self.model_dump(exclude_unset=True))


class DnaRs(Codec):
    title: ClassVar[str] = "DNA-RS"
    N: int = Field(default=34, le=63)
    K: PositiveInt = 32
    nuss: PositiveInt = 12
    n: int = Field(default=16383, le=16383)
    k: PositiveInt = 10977
    l: Literal[4] = 4  # noqa: E741 (the original's name)
    numblocks: PositiveInt | None = None
    primer_length: NonNegativeInt = 0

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
        if blocks * self.n > 1 << 24:
            raise InputError(f"{size:,} bytes take more strands than DNA-RS can index; split the file")
        return blocks * self.n

    def data_strand_count(self, size: int) -> int:
        return self.blocks_for(size) * self.k

    def write(self, content: bytes) -> tuple["np.ndarray", "np.ndarray"]:
        from dnacodec.formats.dna_rs.writer import write

        return write(self, content)

    def reader(self) -> type["PeerFormat"]:
        from dnacodec.formats.dna_rs.reader import DnaRsFormat

        return DnaRsFormat


class DnaFountain(Codec):
    title: ClassVar[str] = "DNA Fountain"
    size: int = Field(default=128, gt=0, le=251)
    rs: int = Field(default=0, ge=0, le=250)
    chunks: PositiveInt | None = None
    c: float = Field(default=0.1, ge=0.001)
    delta: float = Field(default=0.05, gt=0, lt=1)
    run: PositiveInt = 4
    gc: float = Field(default=0.2, ge=0, le=0.5)
    alpha: float = Field(default=0.07, ge=0)
    stop: PositiveInt | None = None
    python: Literal[2, 3] | None = None

    @model_validator(mode="after")
    def _is_a_code(self) -> Self:
        if 4 + self.size + self.rs > 255:
            raise InputError("size and rs add up to more than 251 bytes; lower one")
        if self.stop and "alpha" in self.model_fields_set:
            warnings.warn(
                "the codec has both stop and alpha; stop decides the number of strands", stacklevel=1
            )
        return self

    @property
    def strand_length(self) -> int:
        return 4 * (4 + self.size + self.rs)

    @property
    def payload_bytes(self) -> int:
        return self.size

    @property
    def codes(self) -> tuple[str, str]:
        return "reed-solomon" if self.rs else "none", "fountain"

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
        return self.strands_for(self.data_strand_count(size))

    def for_reading(self, size: int) -> Self:
        used = {"run": self.run, "gc": self.gc, "python": self.python or 3}
        used |= {} if self.stop else {"alpha": self.alpha}
        return self.model_copy(update=used | {"chunks": self.data_strand_count(size)})

    def write(self, content: bytes) -> tuple["np.ndarray", "np.ndarray"]:
        from dnacodec.formats.dna_fountain.writer import write

        return write(self, content)

    def reader(self) -> type["PeerFormat"]:
        from dnacodec.formats.dna_fountain.reader import FountainFormat

        return FountainFormat


CODECS: dict[str, type[Codec]] = {"dna-rs": DnaRs, "dna-fountain": DnaFountain}
CodecSource = str | Path | dict[str, Any] | Codec


def _kind(name: str) -> type[Codec]:
    return CODECS.get(name) or require(CODEC, name, CODECS).used


def _is_name(text: str) -> bool:
    return text in CODECS or not (Path(text).suffix or Path(text).is_file())


def codec_file(spec: CodecSource) -> Path | None:
    """The file that holds `spec`, unless it is written in place or is a bare name."""
    if isinstance(spec, dict | Codec):
        return None
    return None if _is_inline(str(spec)) or _is_name(str(spec)) else Path(spec)


def _is_inline(text: str) -> bool:
    return text.lstrip().startswith("{") or ": " in text


def load_codec(spec: CodecSource) -> Codec:
    """From a dict, inline YAML, a YAML file, or a name alone for the original's defaults."""
    if isinstance(spec, Codec):
        return spec
    path = codec_file(spec)
    keys = load_mapping(path) if path else spec
    if not isinstance(keys, dict) and not _is_inline(str(keys)):
        _kind(str(keys))
        keys = {"name": str(keys)}
    try:
        if not isinstance(keys, dict):
            keys = parse_mapping(str(keys))
        if "name" not in keys:
            raise InputError(
                f"has no name; write, with a space after each colon, {{name: dna-rs, ...}} ({MANUAL})"
            )
        return validated(_kind(str(keys["name"])), keys, MANUAL)
    except InputError as error:
        raise InputError(f"{path or 'codec'}: {error}") from error


def codec_plugin(spec: CodecSource | None) -> Plugin | None:
    name = spec and load_codec(spec).name
    return find(CODEC, str(name)) if name and name not in CODECS else None
