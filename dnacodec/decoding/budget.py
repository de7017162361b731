"""What the decoder tries next, and when it gives up. Every search and every round of retries asks here."""

import math
from dataclasses import dataclass
from typing import NamedTuple


class _Level(NamedTuple):
    task: int
    """The clusters that a thread takes at a time, which is about a tenth of a second's work."""
    patience: int
    """The failures in a row after which a search is given up, which cost 0.5 to 15 s."""


LEVELS = (_Level(1024, 4096), _Level(128, 2048), _Level(8, 384), _Level(2, 96), _Level(1, 32))
"""By effort."""
MOST_EFFORT = len(LEVELS) - 1
QUICK_EFFORT = 1
"""Up to here a search is so cheap that it is run to its end, repeated, and tried in both directions. While more
reads are coming, they are cheaper than any harder one."""
DEAR_EFFORT = 3
"""From here a block of clusters costs more than outer decoding, and many right strands stay short of verified."""
MOST_ROUNDS = 12
"""Of the retries: one for each effort, and room for the repeats."""
MOST_SEARCHED = 150_000
"""The sensitive searches for a read's neighbours cost 0.1 ms a read, so they run on no more reads."""
_TASKS_PER_BLOCK = 16
"""Between two looks at the count of strands, there is a task for each core of a large node."""
_UNSEEN_SUCCESSES = 3
"""The rule of three: so many more might have decoded by luck, at 95% confidence."""
_GAIN_PER_EFFORT = 2
"""Each higher effort is taken to gain at most this many times what the present one does."""
_REASSEMBLY_GAIN = 1.005
"""The outer decoder, which takes seconds for a large pool, runs again after this growth in strands."""
_WORTH_REPEATING, _LEAST_GAIN = 0.5, 4
"""A round that adds this share, and this many strands, has changed the model and the clusters."""
_HOPEFUL_GAIN = 0.25
"""A round that finds this share of the strands still missing earns the next, whatever its searches predict."""


class Tier(NamedTuple):
    """Clusters with so many reads, at one effort."""

    effort: int
    fewest: int
    most: float


TIERS = (Tier(1, 3, math.inf), Tier(1, 2, 2), Tier(0, 1, 1))
"""What a first pass may have left out, the likeliest first. The later ones mostly fail, and are not worth trying
while more reads are coming."""


def worth_assembling(strands: int, tried_with: float) -> bool:
    """Whether to run the outer decoder, which failed with `tried_with` strands or needs that many."""
    return strands > _REASSEMBLY_GAIN * tried_with


@dataclass
class Stint:
    """The yield of one search at one effort, and the rule by which it ends."""

    effort: int
    clusters: int
    """How many it could try, in all parts of the run."""
    shortfall: int = 0
    """The strands without which the outer decoder cannot succeed."""
    later_efforts: int = 0
    tried: int = 0
    gained: int = 0
    barren: int = 0
    """The clusters tried since the last gain."""

    @property
    def block(self) -> int:
        """The clusters to try before the next `count`."""
        return LEVELS[self.effort].task * _TASKS_PER_BLOCK

    def count(self, tried: int, gained: int) -> None:
        self.tried, self.gained = self.tried + tried, self.gained + gained
        self.barren = 0 if gained > 0 else self.barren + tried

    @property
    def hopeless(self) -> bool:
        """Whether the yield so far shows that no effort will make up the shortfall."""
        if self.effort <= QUICK_EFFORT or not self.tried:
            return False
        expected = (self.gained + _UNSEEN_SUCCESSES) * max(1, self.clusters / self.tried)
        return expected * (1 + _GAIN_PER_EFFORT * self.later_efforts) < self.shortfall

    @property
    def over(self) -> bool:
        return self.barren >= LEVELS[self.effort].patience or self.hopeless


class Round(NamedTuple):
    """How a round of the retries went."""

    effort: int
    strands_before: int
    gained: int
    missing: int
    reads_left: int
    hopeless: bool
    """As its main search found."""


@dataclass(frozen=True)
class Budget:
    most_effort: int

    def stint(self, effort: int, clusters: int, shortfall: int = 0) -> Stint:
        return Stint(effort, clusters, shortfall, self.most_effort - effort)

    def next_effort(self, last: Round) -> int | None:
        """None to give up."""
        if last.effort <= QUICK_EFFORT and last.gained > max(
            _WORTH_REPEATING * last.strands_before, _LEAST_GAIN
        ):
            return last.effort
        too_few_reads = last.effort and last.reads_left < last.missing
        hopeless = last.hopeless and last.gained < _HOPEFUL_GAIN * last.missing
        return None if too_few_reads or hopeless or last.effort == self.most_effort else last.effort + 1
