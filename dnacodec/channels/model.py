"""The error model of one read of one strand: what decoders score with, and the simulator draws from.

For each base of the strand in turn, the read loses it (a deletion, which may run on as a burst)
or reports one base for it; then any number of bases are inserted. The probabilities depend on the
base and the four before it, on the read's direction, on the position and on the quality reported.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError

CONTEXT_BASES = 5
CONTEXTS = 4**CONTEXT_BASES
DELETE = 4
"""`ErrorModel.events` columns 0 to 3 are the base reported; this one is a deletion."""
INSERT = 5
"""Columns 5 to 8: that this base is the first one inserted next."""
EVENTS = 9
QUALITIES = 64
POSITION_BINS = 16
MATCH, SUBSTITUTION, INSERTION, DELETION = range(4)
"""The columns of `ErrorModel.by_quality` and `ErrorModel.by_position`."""
EDGE_BINS = np.array([0, 1, 2, 2, 3, 3, 3, 3])
"""Errors change fastest near a strand's ends, so the 8 bases at each end have 4 bins to themselves."""


def position_bins(length: int) -> np.ndarray:
    """The row of `ErrorModel.by_position` for each base of a strand."""
    bins = 4 + np.arange(length) * 8 // max(length, 1)
    edge = EDGE_BINS[: length // 2]
    bins[: len(edge)] = edge
    bins[length - len(edge) :] = POSITION_BINS - 1 - edge[::-1]
    return bins


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """The errors of one read of DNA, by context, direction, position and quality.

    `uniform` makes the simplest one. Rates are fractions per base of the strand, in the order substitution,
    insertion, deletion.

    Examples:
        >>> from dnacodec.channels import ErrorModel
        >>> [round(rate, 3) for rate in ErrorModel.uniform(substitution=0.01, insertion=0.02, deletion=0.03).rates()]
        [0.01, 0.02, 0.03]
    """

    events: np.ndarray
    """float32[2, CONTEXTS, EVENTS], for forward and for REVERSED reads, both along the strand's own
    direction. A context is five bases in base 4, the current one last; A stands before the strand."""
    deletion_burst: float = 0.0
    """The probability that a deletion takes the next base too."""
    insertion_burst: float = 0.0
    """The probability that another inserted base follows one."""
    by_quality: np.ndarray = field(default_factory=lambda: np.ones((QUALITIES, 4), np.float32))
    """P(quality | event) / P(quality). A deletion goes with the quality of the base after it."""
    by_position: np.ndarray = field(default_factory=lambda: np.ones((2, POSITION_BINS, 4), np.float32))
    """The factor on each event's probability, by direction and position."""
    shared: float = 0.0
    """The part of a read's errors that the other reads of its strand have too, from 0 to 1."""

    @classmethod
    @checked()
    def uniform(cls, substitution: float, insertion: float, deletion: float) -> "ErrorModel":
        """Independent errors, whose rates add up to less than 0.9.

        Write the rates by keyword, since `DaveyMacKay` takes them in another order.

        Args:
            substitution: Wrong bases per base of the strand.
            insertion: Inserted bases per base of the strand.
            deletion: Lost bases per base of the strand.
        """
        if min(substitution, insertion, deletion) < 0 or substitution + insertion + deletion >= 0.9:
            raise InputError(
                f"error rates {substitution:g}, {insertion:g} and {deletion:g} cannot be used; "
                "give fractions that add up to less than 0.9, such as 0.02 for 2%"
            )
        events = np.empty((2, CONTEXTS, EVENTS), np.float32)
        events[..., :DELETE] = substitution / 3
        events[:, np.arange(CONTEXTS), np.arange(CONTEXTS) % 4] = 1 - substitution - deletion
        events[..., DELETE] = deletion
        opening = insertion / (1 + insertion)
        events[..., INSERT:] = opening / 4
        return cls(events, insertion_burst=opening)

    @classmethod
    def accepting(cls, value: object) -> "ErrorModel | None":
        return value.error_model() if hasattr(value, "error_model") else None

    def rates(self) -> tuple[float, float, float]:
        """Substitutions, insertions and deletions per base of a random strand."""
        mean = self.events.astype(float).mean(axis=0)
        opened = mean[:, DELETE].mean()
        deletion = opened / (1 - self.deletion_burst * (1 - opened))
        reached = 1 - deletion * self.deletion_burst
        wrong = max(0.0, 1 - opened - mean[np.arange(CONTEXTS), np.arange(CONTEXTS) % 4].mean())
        inserted = mean[:, INSERT:].sum(axis=1).mean() / (1 - self.insertion_burst)
        return float(wrong * reached), float(inserted * reached), float(deletion)

    @checked()
    def scaled(self, factor: float) -> "ErrorModel":
        """The same kinds of error, `factor` times as often.

        Args:
            factor: What every rate is multiplied by.
        """
        rows, current = np.arange(CONTEXTS), np.arange(CONTEXTS) % 4
        events = self.events * np.float32(factor)
        events[:, rows, current] = 0
        for part in (events[..., :INSERT], events[..., INSERT:]):
            part /= np.maximum(1, part.sum(axis=-1, keepdims=True) / 0.9)
        events[:, rows, current] = 1 - events[..., :INSERT].sum(axis=-1)
        return replace(self, events=events)

    def floored(self) -> "ErrorModel":
        """For decoding: that no error of some kind was seen does not prove that no read has one."""
        return replace(self, events=self.events + ErrorModel.uniform(3e-4, 1e-4, 1e-4).events).scaled(1.0)

    def blended(self) -> "ErrorModel":
        """The model of a read whose direction is not known."""
        events, by_position = (
            np.stack([table.mean(axis=0)] * 2) for table in (self.events, self.by_position)
        )
        return replace(self, events=events, by_position=by_position)
