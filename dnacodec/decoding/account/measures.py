"""Count a sample's payloads against its pools' designs, and give the figures of docs/reference/metrics.md."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from dnacodec.core.batches import Reads, offsets_of
from dnacodec.decoding.account.assignment import Design
from dnacodec.decoding.account.counts import Account, PoolCounts
from dnacodec.decoding.account.hidden_errors import unhidden
from dnacodec.decoding.account.read_ends import OPEN, have_margins, opened
from dnacodec.decoding.account.skew import skew_of
from dnacodec.decoding.trim import Trimmed
from dnacodec.reads.tally import MERGED, OPEN_PAYLOADS, UNMERGED_PAIRS
from dnacodec.reads.thinned import Thinned

DEEPEST_BIN = 200
"""Of a histogram of depths, which then stays short at any depth."""
ERROR_KINDS = ("substitution", "insertion", "deletion")
_ROWS_AT_ONCE = 1 << 14


@dataclass(frozen=True)
class DesignedPool:
    name: str
    oligos: Reads
    """Without primers."""
    names: np.ndarray
    """bytes[oligos]."""
    decoded: np.ndarray | None
    """bool[oligos]; None where that is not known."""
    decoder_depths: np.ndarray | None = None
    """Where the design was made again from the files: the reads that each strand was decoded from."""
    note: str | None = None
    label: str | None = None
    """With `indices`, for a pool of ours: the name that the decoder knows it by."""
    indices: np.ndarray | None = None
    """Of each oligo's strand; -1 for a label strand."""


class Shortcut(NamedTuple):
    """The reads that count towards the depths alone."""

    credited: Mapping[str, np.ndarray]
    """By a pool's name, for each oligo: those that need no aligning."""
    others: Iterable[Reads]


class OligoCounts(NamedTuple):
    pool: str
    names: np.ndarray
    depths: np.ndarray
    decoded: np.ndarray | None
    gc: np.ndarray
    """Shares; NaN where the oligo's bases are not known."""


@dataclass(frozen=True)
class Measures:
    """Of one sample."""

    figures: list[dict[str, Any]]
    """For each pool, as the report has them."""
    oligos: list[OligoCounts] = field(default_factory=list)
    """Of the pools for which every read was counted."""
    unexplained: Thinned = field(default_factory=Thinned)

    def report(self, trimmed: Trimmed) -> dict[str, Any]:
        return {"reads": molecules_read(trimmed), **trimmed.histograms, "pools": self.figures}


def molecules_read(trimmed: Trimmed) -> int:
    """The sample's reads, with a pair counted once."""
    return trimmed.reads - trimmed.tally.get(MERGED, 0) - trimmed.tally.get(UNMERGED_PAIRS, 0)


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")


def error_figures(counts: PoolCounts) -> dict[str, Any]:
    """The rates by position are scaled as the overall ones are, so that they add up to them."""
    counted, places = counts.rates(), counts.by_position()
    rates, by_position = counted and unhidden(counted), {"covered": places["covered"].tolist()}
    for kind in ERROR_KINDS:
        scale = rates[kind] / counted[kind] if rates and counted and counted[kind] else 1
        by_position[kind] = [
            _rounded(scale * errors / covered) if covered else None
            for errors, covered in zip(places[kind].tolist(), by_position["covered"], strict=True)
        ]
    return {kind: rates and _rounded(rates[kind]) for kind in ERROR_KINDS} | {
        "by_position": by_position,
        "substitutions": counts.substitution_matrix.tolist(),
    }


def depth_figures(depths: np.ndarray, reads: int, trimmed: Trimmed) -> dict[str, Any]:
    """`reads` may be fewer than the sum of the `depths`, which has both mates of a pair that was not joined."""
    return {
        "oligos": len(depths),
        "reads": reads,
        "reads_per_oligo": _rounded(reads / len(depths)),
        "share": _rounded(reads / total) if (total := molecules_read(trimmed)) else None,
        "dropout": _rounded(float(np.mean(depths == 0))),
        "skew": skew_of(depths),
        "oligos_by_reads": np.bincount(np.minimum(depths, DEEPEST_BIN)).tolist(),
    }


