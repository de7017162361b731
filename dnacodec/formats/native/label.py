"""The label: the few bits that say how to decode a pool, and the strands that each carry all of them."""

import functools
import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dnacodec.codes.constraints import Constraints
from dnacodec.codes.tree import TreeCode
from dnacodec.core.errors import InputError
from dnacodec.core.plugin_files import VARIABLE
from dnacodec.core.plugin_table import MANUAL, all_plugins, broken_packages
from dnacodec.formats.native.inner.protocol import InnerCode, StrandShape
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.name_strands import (
    LINK_BITS,
    STORED_LETTERS,
    NameRecord,
    inner_behaviour,
    is_name,
    outer_behaviour,
)
from dnacodec.formats.native.outer.protocol import OuterCode, PoolShape
from dnacodec.formats.native.outer.registry import OUTER_CODES
from dnacodec.formats.native.registry import Registry
from dnacodec.reads.primers import Primers

FORMAT_VERSION = 1
MIN_LENGTH, MAX_LENGTH = 80, 1000
MAX_PAYLOAD_BYTES = 254
MAX_SALT_BITS = 10
MAX_STRANDS = 4095 << 15
NONCE_BITS = 10
SPANS = (80, 112, 144)
"""A label strand's message fills the longest of these that fits; the rest is more tail."""
FIELD_BITS = {
    "version": 4,
    "inner": 4,
    "outer": 2,
    "length": 10,
    "words": 7,
    "salt_bits": 4,
    "data_strands": 16,
    "total_strands": 16,
    "max_run": 3,
    "gc_min": 6,
    "gc_max": 6,
    "seed": 16,
}
_MESSAGE_BITS = NONCE_BITS + sum(FIELD_BITS.values())
_CODE_SEED = 0x6C6162656C


class NewerFormatError(InputError):
    """The pool was written by a later version."""


class MissingPluginError(InputError):
    """The pool was written with a plug-in that this process lacks."""


class UnnamedPluginError(MissingPluginError):
    """The label stands for a plug-in, and no name strand says which."""


def storable(count: int, up: bool) -> int:
    """The nearest count, above or below, that the label's 12 significant bits can hold."""
    exponent = max(0, count.bit_length() - 12)
    return (-(-count >> exponent) if up else count >> exponent) << exponent


def _pack_count(count: int) -> int:
    exponent = max(0, count.bit_length() - 12)
    return exponent << 12 | count >> exponent


def _unpack_count(field: int) -> int:
    return (field & 0xFFF) << (field >> 12)


def record_count(inner: str, outer: str) -> int:
    """The kinds of strand in the label's code that a pool has: the label, and a name for each plug-in."""
    return 1 + (inner not in INNER_CODES.entries) + (outer not in OUTER_CODES.entries)


@dataclass(frozen=True)
class Label:
    inner: str
    outer: str
    length: int
    payload_bytes: int
    salt_bits: int
    data_strands: int
    total_strands: int
    """Data and parity; label strands are not counted."""
    constraints: Constraints
    seed: int

    @property
    def name(self) -> str:
        """What tells this pool from the others in a run."""
        return f"pool-{self.seed:04x}"

    @property
    def address_bits(self) -> int:
        return max(4, (self.total_strands - 1).bit_length()) + self.salt_bits

    @property
    def check_bits(self) -> int:
        return INNER_CODES.load(self.inner).check_bits

    @property
    def message_bits(self) -> int:
        return self.address_bits + 8 * self.payload_bytes + self.check_bits

    def inner_code(self) -> InnerCode:
        return INNER_CODES.load(self.inner)(
            StrandShape(self.length, self.message_bits, self.constraints, self.seed)
        )

    def outer_code(self) -> OuterCode:
        return OUTER_CODES.load(self.outer)(
            PoolShape(self.data_strands, self.total_strands, self.payload_bytes)
        )

    def to_int(self) -> int:
        fields = (
            FORMAT_VERSION,
            INNER_CODES.number(self.inner),
            OUTER_CODES.number(self.outer),
            self.length,
            self.payload_bytes // 2,
            self.salt_bits,
            _pack_count(self.data_strands),
            _pack_count(self.total_strands),
            self.constraints.max_run,
            self.constraints.gc_min,
            100 - self.constraints.gc_max,
            self.seed,
        )
        return int(
            "".join(f"{value:0{width}b}" for value, width in zip(fields, FIELD_BITS.values(), strict=True)), 2
        )

    @property
    def record_count(self) -> int:
        return record_count(self.inner, self.outer)

    @functools.cached_property
    def names(self) -> tuple[int, ...]:
        """What the pool's name strands carry."""
        records = []
        if self.inner not in INNER_CODES.entries:
            behaviour = inner_behaviour(self.inner_code(), self.message_bits)
            records.append(NameRecord.of(False, self.seed, self.inner, behaviour))
        if self.outer not in OUTER_CODES.entries:
            behaviour = outer_behaviour(OUTER_CODES.load(self.outer), self.payload_bytes)
            records.append(NameRecord.of(True, self.seed, self.outer, behaviour))
        return tuple(record.to_int() for record in records)

    @property
    def records(self) -> tuple[int, ...]:
        return self.to_int(), *self.names

    @classmethod
    def from_int(cls, packed: int, names: Collection[int] = ()) -> "Label | None":
        """None for a name, and if no encoder writes such a label. `names` are from any name strands.

        Raises NewerFormatError if only a later encoder writes it, and MissingPluginError if a plug-in does.
        """
        if is_name(packed):
            return None
        field = {}
        for name, width in reversed(FIELD_BITS.items()):
            field[name], packed = packed & (1 << width) - 1, packed >> width
        numbers: list[tuple[Registry[Any], int]] = [
            (INNER_CODES, field["inner"]),
            (OUTER_CODES, field["outer"]),
        ]
        known = all(codes.name(number) or number == codes.plugin_number for codes, number in numbers)
        if field["version"] > FORMAT_VERSION or not known:
            what = f"format {field['version']}" if field["version"] > FORMAT_VERSION else "a code"
            raise NewerFormatError(
                f"the pool uses {what}, which is newer than this dnacodec; upgrade dnacodec"
            )
        counts = _unpack_count(field["data_strands"]), _unpack_count(field["total_strands"])
        if not (
            MIN_LENGTH <= field["length"] <= MAX_LENGTH
            and 0 < counts[0] < counts[1]
            and field["words"]
            and field["salt_bits"] <= MAX_SALT_BITS
        ):
            return None
        try:
            constraints = Constraints(field["max_run"], field["gc_min"], 100 - field["gc_max"])
        except InputError:
            return None
        sizes = field["length"], 2 * field["words"], field["salt_bits"], *counts
        inners, outers = (_candidates(codes, number, field["seed"], names) for codes, number in numbers)
        for inner, outer in itertools.product(inners, outers):
            label = cls(inner, outer, *sizes, constraints, field["seed"])
            try:
                label.inner_code(), label.outer_code()
            except InputError:
                continue
            if set(label.names) <= set(names):
                return label
        if label.record_count == 1:
            return None
        plugins = [f"'{inner}'"] * (inner not in INNER_CODES.entries) + [f"'{outer}'"] * (
            outer not in OUTER_CODES.entries
        )
        raise MissingPluginError(
            f"{label.name} was written by another plug-in, or another version, than the {' or '.join(plugins)} "
            f"here, which writes other strands; load the one that wrote it ({MANUAL})"
        )


