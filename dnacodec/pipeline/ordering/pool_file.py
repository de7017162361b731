"""Open a pool's FASTA or sheet, and learn its label and primers from the sequences alone."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import UNKNOWN, reverse_complement, to_letters
from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.formats.native.label import Label, UnnamedPluginError, label_codes, packed_label, span_for
from dnacodec.formats.native.name_strands import is_name
from dnacodec.reads.files.design_sheets import design_records
from dnacodec.reads.files.records import SALVAGE_ADVICE, Records
from dnacodec.reads.primers import Primers

_SHARED = 0.8
"""Of the oligos, for a base to count as part of a primer."""
_SAMPLE = 2048


class DamagedPoolError(RecoveryError):
    """The FASTA is of a pool, but not as the encoder wrote it."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"{path}: {cause}; do not order it, but encode the files again")


@dataclass(frozen=True)
class Share:
    """One pool's records of a file that holds several."""

    whole: Path
    copy: Path
    places: np.ndarray
    """Of each record of the copy, in the whole."""


@dataclass(frozen=True)
class Oligos:
    """Consecutive records of the file."""

    first: int
    bases: np.ndarray
    """uint8[count, length], with the primers."""
    records: Records
    share: Share | None = None

    def __len__(self) -> int:
        return len(self.bases)

    def names(self) -> list[str]:
        text, spans = self.records.text.tobytes(), enumerate(self.records.name_spans.tolist(), self.first + 1)
        return [
            text[start:stop].decode(errors="replace").strip() or f"oligo_{row}"
            for row, (start, stop) in spans
        ]

    def place(self, row: int) -> str:
        name = self.records.name(row)
        place = self.share.places[self.first + row] if self.share else self.first + row
        return f"record {place + 1}" + f" ('{name[:60]}')" * bool(name)


def pool_records(path: Path) -> Iterator[Records]:
    try:
        yield from design_records(path)
    except InputError as error:
        if SALVAGE_ADVICE not in str(error) and "FASTQ" not in str(error):
            raise
        # The reader's advice is for sequencer files, of which a part is better than none.
        cause = str(error).rpartition("; ")[0] or str(error)
        raise InputError(f"{cause}; give the FASTA that 'dnacodec encode' wrote") from error


@dataclass(frozen=True)
class OligoFile:
    """Oligos of one length, between the same primers."""

    path: Path
    length: int
    """Without the primers."""
    primers: Primers
    share: Share | None = field(default=None, kw_only=True)

    @property
    def oligo_length(self) -> int:
        return len(self.primers.forward) + self.length + len(self.primers.reverse)

    def payloads(self, oligos: np.ndarray) -> np.ndarray:
        start = len(self.primers.forward)
        return np.ascontiguousarray(oligos[:, start : start + self.length])

    def batches(self) -> Iterator[Oligos]:
        """A few megabytes at a time. Every oligo has the pool's length and primers, and only A, C, G and T."""
        first, before, after = 0, self.primers.before, self.primers.after
        for records in pool_records(self.share.copy if self.share else self.path):
            lengths = records.reads.lengths
            whole = np.append(lengths == self.oligo_length, False).argmin().item()
            bases = records.reads.part(0, whole).bases.reshape(whole, self.oligo_length)
            oligos = Oligos(first, bases, records, self.share)
            flanks = np.hstack([bases[:, : len(before)], bases[:, self.oligo_length - len(after) :]])
            faults = {
                "holds a letter other than A, C, G and T": bases.max(axis=1) >= UNKNOWN,
                "lacks the primers of the others": (flanks != np.concatenate([before, after])).any(axis=1),
                f"is not {self.oligo_length} nt long like the others": lengths != self.oligo_length,
            }
            for fault, rows in faults.items():
                if rows.any():
                    raise DamagedPoolError(self.path, f"{oligos.place(int(rows.argmax()))} {fault}")
            yield oligos
            first += whole


@dataclass(frozen=True)
class PoolFile(OligoFile):
    label: Label
    label_code: TreeCode


def consensus(oligos: np.ndarray) -> tuple[np.ndarray, int]:
    """The commonest base at each place, and how many leading places nearly all oligos share."""
    sample = oligos[:_SAMPLE]
    shares = np.stack([(sample == base).mean(axis=0) for base in range(4)])
    return shares.argmax(axis=0).astype(np.uint8), int(np.append(shares.max(axis=0) >= _SHARED, 0).argmin())


def _find_pool(path: Path, oligos: np.ndarray, names: set[int]) -> PoolFile | None:
    """`names` gathers those of name strands, which may lie in another batch than their label."""
    usual, shared = consensus(oligos)
    # An inner code may begin with fixed bases, so the forward primer can be shorter than what is shared.
    for start in range(shared, -1, -1):
        for code in label_codes():
            if start + code.length > len(usual):
                continue
            messages, valid = code.invert(oligos[:, start : start + code.length] & 3)
            records = list(map(packed_label, messages[valid]))
            names.update(filter(is_name, records))
            for label in filter(None, (Label.from_int(record, names) for record in records)):
                if (stop := start + label.length) <= len(usual) and span_for(label.length) == code.length:
                    primers = Primers(to_letters(usual[:start]), to_letters(reverse_complement(usual[stop:])))
                    return PoolFile(path, label.length, primers, label, code.lengthened(label.length))
    return None


def usual_oligos(path: Path) -> Iterator[np.ndarray]:
    """For each batch of the file, uint8[count, length]: its oligos of the commonest length."""
    if not path.is_file():
        cause = "is not a file" if path.exists() else "does not exist"
        raise InputError(f"{path}: {cause}; give the FASTA that 'dnacodec encode' wrote")
    for records in pool_records(path):
        lengths = records.reads.lengths
        length = int(np.bincount(lengths).argmax())
        rows = np.flatnonzero(lengths == length)
        yield records.reads.take(rows).bases.reshape(len(rows), length)


def open_pool(path: Path) -> PoolFile:
    names, unnamed = set[int](), False
    for oligos in usual_oligos(path):
        try:
            pool = _find_pool(path, oligos, names)
        except UnnamedPluginError:
            pool, unnamed = None, True
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        if pool is not None:
            return pool
    if unnamed:
        raise DamagedPoolError(path, "lacks the strands that name its plug-in")
    raise InputError(
        f"{path}: holds no label of a dnacodec pool; for a peer's format give --codec, or else "
        "give the FASTA that 'dnacodec encode' wrote"
    )
