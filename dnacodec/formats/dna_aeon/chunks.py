"""A file as chunks, with or without the header chunk that states its length, CRC and name."""

from typing import NamedTuple

import numpy as np

from dnacodec.core.prng import stream
from dnacodec.formats.dna_aeon.parameters import HEADER_BYTES, DnaAeonParameters
from dnacodec.formats.dna_aeon.stream import FINAL_POLYNOMIAL, crc

_CRC_PERIOD = 127
"""So many zero bytes leave this CRC as it is, so bytes that far apart can be added up first."""


def _file_crc(content: bytes) -> int:
    rows = np.frombuffer(bytes(-len(content) % _CRC_PERIOD) + content, np.uint8).reshape(-1, _CRC_PERIOD)
    return int(crc(np.bitwise_xor.reduce(rows)[None], FINAL_POLYNOMIAL)[0])


def chunks_of(codec: DnaAeonParameters, content: bytes, name: bytes = b"") -> np.ndarray:
    """`codec` has the real size of a chunk. As much of the name is kept as fits, in whole characters."""
    size, missing = codec.chunk_size, -len(content) % codec.chunk_size
    if not codec.insert_header:
        return np.frombuffer(content + bytes(missing), np.uint8).reshape(-1, size)
    name = name[: size - HEADER_BYTES].decode(errors="ignore").encode()
    header = (size - missing).to_bytes(4, "little") + bytes([_file_crc(content)]) + name
    padding = (b"\0" + stream(0, size).astype(np.uint8).tobytes())[:missing]
    return np.frombuffer(header.ljust(size, b"\0") + content + padding, np.uint8).reshape(-1, size)


class Headed(NamedTuple):
    content: bytes
    name: str
    matches: bool
    """Whether the content has the header's CRC."""


def after_header(chunks: np.ndarray) -> Headed | None:
    """None if the first chunk is no header."""
    header, size = chunks[0].tobytes(), chunks.shape[1]
    if (
        len(chunks) < 2
        or size < HEADER_BYTES
        or not 0 < (last := int.from_bytes(header[:4], "little")) <= size
    ):
        return None
    content = chunks[1:-1].tobytes() + chunks[-1, :last].tobytes()
    name = header[HEADER_BYTES:].rstrip(b"\0").decode(errors="replace")
    return Headed(content, name, header[HEADER_BYTES - 1] == _file_crc(content))
