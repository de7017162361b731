"""Part a FASTA or sheet that holds several pools. Each is then read back as strictly as if it stood alone."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import reverse_complement, to_letters
from dnacodec.core.errors import InputError
from dnacodec.formats.native.label import Label, UnnamedPluginError, label_codes, packed_label, span_for
from dnacodec.formats.native.name_strands import is_name
from dnacodec.pipeline.ordering.listing import NUMBERED
from dnacodec.pipeline.ordering.pool_file import DamagedPoolError, OligoFile, PoolFile, Share, pool_records
from dnacodec.reads.primers import SHORTEST_PRIMER, Primers

_FEWEST_ALIKE = 3
"""Fewer oligos with primers of their own are damaged ones of another pool."""


@dataclass(frozen=True)
class _Sighting:
    """An oligo that holds a label or the name of a plug-in."""

    place: int
    oligo: np.ndarray
    start: int
    code: TreeCode
    record: int


@dataclass
class Candidate:
    """A pool in the file."""

    pool: OligoFile
    labels: list[int] = field(default_factory=list)
    """The places of its label strands."""


def oligos_by_length(path: Path) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Places in the file, and the oligos there as uint8[count, length]."""
    first = 0
    for records in pool_records(path):
        lengths = records.reads.lengths
        for length in np.unique(lengths).tolist():
            rows = np.flatnonzero(lengths == length)
            yield first + rows, records.reads.take(rows).bases.reshape(len(rows), length) & 3
        first += len(lengths)


def _sightings(places: np.ndarray, oligos: np.ndarray, usual: list[int]) -> Iterator[_Sighting]:
    """`usual` gathers the offsets at which labels were found. Others are tried only on oligos of other primers."""
    others = (start for start in range(oligos.shape[1]) if not 0 < start < SHORTEST_PRIMER)
    rows = np.arange(len(oligos))
    for start in dict.fromkeys([*usual, *others]):
        heads = set()
        for code in label_codes():
            if not len(rows) or start + code.length > oligos.shape[1]:
                continue
            messages, valid = code.invert(oligos[rows, start : start + code.length])
            for row, message in zip(rows[valid].tolist(), messages[valid], strict=True):
                heads.add(oligos[row, :start].tobytes())
                yield _Sighting(int(places[row]), oligos[row].copy(), start, code, packed_label(message))
        if heads and start:
            usual += [start] * (start not in usual)
            rows = rows[[head.tobytes() not in heads for head in oligos[rows, :start]]]


def labelled_candidates(path: Path) -> list[Candidate]:
    usual: list[int] = []
    sightings = [each for batch in oligos_by_length(path) for each in _sightings(*batch, usual)]
    names = {each.record for each in sightings if is_name(each.record)}
    found: dict[tuple[Label, Primers], Candidate] = {}
    for each in sorted(sightings, key=lambda each: each.place):
        try:
            label = Label.from_int(each.record, names)
        except UnnamedPluginError:
            raise DamagedPoolError(path, "lacks the strands that name its plug-in") from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        if label is None or span_for(label.length) != each.code.length:
            continue
        rest = len(each.oligo) - each.start - label.length
        if rest == 0 or rest >= SHORTEST_PRIMER:
            after = reverse_complement(each.oligo[each.start + label.length :])
            primers = Primers(to_letters(each.oligo[: each.start]), to_letters(after))
            pool = PoolFile(path, label.length, primers, label, each.code.lengthened(label.length))
            found.setdefault((label, primers), Candidate(pool)).labels.append(each.place)
    return [each for each in found.values() if len(each.labels) >= _FEWEST_ALIKE]


