"""Whether a run's reads stop short of their oligos' ends, and what run would do instead."""

from dataclasses import dataclass

from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.trim import Trimmed
from dnacodec.reads.primers import Primers
from dnacodec.reads.read_length import BRIDGED_GAP, read_lengths

_MOSTLY_OPEN = 0.5
"""Of the payloads. Noise hides a primer from about 1% of the reads that have 10% errors."""
_SURELY_CUT = 0.88
"""Of an oligo. The worst synthesis deletes less than the rest, so a shorter read has been cut."""
_DELETIONS_PER_OTHER_ERROR = 1.5
"""Very noisy reads may have lost more than that, but then not far more than they have other errors."""
_WHOLE = 0.98
"""Of a strand, less its deletions: a read that shows this much is whole."""
_USUAL_PRIMER = 20
"""Stands for a primer that no read reaches."""
_GAMMA_ORDER, _DEPTH_MARGIN = 4, 1.4
"""For the reads of a new run: the abundances of a usual pool, and room for a worse one."""


@dataclass(frozen=True)
class ReadsNeeded:
    """Of a run that would do."""

    single: int
    """The length of reads without a mate."""
    paired: int | None
    """Or that of each mate; None where no usual kit would do."""
    count: int
    """The least number of the pool's reads, or of its pairs."""


def oligo_length(trimmed: Trimmed, strand_length: int) -> int:
    """With the primers of the layout that fits the strands best."""
    layouts = zip(trimmed.primers, trimmed.lengths, strict=True)
    nearest = min(layouts, key=lambda layout: layout[1] and abs(layout[1] - strand_length), default=None)
    if nearest is None:
        return strand_length
    primers = Primers.parse(nearest[0])
    unseen = 0 if nearest[1] else _USUAL_PRIMER
    return strand_length + (len(primers.forward) or unseen) + (len(primers.reverse) or unseen)


def described(trimmed: Trimmed) -> str:
    length = trimmed.read_length
    return f"paired reads of 2 x {length}" if trimmed.paired else f"single reads of {length} nt"


def miss_a_primer(trimmed: Trimmed) -> bool:
    """Whether the reads show one primer, and end before the other. A by-product may show both."""
    one_sided = len(trimmed.primers) == 1 or (bool(trimmed.primers) and not any(trimmed.lengths))
    return one_sided and trimmed.open_share > _MOSTLY_OPEN and not trimmed.fragmented


def _most_deleted(pool: PoolProgress) -> float:
    """The share of its bases that a whole read may lack. Cut reads seem to have deletions, but no other errors."""
    substitution, insertion, _ = pool.decoder.model.rates()
    return max(1 - _SURELY_CUT, _DELETIONS_PER_OTHER_ERROR * (substitution + insertion))


def _own_are_whole(pool: PoolProgress) -> bool:
    """The reads of verified strands outrank the run's figures, which foreign reads may set."""
    deletions = min(pool.decoder.model.rates()[2], _most_deleted(pool))
    return (pool.own_reads.usual_bases() or 0) >= _WHOLE * (1 - deletions) * pool.shape.length


def are_pieces(pool: PoolProgress, trimmed: Trimmed) -> bool:
    """Whether the molecules themselves are cut, so that longer reads would show no more."""
    return pool.pieces is not None or (trimmed.fragmented and not _own_are_whole(pool))


def are_short(pool: PoolProgress, trimmed: Trimmed) -> bool:
    length, oligo = pool.shape.length, oligo_length(trimmed, pool.shape.length)
    if _own_are_whole(pool) or are_pieces(pool, trimmed) or not trimmed.read_length:
        return False
    if trimmed.paired:
        return miss_a_primer(trimmed) or 2 * trimmed.read_length < oligo - BRIDGED_GAP
    if any(between > _SURELY_CUT * length for between in trimmed.lengths):
        return False
    at_cycle_limit = trimmed.open_share > _MOSTLY_OPEN and trimmed.read_length < oligo
    return miss_a_primer(trimmed) or at_cycle_limit or trimmed.read_length < (1 - _most_deleted(pool)) * oligo


def should_span(trimmed: Trimmed, oligo: int) -> bool:
    """Whether the run's reads are as long as would be advised."""
    lengths = read_lengths(oligo)
    return trimmed.read_length >= (lengths.shortest_mate if trimmed.paired else lengths.single)


def reads_needed(pool: PoolProgress, trimmed: Trimmed) -> ReadsNeeded:
    shape, lengths = pool.shape, read_lengths(oligo_length(trimmed, pool.shape.length))
    total = (
        min(shape.total_strands, round(1.1 * shape.data_strands))
        if shape.total_is_bound
        else shape.total_strands
    )
    spare = max(1, total - shape.data_strands) / total
    depth = _DEPTH_MARGIN * _GAMMA_ORDER * (spare ** (-1 / _GAMMA_ORDER) - 1)
    return ReadsNeeded(lengths.single, lengths.kit_mate, int(float(f"{depth * total:.2g}")))