def _candidates(codes: Registry[Any], number: int, seed: int, names: Collection[int]) -> list[str]:
    """The codes here that a label's number may stand for: at least one."""
    if built_in := codes.name(number):
        return [built_in]
    pool, place = f"pool-{seed:04x}", (codes is OUTER_CODES, seed % (1 << LINK_BITS))
    records = [
        each for each in map(NameRecord.from_int, names) if each and (each.is_outer, each.link) == place
    ]
    if not records:
        raise UnnamedPluginError(
            f"{pool} has a plug-in as its {codes.kind}, but none of the strands that name it was found; "
            "sequence deeper, or give all of the pool"
        )
    starts = {record.start for record in records}
    if found := [plugin.name for plugin in all_plugins(codes.kind) if plugin.name[:STORED_LETTERS] in starts]:
        return found
    wanted = " or ".join(sorted({f"'{record.shown}'" for record in records}))
    remedies = broken_packages() or [
        f"install it, or give its file with --plugin, in {VARIABLE} or under 'plugins' in the config ({MANUAL})"
    ]
    raise MissingPluginError("; ".join([f"{pool} needs the plug-in {codes.kind} {wanted}", *remedies]))


@functools.cache
def label_code(span: int, max_run: int) -> TreeCode:
    """The code of label strands, which no format version may change. `max_run` is 1 or 2.

    Each has its own seed: with one seed, a tree code's strands are nearly codewords at any higher rate too.
    """
    return TreeCode(span, _MESSAGE_BITS, Constraints(max_run, 0, 100), _CODE_SEED + 4 * span + max_run)


def label_codes() -> Iterator[TreeCode]:
    return (label_code(span, run) for run in (2, 1) for span in SPANS if run == 2 or span > _MESSAGE_BITS)


def span_for(length: int) -> int:
    return max(span for span in SPANS if span <= length)


def packed_label(message: np.ndarray) -> int:
    """The argument of `Label.from_int`, from the bits that a label strand carries."""
    return int("".join(map(str, message[NONCE_BITS:])), 2)


def label_strands(label: Label, primers: Primers, count: int, record: int = 0) -> np.ndarray:
    """uint8[count, length]: copies of `label.records[record]` that differ throughout, and meet the constraints."""
    constraints, span = label.constraints, span_for(label.length)
    if constraints.max_run == 1 and span <= _MESSAGE_BITS:
        raise InputError(
            f"max_run 1 leaves {label.length} nt too little room; use a length of {SPANS[1]} or more"
        )
    code = label_code(span, 1 if constraints.max_run == 1 else 2).lengthened(label.length)
    messages, packed = np.empty((1 << NONCE_BITS, _MESSAGE_BITS), np.uint8), label.records[record]
    messages[:, :NONCE_BITS] = np.arange(len(messages))[:, None] >> np.arange(NONCE_BITS) & 1
    messages[:, NONCE_BITS:] = [packed >> bit & 1 for bit in reversed(range(_MESSAGE_BITS - NONCE_BITS))]
    strands = code.encode(messages)
    strands = strands[constraints.met_by(strands, primers.before, primers.after) & ~primers.found_in(strands)]
    if len(strands) < min(count, 8):
        raise InputError(
            "too few label strands meet the constraints; widen the GC window or allow longer runs"
        )
    return np.resize(strands, (count, label.length))
