"""Spell payloads as strands that meet the pool's constraints."""

import zlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dnacodec.core.errors import InputError
from dnacodec.core.prng import stream
from dnacodec.formats.native.framing import frame
from dnacodec.formats.native.inner.protocol import InnerCode
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.label import MAX_SALT_BITS, NONCE_BITS, Label, label_strands
from dnacodec.formats.native.motifs import NO_MOTIFS, Motifs
from dnacodec.reads.primer_ends import hold_reserved_ends, is_designed
from dnacodec.reads.primers import Primers

FEWEST_LABELS = 8
_TRIAL_STRANDS = 2048
_SEEDS_PER_SALT = 3


class UnspellableError(InputError):
    """No salt makes some strand meet the constraints."""

    def __init__(self, label: Label, motifs: Motifs = NO_MOTIFS) -> None:
        limits = label.constraints
        avoiding, fewer = "", ""
        if motifs.sites:
            avoiding, fewer = f"avoid {', '.join(motifs.sites)} and ", "forbid fewer or longer motifs, "
        super().__init__(
            f"inner code '{label.inner}' cannot {avoiding}keep runs to {limits.max_run or 'any length'} and GC within "
            f"{limits.gc_min} to {limits.gc_max}% in {label.length} nt at this density; "
            f"{fewer}relax the constraints, or use a lower density, shorter oligos or the inner code 'tree'"
        )


def _acceptable(label: Label, primers: Primers, motifs: Motifs, strands: np.ndarray) -> np.ndarray:
    unwanted = (
        primers.found_in(strands) | motifs.found_in(strands, primers) | hold_reserved_ends(strands, primers)
    )
    return label.constraints.met_by(strands, primers.before, primers.after) & ~unwanted


def salt_bits_for(label: Label, primers: Primers, motifs: Motifs = NO_MOTIFS) -> int:
    """The fewest salt bits with which all of such a pool's strands will probably find a spelling."""
    messages = stream(0, _TRIAL_STRANDS * label.message_bits).reshape(_TRIAL_STRANDS, -1) & np.uint64(1)
    failures = np.count_nonzero(
        ~_acceptable(label, primers, motifs, label.inner_code().encode(messages.astype(np.uint8)))
    )
    failure = (failures + 0.5) / (_TRIAL_STRANDS + 0.5)
    for bits in range(MAX_SALT_BITS + 1):
        # Only products, whose rounding is the same on every machine.
        if label.total_strands * failure < 0.6:
            return bits
        failure *= failure
    raise UnspellableError(label, motifs)


def label_choices(label: Label) -> Iterator[Label]:
    """The labels to try in turn when a strand finds no spelling: other seeds, then more salt."""
    capacity = INNER_CODES.load(label.inner).capacity(label.length, label.constraints)
    for salt_bits in range(label.salt_bits, MAX_SALT_BITS + 1):
        salted = replace(label, salt_bits=salt_bits)
        if salted.message_bits > capacity:
            return
        last = salted.message_bits == capacity or salt_bits == MAX_SALT_BITS
        for step in range(_SEEDS_PER_SALT * (8 if last else 1)):
            yield replace(salted, seed=(label.seed + step) & 0xFFFF)


def spell(
    label: Label,
    code: InnerCode,
    primers: Primers,
    first: int,
    payloads: np.ndarray,
    motifs: Motifs = NO_MOTIFS,
) -> np.ndarray:
    """uint8[count, length] for the strands from index `first` on, each with the lowest salt that works."""
    strands, rows = np.empty((len(payloads), label.length), np.uint8), np.arange(len(payloads))
    for salt in range(1 << label.salt_bits):
        strands[rows] = spelt = code.encode(frame(label, first + rows, salt, payloads[rows]))
        rows = rows[~_acceptable(label, primers, motifs, spelt)]
        if not len(rows):
            return strands
    raise UnspellableError(label, motifs)


def _own_order(primers: Primers, count: int) -> np.ndarray:
    """With one nonce, the labels of pools of one size differ only at their ends, and their reads would cluster
    together. So each pool of a tube draws its own nonces."""
    return np.argsort(stream(zlib.crc32(str(primers).encode()), count), kind="stable")


def spell_labels(label: Label, primers: Primers, count: int, motifs: Motifs) -> np.ndarray:
    """uint8[count, length]: the first label strands that hold no motif, repeated if there are too few.

    They take turns with the name strands of any plug-ins.
    """
    spelt = np.empty((count, label.length), np.uint8)
    for record in range(label.record_count):
        strands = label_strands(label, primers, 1 << NONCE_BITS, record)
        strands = strands[np.sort(np.unique(strands, axis=0, return_index=True)[1])]
        strands = strands[~(motifs.found_in(strands, primers) | hold_reserved_ends(strands, primers))]
        if len(strands) < FEWEST_LABELS:
            raise UnspellableError(label, motifs)
        if is_designed(primers):
            strands = strands[_own_order(primers, len(strands))]
        turns = spelt[record :: label.record_count]
        turns[:] = np.resize(strands, turns.shape)
    return spelt