def unlabelled_candidates(path: Path, strand_length: int) -> list[Candidate]:
    """In a format with no label, only their primers tell pools apart. Each candidate has just their outer ends."""
    counts: Counter[tuple[int, bytes]] = Counter()
    for _, oligos in oligos_by_length(path):
        if oligos.shape[1] >= strand_length + 2 * SHORTEST_PRIMER:
            ends = np.hstack([oligos[:, :SHORTEST_PRIMER], 3 - oligos[:, : -SHORTEST_PRIMER - 1 : -1]])
            counts.update((oligos.shape[1], row.tobytes()) for row in ends)
    return [
        Candidate(OligoFile(path, length - len(ends), Primers(*map(to_letters, halves))))
        for (length, ends), count in counts.items()
        if count >= _FEWEST_ALIKE
        for halves in [np.frombuffer(ends, np.uint8).reshape(2, -1)]
    ]


class _Owners:
    """An oligo belongs to the pool with its primers, and among several to the one whose label came last."""

    def __init__(self, candidates: Sequence[Candidate]) -> None:
        self.candidates = candidates
        self.by_shape: dict[tuple[int, int, int], dict[tuple[str, str], list[int]]] = {}
        for number, each in sorted(enumerate(candidates), key=lambda pair: pair[1].pool.length):
            flanks = to_letters(each.pool.primers.before), to_letters(each.pool.primers.after)
            shape = each.pool.oligo_length, len(flanks[0]), len(flanks[1])
            self.by_shape.setdefault(shape, {}).setdefault(flanks, []).append(number)

    def _last_label(self, number: int, place: int) -> int:
        labels = self.candidates[number].labels
        return labels[at - 1] if (at := int(np.searchsorted(labels, place, "right"))) else -1

    def of(self, place: int, oligo: str) -> int | None:
        """Where the shapes of two pools fit, that with the longer primers is taken."""
        for (length, ahead, behind), pools in self.by_shape.items():
            if len(oligo) == length and (fitting := pools.get((oligo[:ahead], oligo[length - behind :]))):
                if len(fitting) == 1:
                    return fitting[0]
                return max(fitting, key=lambda number: self._last_label(number, place))
        return None


def _refuse_mingled(path: Path, candidates: Sequence[Candidate]) -> None:
    ends: dict[tuple[int, Primers], int] = {}
    for each in (each for each in candidates if each.labels):
        if ends.get(kind := (each.pool.length, each.pool.primers), -1) > each.labels[0]:
            raise InputError(
                f"{path}: mingles the oligos of pools that have the same primers; give each pool's own FASTA"
            )
        ends[kind] = each.labels[-1]


def parted(path: Path, candidates: Sequence[Candidate], folder: Path) -> list[tuple[str | None, OligoFile]]:
    """Copy each pool to a file in `folder`. With each comes the name that its records begin with, if they do."""
    _refuse_mingled(path, candidates)
    owners, first = _Owners(candidates), 0
    places: list[list[np.ndarray]] = [[] for _ in candidates]
    prefixes: dict[int, str | None] = {}
    for records in pool_records(path):
        rows, letters = defaultdict(list), records.reads.letters()
        for row, oligo in enumerate(letters):
            if (owner := owners.of(first + row, oligo)) is None:
                name = f" ('{records.name(row)[:60]}')" * bool(records.name(row))
                raise DamagedPoolError(
                    path,
                    f"record {first + row + 1}{name} has the length and primers of none of its "
                    f"{len(candidates)} pools, so it was changed or is of another format",
                )
            rows[owner].append(row)
        for owner, own in rows.items():
            found = NUMBERED.search(name := records.name(own[0]))
            prefixes.setdefault(owner, (found and name[: found.start()]) or None)
            places[owner].append(first + np.array(own))
            with (folder / f"{owner}.fasta").open("a", encoding="utf-8") as copy:
                copy.writelines(f">{records.name(row)}\n{letters[row]}\n" for row in own)
        first += len(letters)
    return [
        (
            prefixes[number],
            replace(each.pool, share=Share(path, folder / f"{number}.fasta", np.concatenate(own))),
        )
        for number, (each, own) in enumerate(zip(candidates, places, strict=True))
    ]
