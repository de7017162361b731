"""A packet, and the stream of bytes that the inner code makes of it by adding CRCs."""

import functools

import numpy as np

from dnacodec.formats.dna_aeon.parameters import NUMBER_BYTES, DnaAeonParameters

SYNC_POLYNOMIAL, FINAL_POLYNOMIAL = 0x9B, 0x07
"""The first also serves the packet's own check, and the second the header."""
DATA, PACKET_CHECK, SYNC_CHECK, FINAL_CHECK = range(4)
_NUMBER_MASK = 0xF9C3


@functools.cache
def crc_table(polynomial: int) -> np.ndarray:
    table = np.arange(256)
    for _ in range(8):
        table = (table << 1 ^ polynomial * (table >> 7)) & 255
    return table.astype(np.uint8)


def crc(rows: np.ndarray, polynomial: int) -> np.ndarray:
    """The CRC-8 of each row of bytes."""
    table, sums = crc_table(polynomial), np.zeros(len(rows), np.uint8)
    for column in rows.T:
        sums = table[sums ^ column]
    return sums


def final_checks(packet_bytes: int) -> np.ndarray:
    """uint8[256]: the stream's last byte, by the CRC of the packet."""
    return np.maximum(crc_table(FINAL_POLYNOMIAL)[np.arange(256) ^ packet_bytes % 256], 1)


def roles(codec: DnaAeonParameters) -> np.ndarray:
    """What each byte of the stream is."""
    packet = np.full(codec.packet_bytes, DATA)
    packet[-1] = PACKET_CHECK if codec.checked else DATA
    if not codec.sync:
        return packet
    groups = np.arange(codec.sync, len(packet) + 1, codec.sync)
    return np.append(np.insert(packet, groups, SYNC_CHECK), FINAL_CHECK)


def streams_of(codec: DnaAeonParameters, numbers: np.ndarray, payloads: np.ndarray) -> np.ndarray:
    packets = np.hstack([(numbers[:, None] ^ _NUMBER_MASK).astype("<u2").view(np.uint8), payloads])
    if codec.checked:
        packets = np.column_stack([packets, crc(packets, SYNC_POLYNOMIAL)])
    kinds = roles(codec)
    streams = np.empty((len(packets), len(kinds)), np.uint8)
    streams[:, kinds <= PACKET_CHECK] = packets
    for place in np.flatnonzero(kinds == SYNC_CHECK):
        streams[:, place] = crc(streams[:, place - codec.sync : place], SYNC_POLYNOMIAL)
    if codec.sync:
        streams[:, -1] = final_checks(codec.packet_bytes)[crc(packets, FINAL_POLYNOMIAL)]
    return streams


def packets_in(codec: DnaAeonParameters, streams: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers and the payloads. No check is made."""
    data = streams[:, np.flatnonzero(roles(codec) == DATA)]
    numbers = np.ascontiguousarray(data[:, :NUMBER_BYTES]).view("<u2")[:, 0] ^ _NUMBER_MASK
    return numbers.astype(np.int64), np.ascontiguousarray(data[:, NUMBER_BYTES:])
