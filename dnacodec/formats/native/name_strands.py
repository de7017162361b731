"""What a name strand says: which plug-in a pool's label stands for (docs/reference/format.md).

It is coded like a label strand, and differs from one by its version of 0.
"""

import hashlib
from typing import NamedTuple

import numpy as np

from dnacodec.core.errors import InputError
from dnacodec.core.prng import stream
from dnacodec.formats.native.inner.protocol import InnerCode
from dnacodec.formats.native.outer.protocol import OuterCode, PoolShape

ALPHABET = " abcdefghijklmnopqrstuvwxyz0123456789-_"
"""Of names, after the space that pads them."""
STORED_LETTERS = 12
LINK_BITS, NAME_BITS, FINGERPRINT_BITS = 7, 64, 18
_BITS = 1 + LINK_BITS + NAME_BITS + FINGERPRINT_BITS
"""The four bits above these are the version."""
_PROBE_MESSAGES = 8
_PROBE_STRANDS = 16, 24
"""Data and total. The pool's own counts could make the probe as dear as the pool."""


class NameRecord(NamedTuple):
    is_outer: bool
    link: int
    """The low bits of the pool's seed."""
    start: str
    """The first `STORED_LETTERS` of the name."""
    fingerprint: int

    @classmethod
    def of(cls, is_outer: bool, seed: int, name: str, behaviour: bytes) -> "NameRecord":
        digest = hashlib.sha256(name.encode() + b"\0" + behaviour).digest()
        fingerprint = int.from_bytes(digest[:4]) >> 32 - FINGERPRINT_BITS
        return cls(is_outer, seed % (1 << LINK_BITS), name[:STORED_LETTERS], fingerprint)

    @property
    def shown(self) -> str:
        """The name, with dots where it may go on."""
        return self.start + "..." * (len(self.start) == STORED_LETTERS)

    def to_int(self) -> int:
        name = 0
        for letter in self.start.ljust(STORED_LETTERS):
            name = name * len(ALPHABET) + ALPHABET.index(letter)
        head = self.is_outer << LINK_BITS | self.link
        return (head << NAME_BITS | name) << FINGERPRINT_BITS | self.fingerprint

    @classmethod
    def from_int(cls, packed: int) -> "NameRecord | None":
        """None for a label, and for what no encoder writes."""
        packed, fingerprint = divmod(packed, 1 << FINGERPRINT_BITS)
        packed, name = divmod(packed, 1 << NAME_BITS)
        (role, link), letters = divmod(packed, 1 << LINK_BITS), ""
        for _ in range(STORED_LETTERS):
            name, digit = divmod(name, len(ALPHABET))
            letters = ALPHABET[digit] + letters
        if role > 1 or name or not letters[0].isalpha() or " " in letters.rstrip():
            return None
        return cls(bool(role), link, letters.rstrip(), fingerprint)


def is_name(packed: int) -> bool:
    """Whether the version is 0."""
    return packed >> _BITS == 0


def _probe(rows: int, columns: int, bits: int) -> np.ndarray:
    return (stream(0, rows * columns) >> np.uint64(64 - bits)).astype(np.uint8).reshape(rows, columns)


def inner_behaviour(code: InnerCode, message_bits: int) -> bytes:
    """What tells two codes of one name apart: the strands that they write."""
    return code.encode(_probe(_PROBE_MESSAGES, message_bits, 1)).tobytes()


def outer_behaviour(kind: type[OuterCode], payload_bytes: int) -> bytes:
    try:
        code = kind(PoolShape(*_PROBE_STRANDS, payload_bytes))
    except InputError:
        return b""
    return code.encode(_probe(_PROBE_STRANDS[0], payload_bytes, 8), 1).tobytes()