def _gc_shares(oligos: Reads) -> np.ndarray:
    parts = (
        oligos.part(at, min(at + _ROWS_AT_ONCE, len(oligos))) for at in range(0, len(oligos), _ROWS_AT_ONCE)
    )
    counts = [np.diff(offsets_of((part.bases == 1) | (part.bases == 2))[part.offsets]) for part in parts]
    return np.asarray(np.concatenate(counts) / np.maximum(oligos.lengths, 1))


def _oligo_counts(pool: DesignedPool, depths: np.ndarray) -> OligoCounts:
    """A pool that was encoded again may differ from the order where that avoided motifs or other primers. A strand
    that was decoded and yet has no read was spelt otherwise, and the label strands are then in doubt too."""
    gc = _gc_shares(pool.oligos)
    if pool.decoder_depths is None or pool.decoded is None:
        return OligoCounts(pool.name, pool.names, depths, pool.decoded, gc)
    respelt, labels = (depths == 0) & (pool.decoder_depths > 0), pool.decoded & (pool.decoder_depths == 0)
    unread = labels & (depths == 0)
    kept = ~(unread & (respelt.any() or 2 * unread.sum() > labels.sum()))
    depths, gc = np.where(respelt, pool.decoder_depths, depths), np.where(respelt, np.nan, gc)
    return OligoCounts(pool.name, pool.names[kept], depths[kept], pool.decoded[kept], gc[kept])


def _figures(oligos: OligoCounts, open_share: float, trimmed: Trimmed) -> dict[str, Any]:
    tally, depths = trimmed.tally, oligos.depths
    second_mates = open_share * min(0.5, tally.get(UNMERGED_PAIRS, 0) / max(1, tally.get(OPEN_PAYLOADS, 0)))
    undecoded = None if oligos.decoded is None else _rounded(float(np.mean((depths > 0) & ~oligos.decoded)))
    return depth_figures(depths, round(int(depths.sum()) * (1 - second_mates)), trimmed) | {
        "undecoded": undecoded
    }


def measure(
    pools: Sequence[DesignedPool],
    payloads: Iterable[Reads],
    trimmed: Trimmed,
    threads: int,
    shortcut: Shortcut | None = None,
) -> Measures:
    """With a `shortcut`, the `payloads` are an even sample."""
    design, unexplained = Design.of([pool.oligos for pool in pools]), Thinned()
    account, rest, open_payloads = Account(design), Account(design), np.zeros(len(pools) + 1, np.int64)
    batches = iter(payloads)
    first = list(itertools.islice(batches, 1))
    margins = any(have_margins(design, reads) for reads in first)

    def counted(reads: Reads, into: Account) -> np.ndarray:
        assigned = into.add(opened(reads) if margins else reads, threads)
        if trimmed.primers and not (margins or trimmed.fragmented):
            into.add_missing_ends(assigned, reads.flags)
        unexplained.add(reads, np.flatnonzero(assigned.oligos < 0))
        return assigned.oligos

    for reads in itertools.chain(first, batches):
        owners = np.searchsorted(design.bounds, counted(reads, account)[reads.flags & OPEN > 0], side="right")
        open_payloads += np.bincount(owners, minlength=len(open_payloads))
    credited, others = shortcut or Shortcut({}, ())
    for reads in others:
        counted(reads, rest)
    measures = Measures([], [], unexplained)
    for number, pool in enumerate(pools):
        counts = account.pool(number)
        oligos = _oligo_counts(pool, counts.depths + rest.pool(number).depths + credited.get(pool.name, 0))
        sampled = f"the errors are counted in a sample of {counts.reads:,} reads" * bool(shortcut)
        measures.oligos.append(oligos)
        measures.figures.append(
            {
                "pool": pool.name,
                "expected": True,
                "note": "; ".join(filter(None, (pool.note, sampled))) or None,
            }
            | _figures(oligos, int(open_payloads[number + 1]) / max(1, counts.reads), trimmed)
            | error_figures(counts)
        )
    return measures
