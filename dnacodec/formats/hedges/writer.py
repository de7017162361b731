"""A file to HEDGES strands, padded as by the driver of Gimpel et al., since the authors define no container."""

import numpy as np

from dnacodec.core.progress import progress
from dnacodec.formats.hedges.inner_code import spell
from dnacodec.formats.hedges.outer_code import with_parity
from dnacodec.formats.hedges.parameters import DATA_STRANDS, STRANDS, HedgesParameters

_PAD, _OTHER_PAD = b"\xff", b"\xfe"


def unpadded(stream: bytes) -> bytes:
    """A run of 0xFE is padding only after a file that ends in 0xFF."""
    if stream.endswith(_OTHER_PAD) and (content := stream.rstrip(_OTHER_PAD)).endswith(_PAD):
        return content
    return stream.rstrip(_PAD)


def padded(content: bytes, size: int) -> bytes:
    return content.ljust(size, _OTHER_PAD if content.endswith(_PAD) else _PAD)


def spell_packets(codec: HedgesParameters, stream: bytes) -> tuple[np.ndarray, np.ndarray]:
    """The indices and strands of whole packets."""
    packets, payloads = np.frombuffer(stream, np.uint8).reshape(-1, DATA_STRANDS, codec.payload_bytes), []
    for number, data in enumerate(packets):
        progress("Adding parity", number, len(packets))
        payloads.append(with_parity(data))
    indices = np.arange(STRANDS * len(packets))
    addresses = np.column_stack(np.divmod(indices, STRANDS)).astype(np.uint8)
    return indices, spell(codec, np.hstack([addresses, np.concatenate(payloads)]))


def write(codec: HedgesParameters, content: bytes) -> tuple[np.ndarray, np.ndarray]:
    return spell_packets(codec, padded(content, codec.packets_for(len(content)) * codec.packet_bytes))
