"""A reader of error-free pools, written from docs/reference/format.md with the standard library alone.

It shares no code with dnacodec, so it fails if the page and the encoder ever part ways.
"""

import hashlib
import io
import lzma
import zlib
from functools import cache
from math import isqrt
from types import SimpleNamespace

LABEL_SEED = 0x6C6162656C
LABEL_FIELDS = {
    "nonce": 10,
    "version": 4,
    "inner": 4,
    "outer": 2,
    "length": 10,
    "words": 7,
    "salt_bits": 4,
    "data": 16,
    "total": 16,
    "max_run": 3,
    "gc_min": 6,
    "at_min": 6,
    "seed": 16,
}
ORDER = 2**16 - 1


def draw(key, n):
    z = (key + (n + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def read_tree(strand, bits, max_run, gc_min, gc_max, seed):
    """The message of a tree codeword as a number, or None if the strand is not a codeword."""
    length = len(strand)
    lost = -(-3 * length // (4**max_run - 1)) if max_run else 0
    spare = 2 * length - lost - bits
    if spare < 0:
        return None
    tail = min(isqrt(4 * spare // 3), spare // 2, length - 1)
    head = min(6, bits)
    low, high = -(-gc_min * length // 100), gc_max * length // 100
    state, message, used, gc, run, previous = draw(seed, 0), 0, 0, 0, 0, ""
    for i, base in enumerate(strand):
        due = min(head + (bits - head) * (i + 1) // (length - tail), 2 * (i + 1), bits)
        to_come = (length - 1 - i) * (low + high) // (2 * length)
        allowed = "AT" if gc >= high - to_come else "CG" if gc < low - to_come else "ACGT"
        if max_run and run >= max_run:
            allowed = allowed.replace(previous, "")
        count = len(allowed)
        taken = min(due - used, count // 2)
        value = (allowed.find(base) - ((state >> 32) * count >> 32)) % count
        if base not in allowed or value >> taken:
            return None
        message, used, state = message << taken | value, used + taken, draw(state, value)
        run, gc, previous = run + 1 if base == previous else 1, gc + (base in "CG"), base
    return message if used == bits else None


def read_label(strand):
    """The pool's parameters, or None if the strand is not a label."""
    span = max(span for span in (80, 112, 144) if span <= len(strand))
    for max_run in (1, 2):
        message = read_tree(strand[:span], 104, max_run, 0, 100, LABEL_SEED + 4 * span + max_run)
        if message is not None:
            bits = io.StringIO(f"{message:0104b}")
            fields = {name: int(bits.read(width), 2) for name, width in LABEL_FIELDS.items()}
            for count in ("data", "total"):
                fields[count] = fields[count] % 4096 << fields[count] // 4096
            return SimpleNamespace(**fields)
    return None


def read_strand(strand, label):
    """The index and payload of a numbered strand."""
    width = max(4, (label.total - 1).bit_length()) + label.salt_bits
    size = 2 * label.words
    constraints = label.max_run, label.gc_min, 100 - label.at_min
    message = read_tree(strand, width + 8 * size, *constraints, label.seed)
    if message is None:
        raise ValueError(f"not a codeword: {strand}")
    address, whitened = divmod(message, 256**size)
    x = address
    for n in (3, 2, 1):
        k = draw(label.seed, n)
        x ^= x >> (width + 1) // 2
        x = (x - (k >> 32)) * pow(k | 1, -1, 2**width) % 2**width
    key = draw(draw(label.seed, 4), address)
    mask = (draw(key, j // 8) >> 8 * (j % 8) & 255 for j in range(size))
    payload = bytes(a ^ b for a, b in zip(whitened.to_bytes(size, "big"), mask, strict=True))
    return x >> label.salt_bits, payload


@cache
def field_tables():
    """Powers of x in GF(2^16), and their logarithms."""
    powers = [1]
    while len(powers) < ORDER:
        doubled = powers[-1] << 1
        powers.append(doubled ^ 0x1002D if doubled >> 16 else doubled)
    return powers, {power: n for n, power in enumerate(powers)}


def interpolate(known, point):
    """The payload at `point`, by Lagrange's formula through the payloads {point: bytes}."""
    powers, log = field_tables()
    words = [0] * (len(next(iter(known.values()))) // 2)
    for at, payload in known.items():
        weight = sum(log[point ^ other] - log[at ^ other] for other in known if other != at)
        for column in range(len(words)):
            if word := int.from_bytes(payload[2 * column : 2 * column + 2], "little"):
                words[column] ^= powers[(weight + log[word]) % ORDER]
    return b"".join(word.to_bytes(2, "little") for word in words)


def data_payload(index, payloads, label):
    if index in payloads:
        return payloads[index]
    blocks = -(-label.total // 65536)
    block = index % blocks
    needed = len(range(block, label.data, blocks))
    known = [(i // blocks, payload) for i, payload in payloads.items() if i % blocks == block]
    if len(known) < needed:
        raise ValueError(f"too few strands: {len(known)} of {needed}")
    return interpolate(dict(known[:needed]), index // blocks)


def read_varint(stream):
    byte = stream.read(1)[0]
    return byte if byte < 128 else byte - 128 + 128 * read_varint(stream)


def read_entries(data, payload_size):
    """{name: content}, with None as the content of an empty folder."""
    stream, entries, total = io.BytesIO(data), {}, 1
    while len(entries) < total:
        start = stream.seek(-stream.tell() % payload_size, io.SEEK_CUR)
        magic, kind = stream.read(2), stream.read(1)[0]
        number, total, name_size, size = (read_varint(stream) for _ in range(4))
        stored_size = read_varint(stream) if kind == 1 else size
        name, digest = stream.read(name_size).decode(errors="surrogateescape"), stream.read(32)
        crc = zlib.crc32(data[start : stream.tell()]).to_bytes(4, "little")
        if (magic, number, crc) != (b"\xd7\xac", len(entries), stream.read(4)):
            raise ValueError(f"no entry at byte {start}")
        content = stream.read(stored_size)
        content = lzma.decompress(content, lzma.FORMAT_XZ) if kind == 1 else content
        if (len(content), hashlib.sha256(content).digest()) != (size, digest):
            raise ValueError(f"{name} does not match its hash")
        entries[name] = None if kind == 2 else content
    if any(stream.read()):
        raise ValueError("data after the last entry")
    return entries


def read_pool(strands):
    """The entries of a pool, from its strands without primers, in any order."""
    labels = {strand: label for strand in strands if (label := read_label(strand))}
    label = next(iter(labels.values()))
    if (label.version, label.inner, label.outer) != (1, 0, 0):
        raise ValueError("not a format 1 pool with the default codes")
    payloads = dict(read_strand(strand, label) for strand in strands if strand not in labels)
    data = b"".join(data_payload(index, payloads, label) for index in range(label.data))
    return read_entries(data, 2 * label.words)
