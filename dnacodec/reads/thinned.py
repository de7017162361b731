"""An even sample of a stream of reads, in bounded memory."""

import numpy as np

from dnacodec.core.batches import Reads

_MOST_BASES = 4_000_000
"""Ten to twenty thousand reads of oligos, in which a share of a thousandth still shows."""
_GOLDEN = (5**0.5 - 1) / 2
"""Its multiples spread evenly, and never fall in step with alternating mates or pools as a stride can."""


class Thinned:
    """One in `step` of the reads that were added, without qualities. The step doubles whenever they are too many."""

    def __init__(self, most_bases: int = _MOST_BASES) -> None:
        self.step, self._most_bases = 1, most_bases
        self._held, self._lots, self._seen, self._bases = list[Reads](), list[np.ndarray](), 0, 0

    def add(self, reads: Reads, rows: np.ndarray) -> None:
        lots = (self._seen + np.arange(len(rows))) * _GOLDEN % 1
        self._seen += len(rows)
        self._keep(Reads.plain(reads.bases, reads.offsets), rows, lots)
        while self._bases > self._most_bases and len(held := self.reads) > 1:
            lots = np.concatenate(self._lots)
            self._held, self._lots, self._bases, self.step = [], [], 0, 2 * self.step
            self._keep(held, np.arange(len(held)), lots)

    def _keep(self, reads: Reads, rows: np.ndarray, lots: np.ndarray) -> None:
        if (drawn := lots * self.step < 1).any():
            self._held.append(reads.take(rows[drawn]))
            self._lots.append(lots[drawn])
            self._bases += len(self._held[-1].bases)

    @property
    def reads(self) -> Reads:
        return Reads.join(self._held)
