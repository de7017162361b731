"""What inner decoding hands to outer decoding."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

VERIFIED = 7.0
"""The evidence, in bits, from which a strand counts as having passed its check."""
LLR_SCALE = 4.0
"""`Strands.llrs` holds natural-log ratios times this."""


def distinct(indices: np.ndarray) -> np.ndarray:
    """In order. For millions of integers this is ten times as fast as `np.unique`, which hashes them."""
    ordered = np.sort(indices)
    return ordered[np.diff(ordered, prepend=-1) != 0]


class IndexSet:
    """Counts distinct indices as they come."""

    def __init__(self, bound: int) -> None:
        self._seen = np.zeros(bound, bool)  # Untouched zeros take no memory, whatever size a label claims.
        self.count = 0

    def add(self, indices: np.ndarray) -> None:
        self.count += len(distinct(indices[~self._seen[indices]]))
        self._seen[indices] = True


@dataclass(frozen=True)
class Strands:
    """Candidate strands, with whitening undone. An index may be absent, repeated or wrong."""

    indices: np.ndarray
    """int64[count], each below the pool's strand count."""
    payloads: np.ndarray
    """uint8[count, payload_bytes]."""
    evidence: np.ndarray
    """float32[count]: log2 odds that index and payload are both right; -inf for a failed check."""
    llrs: np.ndarray
    """int8[count, 8 * payload_bytes], most significant bit first and positive for 0, given that the
    index is right. It has no columns unless the outer code takes them."""
    index_evidence: np.ndarray
    """float32[count]: log2 odds that the index alone is right."""

    @classmethod
    def join(cls, parts: Sequence["Strands"]) -> "Strands":
        return cls(*(np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])))

    def __len__(self) -> int:
        return len(self.indices)

    def take(self, rows: np.ndarray) -> "Strands":
        """A copy of some strands.

        Args:
            rows: Their places in this batch, or a mask.
        """
        return Strands(*(column[rows] for column in vars(self).values()))

    def with_evidence(self, evidence: np.ndarray) -> "Strands":
        return replace(self, evidence=evidence)

    def best_per_index(self) -> "Strands":
        """The candidate with the most evidence for each index, in order of index."""
        order = np.lexsort((-self.evidence, self.indices))
        return self.take(order[np.diff(self.indices[order], prepend=-1) != 0])

    def verified_indices(self) -> np.ndarray:
        return distinct(self.indices[self.evidence >= VERIFIED])

    def verified_count(self) -> int:
        return len(self.verified_indices())
