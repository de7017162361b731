"""What the decoder asks of a format. Ours, the published ones and plug-ins all answer in the same way.

A `Finder` looks for its pools in a run, and gives a `Format` for each. The decoder then knows a pool only by that.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters, Reads
from dnacodec.formats.native.extraction import Recovered, is_complete
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.native.label import Label
from dnacodec.formats.rewritten import Rewritten
from dnacodec.formats.strands import VERIFIED, Strands
from dnacodec.reads.clustering.molecules import one_read_per_molecule
from dnacodec.reads.margins import Margins
from dnacodec.reads.primers import Primers
from dnacodec.traces.known_heads import Guesses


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
    parameters_from: str = "codec"
    """Or label, manifest or strands."""
    recognised: str | None = None
    """The SPEC, where it was found from the reads."""
    unfitted: bool = False
    """Whether that still lacks the parameters of the outer code, so that the counts are guesses."""


class Oligos(NamedTuple):
    indices: np.ndarray
    """int64[count], in order; -1 for a label strand."""
    bases: np.ndarray
    """uint8[count, length], without primers and without filler."""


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

    entries: Sequence[Recovered] = ()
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
    learnt: "Format | None" = None
    """The format to go on with, where outer decoding has told more about the pool."""
    rewritten: Rewritten | None = None
    """A format that stores no hash must give this with a file. The decoder holds it against the reads."""
    hashed: bool = False
    """Whether the user's hash has confirmed that file, so that the reads can only add a remark."""

    @property
    def complete(self) -> bool:
        return is_complete(self.entries)


class Column(Protocol):
    """One word of all strands, which the outer code can decode alone. The words before it are known."""

    @property
    def number(self) -> int:
        """From 0."""

    def starts(self) -> np.ndarray:
        """uint8[count, bases]: as much of each missing strand as is known."""

    def guess(self, clusters: Clusters, model: ErrorModel, effort: int) -> Guesses:
        """For each cluster, which missing strand it is, and that strand's word. On one thread."""

    def decode(self, guesses: Guesses) -> np.ndarray | None:
        """The word of every strand, if spare strands confirm it."""

    def following(self, words: np.ndarray) -> Self | None:
        """The next column, now that this one's `words` are known; None after the last."""

    def completed(self, guesses: Guesses, words: np.ndarray) -> InnerResult:
        """In the last column, guesses are whole strands. Those that agree with its `words` are usable."""


