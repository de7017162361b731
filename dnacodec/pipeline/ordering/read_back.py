"""Decode a pool from its own FASTA. Nothing is corrected: one wrong or missing base refuses the pool."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Reads, each_alone
from dnacodec.core.errors import RecoveryError
from dnacodec.core.progress import progress
from dnacodec.core.threads import map_ranges
from dnacodec.formats.native.container import Entry, collect
from dnacodec.formats.native.extraction import find_entries, holds, is_complete
from dnacodec.formats.native.framing import unframe
from dnacodec.formats.native.inner.protocol import Attempt, InnerCode
from dnacodec.formats.native.label import packed_label
from dnacodec.formats.native.layout import FEWEST_LABELS
from dnacodec.formats.strands import Strands
from dnacodec.pipeline.ordering.pool_file import DamagedPoolError, OligoFile, Oligos, PoolFile

_STEP = 4096
_EFFORTS = 3
_CLEAN = ErrorModel.uniform(0.001, 0.001, 0.001)


@dataclass(frozen=True)
class Contents:
    """What a pool of any format was found to hold, as the check's JSON gives it."""

    pool: dict[str, Any]
    files: list[dict[str, Any]]
    warnings: list[str]
    entries: Sequence[Entry] = ()
    """Of a pool in our own format."""
    codec: dict[str, Any] | None = None
    """Of a pool in another."""


def _decode(pool: PoolFile, code: InnerCode, bases: np.ndarray, effort: int) -> tuple[Strands, np.ndarray]:
    """The strands, and which of them spell exactly the rows of `bases`."""
    decoded = code.decode(each_alone(Reads.of(bases)), _CLEAN, Attempt(effort))
    strands = unframe(pool.label, decoded, soft=False)
    return strands, (strands.evidence > -np.inf) & (code.encode(decoded.messages) == bases).all(axis=1)


def _strands(pool: PoolFile, code: InnerCode, oligos: Oligos, start: int, stop: int) -> Strands:
    """Of rows `start` to `stop`, all but the label strands."""
    bases = pool.payloads(oligos.bases[start:stop])
    messages, is_label = pool.label_code.invert(bases)
    for row in np.flatnonzero(is_label):
        is_label[row] = packed_label(messages[row]) in pool.label.records
    rows = np.flatnonzero(~is_label)
    strands, exact = _decode(pool, code, bases[rows], 0)
    parts = [strands.take(exact)]
    for row in rows[~exact].tolist():
        efforts = range(1, min(_EFFORTS, code.efforts))
        harder = (_decode(pool, code, bases[row : row + 1], effort) for effort in efforts)
        if (found := next((strand for strand, right in harder if right[0]), None)) is None:
            cause = f"{oligos.place(start + row)} was changed, or is not of {pool.label.name}"
            raise DamagedPoolError(pool.path, cause)
        parts.append(found)
    return Strands.join(parts)


def _payloads(pool: PoolFile, threads: int) -> np.ndarray:
    """uint8[total_strands, payload_bytes], if the file holds every strand once, and enough labels."""
    label, code, records = pool.label, pool.label.inner_code(), 0
    payloads = np.zeros((label.total_strands, label.payload_bytes), np.uint8)
    copies = np.zeros(label.total_strands, np.int32)
    for oligos in pool.batches():
        for strands in map_ranges(
            functools.partial(_strands, pool, code, oligos), len(oligos), _STEP, threads
        ):
            payloads[strands.indices] = strands.payloads
            np.add.at(copies, strands.indices, np.int32(1))
        records += len(oligos)
        progress("Decoding the pool back", min(records, label.total_strands), label.total_strands)
    for fault, strands_at_fault in (("missing", copies == 0), ("there more than once", copies > 1)):
        if count := np.count_nonzero(strands_at_fault):
            which = f"{count:,} of {label.total_strands:,} strands, from strand_{strands_at_fault.argmax()}"
            raise DamagedPoolError(pool.path, f"{fault}: {which}")
    if (labels := records - label.total_strands) < (fewest := FEWEST_LABELS * label.record_count):
        raise DamagedPoolError(pool.path, f"has {labels} label strands, where a pool has {fewest} or more")
    return payloads


def read_back(pool: PoolFile, threads: int) -> list[Entry]:
    """The heads of the pool's files, each of which has been decoded and matches its hash."""
    payloads = _payloads(pool, threads)
    data = payloads[: pool.label.data_strands]
    found = find_entries(np.arange(len(data)), data)
    if not is_complete(found):
        raise DamagedPoolError(pool.path, "decodes to files that do not match their hashes")
    if not np.array_equal(pool.label.outer_code().encode(data, threads), payloads):
        raise DamagedPoolError(pool.path, "its parity strands do not fit its data strands")
    return [item.entry for item in found]


def compare(pool: OligoFile, entries: Sequence[Entry], paths: Sequence[str | Path]) -> None:
    """Refuse a pool that does not hold exactly these files and folders, as they are now."""
    files, stored = collect(paths), {entry.name: entry for entry in entries}
    differences = [f"does not hold {path}" for name, path in files.items() if name not in stored]
    differences += [f"also holds '{name}'" for name in stored if name not in files]
    differences = differences or [
        f"holds other content than {path}" for name, path in files.items() if not holds(path, stored[name])
    ]
    if differences:
        raise RecoveryError(
            f"{pool.path}: {differences[0]}; give the same paths as to 'dnacodec encode', or encode them again"
        )


def checked_contents(pool: PoolFile, paths: Sequence[str | Path], threads: int) -> Contents:
    """Decode the pool back, and compare it with `paths` if there are any."""
    if paths:
        collect(paths)  # A wrong path is better told before the work.
    entries = read_back(pool, threads)
    if paths:
        compare(pool, entries, paths)
    shape = ("name", "inner", "outer", "length", "data_strands", "total_strands")
    files = [{"name": entry.name, "size": entry.size, "sha256": entry.sha256.hex()} for entry in entries]
    return Contents({key: getattr(pool.label, key) for key in shape}, files, [], entries)
