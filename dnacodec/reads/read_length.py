"""The read length, and the Illumina kit, that oligos of a given length need."""

from dataclasses import dataclass

BRIDGED_GAP = 6
"""Bases between two mates that the decoder can do without."""
COMFORTABLE_OVERLAP = 20
"""Enough to merge two mates although the last cycles of a run are its worst."""
_KIT_MATES = 75, 100, 150, 250, 300
"""The usual paired runs. A kit is sold by its cycles, which are twice these."""


@dataclass(frozen=True)
class ReadLengths:
    """In bases, for reads that begin at the oligo's ends. An inline barcode or UMI adds its own length."""

    single: int
    """Of a read that has no mate."""
    shortest_mate: int
    advised_mate: int
    kit_mate: int | None
    """Of the smallest kit that gives `advised_mate`, or else `shortest_mate`; None if no usual kit does."""

    @property
    def advice(self) -> str:
        """A phrase that can follow 'sequence with'."""
        single = f"single reads of {self.single} nt or more, such as nanopore's"
        if self.kit_mate is None:
            return f"{single}; the mates of an Illumina 2 x {_KIT_MATES[-1]} run would not meet"
        tight = ", which leaves little to spare" * (self.kit_mate < self.advised_mate)
        return (
            f"paired reads of 2 x {self.kit_mate} (an Illumina {2 * self.kit_mate}-cycle kit{tight}; "
            f"2 x {self.shortest_mate} is the least), or {single}"
        )


def read_lengths(oligo_length: int) -> ReadLengths:
    """`oligo_length` includes the primers."""
    shortest, advised = (-(-(oligo_length + extra) // 2) for extra in (-BRIDGED_GAP, COMFORTABLE_OVERLAP))
    kit = next((mate for least in (advised, shortest) for mate in _KIT_MATES if mate >= least), None)
    return ReadLengths(oligo_length, shortest, advised, kit)
