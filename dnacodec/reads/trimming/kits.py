"""What library kits add to the ends of a molecule: adapters, and tails of C and T."""

from dataclasses import dataclass

import numpy as np

from dnacodec.core.batches import OPEN_END, Reads, to_bases
from dnacodec.reads.primers import Primers
from dnacodec.reads.trimming.flanks import Flanking, locate
from dnacodec.reads.trimming.samples import sample_of

RAPID_ADAPTER = "GTTTTCGCATTTATCGTGAAACGCTTTCGCGTTTTTCGTGCGCCGCTTCA"
KIT_ADAPTERS = {
    "nanopore rapid": RAPID_ADAPTER,
    "nanopore ligation": "TACTTCGTTCAGTTACGTATTGCT",
    "Nextera": "AGATGTGTATAAGAGACAG",
    "TruSeq": "GCTCTTCCGATCT",
}
"""Each is spelt as it leads into the insert; a read that runs through the insert meets its complement."""
_TRIAL_READS = 500
_ADAPTER_SHARE = 0.03
"""Of the reads, for an adapter to be cut; by chance, far fewer hold one."""
_SHORTEST_REMNANT = 3
"""Cutting from an open end costs only the bases cut, and three match by chance in one read of 64."""
_LONGEST_REMNANT = 12
"""A longer part of a primer or an adapter is located as such."""
_TAIL_PROBE, _LONGEST_TAIL = 6, 24
_TAILED_SHARE = 0.3
"""Of the reads, with only C and T in their last `_TAIL_PROBE` bases; chance gives 1.6%."""
_ALWAYS_TAIL, _SOMETIMES_TAIL = 0.92, 0.6
"""The share of C and T in a column that is tail in every read, and in some; a payload has 0.5."""
_MIXED_TAIL = 0.1
"""The least share of each of C and T in a column of tails. A primer would have one base there."""


def kit_adapters_in(reads: Reads) -> list[str]:
    trial = sample_of(reads, _TRIAL_READS)
    return [
        adapter
        for adapter in KIT_ADAPTERS.values()
        if locate(trial, [Flanking(Primers(adapter, adapter), 0)])[0].covers(len(trial)).mean()
        >= _ADAPTER_SHARE
    ]


def cut_adapter(reads: Reads, adapter: str) -> tuple[Reads, np.ndarray]:
    """The inserts beside `adapter`, as sequenced, and the row of each. A read without it stays whole."""
    spans, stubs = locate(reads, [Flanking(Primers(adapter, adapter), 0)])
    plain = np.flatnonzero(~spans.covers(len(reads)) & ~stubs)
    rows = np.concatenate([spans.rows, plain])
    starts = np.concatenate([spans.starts, np.zeros_like(plain)])
    stops = np.concatenate([spans.stops, reads.lengths[plain]])
    order = np.argsort(rows, kind="stable")
    inserts = reads.cut(rows[order], starts[order], stops[order])
    inserts.flags[stops[order] < reads.lengths[rows[order]]] &= ~np.uint8(OPEN_END)
    return inserts, rows[order]


def _outermost(reads: Reads, count: int, at_end: bool) -> np.ndarray:
    """uint8[reads, count]: bases from one end inwards, those at the start complemented. 255 pads."""
    depths = np.arange(count)
    places = reads.offsets[1:, None] - 1 - depths if at_end else reads.offsets[:-1, None] + depths
    bases = (
        np.take(reads.bases, places, mode="clip") if len(reads.bases) else np.zeros(places.shape, np.uint8)
    )
    return np.where(depths < reads.lengths[:, None], bases if at_end else bases ^ 3, np.uint8(255))


def remnant_lengths(reads: Reads, flanks: list[str], at_end: bool) -> np.ndarray:
    """How many bases at one end of each read are the innermost few of one of `flanks`."""
    outer, lengths = _outermost(reads, _LONGEST_REMNANT, at_end), np.zeros(len(reads), np.int64)
    for flank in filter(None, flanks):
        complement = to_bases(flank) ^ 3
        for size in range(_SHORTEST_REMNANT, min(_LONGEST_REMNANT, len(flank)) + 1):
            rows = np.flatnonzero((outer[:, 0] == complement[-size]) & (outer[:, 1] == complement[1 - size]))
            rows = rows[(outer[rows, :size] == complement[-size:]).all(axis=1)]
            lengths[rows] = np.maximum(lengths[rows], size)
    return lengths


def _is_pyrimidine(bases: np.ndarray) -> np.ndarray:
    return (bases == 1) | (bases == 3)


@dataclass(frozen=True)
class Tail:
    """The C and T that single-strand kits add to a 3' end. The other strand opens with their complement."""

    at_end: bool
    shortest: int
    longest: int

    @classmethod
    def shown_by(cls, reads: Reads, at_end: bool) -> "Tail | None":
        outer = _outermost(reads, _LONGEST_TAIL, at_end)
        tailed = outer[_is_pyrimidine(outer[:, :_TAIL_PROBE]).all(axis=1)]
        if len(tailed) < max(_LONGEST_TAIL, _TAILED_SHARE * len(reads)):
            return None
        if (abs((tailed[:, :_TAIL_PROBE] == 1).mean(axis=0) - 0.5) > 0.5 - _MIXED_TAIL).all():
            return None
        shares = np.append(_is_pyrimidine(tailed).mean(axis=0), 0)
        return cls(at_end, int(np.argmax(shares < _ALWAYS_TAIL)), int(np.argmax(shares < _SOMETIMES_TAIL)))

    def lengths(self, reads: Reads) -> np.ndarray:
        """The longest tail that each read may have: to leave none is worth a base or two of payload."""
        fits = _is_pyrimidine(_outermost(reads, self.longest, self.at_end))
        tailed = fits[:, : self.shortest].sum(axis=1) >= self.shortest - 1  # One base may be misread.
        further = np.logical_and.accumulate(fits[:, self.shortest :], axis=1).sum(axis=1)
        return np.where(tailed, self.shortest + further, 0)
