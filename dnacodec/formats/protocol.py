"""What the decoding stages ask of a format. Ours answers from a pool's label, and a peer's from `--codec`."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters
from dnacodec.formats.native.extraction import Recovered, is_complete
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.strands import Strands


class Shape(NamedTuple):
    """What the stages and the report need to know of a pool."""

    name: str
    inner: str
    outer: str
    length: int
    """The bases between the primers: a strand, and any filler."""
    data_strands: int
    total_strands: int
    """An upper bound, where the format does not tell."""
    indices: int
    """Every strand's index is below this."""
    runs_on: bool = False
    """Whether any number of other bases may follow `length`."""
    total_is_bound: bool = False
    """Whether `total_strands` is only an upper bound."""


class InnerResult(NamedTuple):
    """One row for each cluster."""

    messages: np.ndarray
    """uint8[clusters, any]: whatever `spell` needs to write the strand out."""
    strands: Strands
    usable: np.ndarray
    """bool[clusters]: whether the outer decoder wants the row."""


@dataclass(frozen=True)
class Assembly:
    """What outer decoding makes of a pool's strands."""

    entries: list[Recovered] = field(default_factory=list)
    """The files that are known to exist; those with content are confirmed."""
    unverified: Recovered | None = None
    """The best guess at a file that nothing confirms."""
    doubt: str | None = None
    """Why it is not confirmed, where there were strands enough to make a whole file."""
    misfit: str | None = None
    """Which of the user's parameters the strands contradict. No retry can mend that."""
    note: str | None = None
    """What the user should know about a confirmed file."""
    settled: bool = False
    """Whether more strands would give the same unverified file."""

    @property
    def complete(self) -> bool:
        return is_complete(self.entries)


class PoolFormat(Protocol):
    @property
    def shape(self) -> Shape: ...

    @property
    def efforts(self) -> int:
        """How many levels of effort `decode_inner` has."""

    @property
    def decoders(self) -> dict[str, str]:
        """What runs under each name that `--decoder` may take."""

    @property
    def uses_doubtful(self) -> bool:
        """Whether the outer decoder gains much from strands that are not verified."""

    @property
    def weighs_copies(self) -> bool:
        """Whether `decode_inner` allows for PCR copies itself; otherwise it gets one read of each molecule."""

    def prepared(self, clusters: Clusters) -> Clusters:
        """Clusters that lie the right way, less any bases that are no part of `shape.length`."""

    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        """On one thread. There may be no clusters."""

    def spell(self, messages: np.ndarray) -> np.ndarray:
        """uint8[count, shape.length]: the bases of the rows of `InnerResult.messages`."""

    def needed(self, strands: Strands) -> int:
        """About how many distinct strands recovery takes, given how these fall."""

    def decode_outer(self, strands: Strands, threads: int) -> Assembly: ...

    def misfit(self, strands: Strands) -> str | None:
        """After `decode_outer` has failed: a parameter that would fit the strands better than the one given."""

    def saved(self) -> dict[str, Any]:
        """JSON from which another job can make the same format."""
