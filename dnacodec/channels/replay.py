"""Replay the errors of real reads on other strands. The link between errors and sequence is lost."""

from dataclasses import dataclass

import numpy as np

from dnacodec.core.batches import Clusters, Reads, offsets_of, ranges
from dnacodec.core.errors import InputError


@dataclass(frozen=True)
class Replay:
    """Each real read as a script: for every base that it holds, where that base came from."""

    reads: Clusters
    """Bases as XOR differences from the designed base, or as they are where inserted."""
    sources: np.ndarray
    """int32[bases]: the position in the designed strand; an insertion has that of the next base."""
    inserted: np.ndarray
    length: int

    @classmethod
    def of(cls, clusters: Clusters, designs: Reads) -> "Replay":
        """From oriented clusters and, in the same order, their designed strands."""
        from rapidfuzz.distance import Levenshtein

        if (
            len(clusters) != len(designs)
            or len(set(designs.lengths.tolist())) != 1
            or not len(clusters.reads)
        ):
            raise InputError(
                f"{len(clusters)} clusters do not match {len(designs)} designed strands; "
                "give one strand for each cluster, in order and of one length"
            )
        reads, strands = clusters.reads, designs.letters()
        sources, inserted = np.zeros(len(reads.bases), np.int32), np.zeros(len(reads.bases), bool)
        for text, owner, at in zip(
            reads.letters(), clusters.owners.tolist(), reads.offsets.tolist(), strict=False
        ):
            for step in Levenshtein.opcodes(strands[owner], text):
                kind, start, stop = step.tag, step.src_start, step.src_end
                first, last = step.dest_start, step.dest_end
                if kind != "delete":
                    sources[at + first : at + last] = start if kind == "insert" else range(start, stop)
                    inserted[at + first : at + last] = kind == "insert"
        length = len(strands[0])
        places = np.repeat(clusters.owners, reads.lengths) * length + np.minimum(sources, length - 1)
        changes = (reads.bases ^ designs.bases[places] * ~inserted) & 3
        script = Clusters(Reads(changes, reads.offsets, reads.qualities, reads.flags), clusters.bounds)
        used = np.flatnonzero(clusters.sizes)
        return cls(Clusters(script.reads, offsets_of(clusters.sizes[used])), sources, inserted, length)

    def take(self, clusters: np.ndarray) -> "Replay":
        """Only the numbered real clusters."""
        ends = self.reads.reads.offsets[self.reads.bounds]
        steps = ranges(ends[clusters], np.diff(ends)[clusters])
        return Replay(self.reads.take(clusters), self.sources[steps], self.inserted[steps], self.length)

    def apply(self, strands: Reads, clusters: np.ndarray, copies: np.ndarray) -> Reads:
        """Give each strand the edits of read number `copies` of a real cluster, both counted cyclically.

        A strand longer than the real ones continues with the following clusters.
        """
        script, lengths = self.reads.reads, strands.lengths
        pieces = -(-lengths // self.length)
        owners, numbers = np.repeat(np.arange(len(strands)), pieces), ranges(np.zeros_like(pieces), pieces)
        chosen = (clusters[owners] + numbers) % len(self.reads)
        rows = self.reads.bounds[chosen] + copies[owners] % self.reads.sizes[chosen]
        steps = ranges(script.offsets[rows], script.lengths[rows])
        owners, numbers = np.repeat(owners, script.lengths[rows]), np.repeat(numbers, script.lengths[rows])
        places = numbers * self.length + self.sources[steps]
        inside = places < lengths[owners] + self.inserted[steps]
        steps, owners, places = steps[inside], owners[inside], places[inside]
        originals = strands.bases[strands.offsets[owners] + np.minimum(places, lengths[owners] - 1)]
        bases = script.bases[steps] ^ (originals & 3) * ~self.inserted[steps]
        qualities = script.qualities[steps] if len(script.qualities) else script.qualities
        return Reads(bases, offsets_of(np.bincount(owners, minlength=len(strands))), qualities, strands.flags)