class Format(ABC):
    """One pool, as the decoder sees it. The defaults suit an outer code that takes verified strands alone."""

    @property
    @abstractmethod
    def shape(self) -> Shape: ...

    @property
    @abstractmethod
    def efforts(self) -> int:
        """How many levels of effort `decode_inner` has."""

    @property
    @abstractmethod
    def decoders(self) -> dict[str, str]:
        """What runs under each name that `--decoder` may take."""

    def witnesses(self, clusters: Clusters) -> Clusters:
        """The reads that `decode_inner` is to weigh: unless it allows for PCR copies, one of each molecule."""
        return one_read_per_molecule(clusters, self.shape.length)

    def prepared(self, clusters: Clusters) -> Clusters:
        """Clusters that lie the right way, less any bases that are no part of `shape.length`."""
        return clusters

    @property
    def address_reader(self) -> Callable[[Reads], np.ndarray] | None:
        """For strands that may differ in their addresses alone: gives that of each prepared read, or -1 if it is
        not plain. A cluster that shows several is then decoded as so many."""
        return None

    @abstractmethod
    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        """On one thread. There may be no clusters."""

    @abstractmethod
    def spell(self, messages: np.ndarray) -> np.ndarray:
        """uint8[count, shape.length]: the bases of the rows of `InnerResult.messages`."""

    def weighed(self, verified: Strands, depths: np.ndarray) -> Strands:
        """With the evidence that the outer decoder is to rank them by, given their numbers of reads."""
        # A narrow search caps the evidence. Of two strands that claim one index, the deeper is likelier.
        return verified.with_evidence(verified.evidence + np.log2(depths, dtype=np.float32))

    def still_doubtful(self, earlier: Strands, later: Strands) -> Strands:
        """The unverified strands to keep, once the same reads have been searched again."""
        return later

    def useful(self, strands: Strands) -> Strands:
        """Those that can stand in for a missing strand in outer decoding."""
        return strands.take(strands.evidence >= VERIFIED)

    @abstractmethod
    def needed(self, strands: Strands) -> int:
        """About how many distinct strands recovery takes, given how these fall."""

    @abstractmethod
    def decode_outer(self, strands: Strands, threads: int) -> Assembly: ...

    def design(self, assembly: Assembly, strands: Strands, primers: Primers, threads: int) -> Oligos | None:
        """The pool that a complete `assembly` was written as; None if that cannot be known."""
        return assembly.rewritten and Oligos(assembly.rewritten.indices, assembly.rewritten.strands)

    def loci(self, indices: np.ndarray) -> np.ndarray | None:
        """Where strands overlap, int[count, shape.length]: equal numbers for the copies of one base, or -1."""
        return None

    def by_consensus(self) -> "Format | None":
        """The same pool, decoded from each cluster's consensus alone; None if `decode_inner` starts from one."""
        return None

    def column(self, verified: Strands, known: Sequence[np.ndarray]) -> Column | None:
        """The column after those whose words are `known`; None if the codes cannot be decoded by columns."""
        return None

    def misfit(self, strands: Strands) -> str | None:
        """After `decode_outer` has failed: a parameter that would fit the strands better than the one given."""
        return None

    @abstractmethod
    def saved(self) -> dict[str, Any]:
        """JSON from which another job can make the same format. The key `format` is its registered name."""


@dataclass(frozen=True)
class Expected:
    """What the user knows of a pool."""

    sha256: str | None = None
    size: int | None = None
    manifest: Label | None = None
    name: str | None = None
    """The user's own. A pool that has one must come back, however few its reads."""


class Sighting(NamedTuple):
    format: Format
    errors: float
    """A first guess at the edits per base of its reads."""
    name: str | None = None
    """That of the `Expected` pool that it is."""
    seen: bool = True
    """False if no strand has been seen yet, so that the pool may not be there."""
    margins: Margins | None = None
    """Of its reads, if the format can tell them. Otherwise the decoder finds them by trial."""


@dataclass(frozen=True)
class Findings:
    sightings: Sequence[Sighting] = ()
    refusal: tuple[str, str] | None = None
    """The limit and the message of a pool that is there, but cannot be read with these settings."""
    sought: str | None = None
    """Words for the strands that were looked for; None for our own format."""
    searched: str | None = None
    """Where no pool was found: what was searched, and how to search harder."""


class Part(Protocol):
    """Some of a run's clusters, which are read a range at a time."""

    def __len__(self) -> int: ...

    def read(self, start: int, stop: int) -> Clusters: ...

    def spans(self, reads: int) -> Iterator[tuple[int, int]]: ...

    def slabs(self) -> Iterator[tuple[int, Clusters]]: ...


class Run(Protocol):
    """What a format may ask of the decoder while it looks for its pools."""

    @property
    def parts(self) -> Sequence[Part]: ...

    @property
    def threads(self) -> int: ...

    def sample(self, reads: int) -> Clusters:
        """The clusters of so many evenly spaced reads."""

    def strand_length(self, sample: Clusters) -> int:
        """The likeliest, with no code to tell it."""

    def errors_under(self, pool: Format, sample: Clusters, model: ErrorModel) -> float | None:
        """The edits per base of the reads of this pool's strands; None if no cluster of the sample decodes."""

    def margins_under(self, pool: Format, sample: Clusters, model: ErrorModel) -> Margins | None:
        """The bases that were added to or cut from this pool's reads; None if few decode at any shift."""


class Finder(Protocol):
    """What is registered under a format's name (registry.py), with the user's parameters."""

    def find(self, run: Run, expected: Sequence[Expected]) -> Findings: ...

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> Format:
        """From `Format.saved`."""
