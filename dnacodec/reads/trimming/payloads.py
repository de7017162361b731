"""The second stage of reading: from raw reads to trimmed, oriented payloads."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Reads
from dnacodec.core.errors import InputError
from dnacodec.pool.primers import NO_PRIMERS, Primers
from dnacodec.reads.tally import NO_PRIMER, OPEN_PAYLOADS, OTHER_POOL, PAYLOADS, TOO_SHORT, USED
from dnacodec.reads.trimming.ends import mark_cycle_limit, trim_poly_g
from dnacodec.reads.trimming.flanks import Flanking, locate
from dnacodec.reads.trimming.layouts import discover_layouts, match_layouts, with_counts

__all__ = ["Flanking", "find_payloads"]

_SAMPLE_READS = 5000
_SAMPLE_BASES = 1_500_000
_OLIGO_LENGTHS = (50, 400)
_BARE_SHARE = 0.1
"""With this share of reads that look like oligos but have no flank, a pool without primers may be present."""
_SURPRISE = 0.2
"""A rise this large in the share of reads with no flank means that a later file holds another pool."""


def _sample(reads: Reads) -> Reads:
    step = max(len(reads) / _SAMPLE_READS, len(reads.bases) / _SAMPLE_BASES, 1)
    if step == 1:
        return reads
    # Not a stride, which could fall in step with alternating pools or strands.
    return reads.take(np.sort(np.random.default_rng(0).permutation(len(reads))[: int(len(reads) / step) + 1]))


def _regrouped(batches: Iterable[Reads]) -> Iterator[Reads]:
    """Batches large enough to sample."""
    held: list[Reads] = []
    for batch in filter(len, batches):
        held.append(batch)
        if sum(map(len, held)) >= _SAMPLE_READS or sum(len(each.bases) for each in held) >= _SAMPLE_BASES:
            yield mark_cycle_limit(Reads.join(held))
            held = []
    if held:
        yield mark_cycle_limit(Reads.join(held))


def _read_ahead(batches: Iterator[Reads]) -> Iterator[Reads]:
    """Decompress and parse the next batch while the caller works on this one."""
    with ThreadPoolExecutor(1) as executor:
        coming = executor.submit(next, batches, None)
        while (batch := coming.result()) is not None:
            coming = executor.submit(next, batches, None)
            yield batch


@dataclass
class _Trimmer:
    given: Primers | None
    tally: Counter[str]
    threads: int
    layouts: list[Flanking] = field(default_factory=list)
    adapters: list[Flanking] = field(default_factory=list)
    rivals: list[Flanking] = field(default_factory=list)
    usual_bare_share: float | None = None

    def settle(self, reads: Reads) -> None:
        """Add the layouts that `reads` show."""
        sample = _sample(reads)
        if self.given is None:
            layouts, adapters = discover_layouts(sample, lone=not self.layouts)
            self.adapters += adapters
        elif self.given == NO_PRIMERS:
            layouts, self.adapters = [], discover_layouts(sample)[1]
        else:
            layouts, self.rivals = match_layouts(sample, self.given)
            if not layouts and len(sample) < len(reads):  # The pool may be rare.
                layouts, self.rivals = match_layouts(reads, self.given)
        self.layouts += with_counts(sample, layouts)

    def trim(self, reads: Reads) -> Reads:
        spans, stubs = locate(reads, self.layouts + self.adapters + self.rivals, self.threads)
        bare = ~spans.covers(len(reads)) & ~stubs
        usual, self.usual_bare_share = self.usual_bare_share, float(bare.mean())
        if self.given is None and usual is not None and bare.mean() > usual + _SURPRISE:
            self.settle(reads.take(np.flatnonzero(bare)))
            return self.trim(reads)
        rival = spans.layouts >= len(self.layouts) + len(self.adapters)
        ours = spans.where(~rival)
        used, foreign = ours.covers(len(reads)), spans.where(rival).covers(len(reads))
        passed = self._passed_untouched(reads, bare)
        whole = trim_poly_g(reads if passed.all() else reads.take(np.flatnonzero(passed)))
        if not whole.lengths.all():
            whole = whole.take(np.flatnonzero(whole.lengths))
        payloads = Reads.join([batch for batch in (ours.payloads(reads), whole) if len(batch)])
        counts = {
            USED: used.sum() + len(whole),
            OTHER_POOL: (foreign & ~used).sum(),
            TOO_SHORT: (stubs & ~used & ~foreign).sum() + passed.sum() - len(whole),
            NO_PRIMER: (bare & ~passed).sum(),
            PAYLOADS: len(payloads),
            OPEN_PAYLOADS: np.count_nonzero(payloads.flags & (OPEN_START | OPEN_END)),
        }
        self.tally.update({key: int(count) for key, count in counts.items() if count})
        return payloads

    def _passed_untouched(self, reads: Reads, bare: np.ndarray) -> np.ndarray:
        if not self.layouts:
            return bare
        plausible = bare & (reads.lengths >= _OLIGO_LENGTHS[0]) & (reads.lengths <= _OLIGO_LENGTHS[1])
        return plausible & (self.given is None and plausible.mean() >= _BARE_SHARE)


def find_payloads(
    batches: Iterable[Reads], primers: Primers | None, *, tally: Counter[str], threads: int = 1
) -> tuple[list[Flanking], Iterator[Reads]]:
    """The layouts of the pools in `batches`, commonest first, and a stream of their payloads.

    With `primers` None they are discovered, and the list grows if a later batch brings a new pool.
    With a pair, only its pool is kept, and finding none of it is an InputError. With NO_PRIMERS, only
    a trailing adapter or poly-G is cut. `tally` is complete once the stream is exhausted.
    """
    stream = _regrouped(batches)
    stream = _read_ahead(stream) if threads > 1 else stream
    trimmer, skipped = _Trimmer(primers, tally, threads), 0
    for first in stream:
        trimmer.settle(first)
        if trimmer.layouts or primers in (None, NO_PRIMERS):
            return trimmer.layouts, filter(len, map(trimmer.trim, itertools.chain([first], stream)))
        tally[NO_PRIMER] += len(first)
        skipped += len(first)
    if skipped:
        raise InputError(
            f"the primers {primers} are not in these {skipped} reads; check them, "
            "leave them out to have them found, or give 'none' if the reads are trimmed already"
        )
    return [], iter(())
