"""What a step knows of the strands, besides the clusters that it is given."""

from typing import NamedTuple

from dnacodec.channels.model import ErrorModel


class Setting(NamedTuple):
    length: int
    runs_on: bool
    """Whether any number of other bases may follow a strand."""
    model: ErrorModel
    effort: int
    sensitive: bool
    """Whether the reads are few enough for the sensitive search for neighbours."""
    threads: int

    @property
    def error_rate(self) -> float:
        return sum(self.model.rates())
