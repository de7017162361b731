"""What reading any peer's pool has in common: strands with a linear check and an address, and no stored hash."""

import functools
import hashlib
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters
from dnacodec.formats.native.container import FILE, Entry
from dnacodec.formats.native.extraction import Recovered
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.peers.list_decoder import ListDecoder
from dnacodec.formats.peers.placement import Placement, place
from dnacodec.formats.peers.symbols import from_digits, to_digits
from dnacodec.formats.protocol import Assembly, Expected, Findings, Format, InnerResult, Run, Shape, Sighting
from dnacodec.formats.rewritten import Rewritten, rewrite
from dnacodec.formats.spec import Codec
from dnacodec.formats.strands import Strands

FILE_NAME = "recovered.bin"
"""These formats store no name."""
MOST_RISK = 1e-6
"""A file is confirmed when the chance that parity would agree with a wrong one is below this."""
LEAST_DOUBT = 1e-4
"""No strand is taken to be surer than this in that sum, whatever its reads say: a model can be wrong."""
_USABLE = -5.0
"""The evidence from which a strand goes to the outer decoder, to which a wrong one costs little."""
_MOST_CUT = 4
"""Reads that lack more bases may as well be of a shorter code, if one fits them."""
_OPEN_MARGIN = 4
"""Bases of filler that are kept where its length varies, so that a strand with insertions keeps its end."""
_SAMPLED_READS = (400, 4000)
"""Reads whose clusters are tested for strands. The second finds a pool that is 0.3% of the run."""

Spec = TypeVar("Spec", bound=Codec)


@dataclass(frozen=True)
class Guess:
    """A format's best try at the file."""

    content: bytes | None
    risk: float = 1.0
    """The chance that the parity which agrees with `content` would agree with a wrong file."""
    doubt: str | None = None
    misfit: str | None = None
    padding: int | None = None
    """How many of the last bytes may not be the file's; None if its length is known."""
    rewritten: Callable[[], Rewritten] | None = None
    """Gives the strands, where they are not simply what the codec writes for `content`."""
    learnt: Format | None = None
    """As in `Assembly`."""


def doubts(strands: Strands) -> np.ndarray:
    """The chance that each strand is wrong."""
    return np.maximum(1 / (1 + np.exp2(np.minimum(strands.evidence, 60.0))), LEAST_DOUBT).astype(float)


@dataclass(frozen=True)
class PeerFormat(Format, Generic[Spec]):
    codec: Spec
    expected: Expected
    placement: Placement
    decoders: ClassVar[dict[str, str]] = {
        "joint": "dnacodec's joint search, with a ranked list for the check"
    }

    @classmethod
    def found(cls, codec: Spec, expected: Expected, run: Run) -> Findings:
        for reads in _SAMPLED_READS:
            sample = run.sample(reads)
            if (placed := place(codec, sample)).seen or len(sample) == sum(map(len, run.parts)):
                break
        pool, model = cls(codec, expected, placed.placement), ErrorModel.uniform(*[placed.errors / 3] * 3)
        # Strands that have lost a few bases of their check fit a shorter code too.
        cut = (
            not placed.seen
            and len(sample)
            and 0 < codec.strand_length - np.median(sample.reads.lengths) <= _MOST_CUT
        )
        if placed.misfit and (not cut or run.margins_under(pool, sample, model) is None):
            return Findings(refusal=("parameters", placed.misfit), sought=codec.sought)
        sighting = Sighting(pool, placed.errors, expected.name, placed.seen)
        return Findings([sighting], sought=codec.sought)

    @classmethod
    def restored(cls, codec: Spec, saved: dict[str, Any]) -> Self:
        return cls(codec, Expected(*saved["expected"]), Placement(**saved["placement"]))

    @classmethod
    def completed(cls, codec: Spec, size: int | None) -> Spec:
        """`codec` with what reading needs, or an InputError that says what is missing."""
        return codec

    @staticmethod
    @abstractmethod
    def syndromes(codec: Spec, strands: np.ndarray) -> np.ndarray:
        """uint8[count, any], linear in the bases' bits, and all zero for a codeword."""

    @staticmethod
    @abstractmethod
    def address_bases(codec: Spec) -> slice:
        """Where a strand holds its address, in up to 32 bases."""

    @staticmethod
    @abstractmethod
    def index_ranges(codec: Spec) -> list[int]:
        """Ever larger guesses at the number of indices, to try until the reads fit in one."""

    @staticmethod
    @abstractmethod
    def addresses(codec: Spec, count: int) -> np.ndarray:
        """The address bases of the first `count` indices, each read as one number."""

    @staticmethod
    @abstractmethod
    def variants(codec: Spec, strands: np.ndarray) -> list[dict[str, Any]]:
        """Parameters that the beginnings of some of these rows may have, the likeliest first."""

    @staticmethod
    def usual_lead(codec: Spec) -> int:
        return 0

    @property
    @abstractmethod
    def strand_counts(self) -> tuple[int, int]:
        """Without and with the spare ones."""

    @property
    def shape(self) -> Shape:
        counts, runs_on = (*self.strand_counts, self.indices), self.placement.filler is None
        return Shape(self.codec.name, *self.codec.codes, self.length, *counts, runs_on, self.total_is_bound)

    @abstractmethod
    def payloads(self, inserts: np.ndarray) -> np.ndarray:
        """uint8[count, any]: what the outer decoder takes of strands with their filler."""

    @abstractmethod
    def needed(self, strands: Strands) -> int: ...

    @abstractmethod
    def guess(self, strands: Strands, threads: int) -> Guess:
        """From one strand for each index."""

    @abstractmethod
    def misfit(self, strands: Strands) -> str | None: ...

    def screened(self, strands: np.ndarray) -> np.ndarray:
        """Which strands the encoder could have let through."""
        return np.ones(len(strands), bool)

    @property
    def total_is_bound(self) -> bool:
        return False

    @property
    def indices(self) -> int:
        return self.placement.indices

    @property
    def length(self) -> int:
        filler = self.placement.filler
        return self.placement.lead + self.codec.strand_length + (_OPEN_MARGIN if filler is None else filler)

    def witnesses(self, clusters: Clusters) -> Clusters:
        """The odds of each edit allow for PCR copies."""
        return clusters

    def weighed(self, verified: Strands, depths: np.ndarray) -> Strands:
        return verified

    def still_doubtful(self, earlier: Strands, later: Strands) -> Strands:
        """This evidence can be compared across searches, and clustering again may have lowered it."""
        return Strands.join([later, earlier]).best_per_index()

    def useful(self, strands: Strands) -> Strands:
        return strands

    def prepared(self, clusters: Clusters) -> Clusters:
        if self.placement.filler is not None:
            return clusters
        # With neither end at a known place, a read cannot be lined up.
        rows, stops = np.arange(len(clusters.reads)), np.minimum(clusters.reads.lengths, self.length)
        stops *= clusters.reads.flags & OPEN_START == 0
        reads = clusters.reads.cut(rows, np.zeros_like(stops), stops)
        return Clusters(replace(reads, flags=reads.flags | OPEN_END), clusters.bounds)

    @cached_property
    def _inner(self) -> ListDecoder:
        codec = self.codec
        return ListDecoder(
            codec.strand_length,
            self.placement.lead,
            self.length,
            self.placement.filler is None,
            functools.partial(self.syndromes, codec),
            self.address_bases(codec),
            self.addresses(codec, self.indices),
            self.screened,
        )

    @property
    def efforts(self) -> int:
        return self._inner.efforts

    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        inserts, indices, evidence = self._inner.decode(clusters, model, attempt.effort)
        payloads, llrs = (
            self.payloads(inserts[:, self.placement.lead :]),
            np.empty((len(inserts), 0), np.int8),
        )
        messages = from_digits(np.pad(inserts, ((0, 0), (0, -self.length % 4))), 4)
        return InnerResult(messages, Strands(indices, payloads, evidence, llrs, evidence), evidence > _USABLE)

    def spell(self, messages: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(to_digits(messages, 4)[:, : self.length])

    def matching(self, guess: Guess) -> bytes | None:
        """The guess, less as much padding as makes it match the user's hash."""
        if guess.content is None or self.expected.sha256 is None:
            return None
        shortest = len(guess.content) - (guess.padding or 0)
        digest = hashlib.sha256(guess.content[:shortest])
        for size in range(shortest, len(guess.content) + 1):
            if digest.hexdigest() == self.expected.sha256:
                return guess.content[:size]
            digest.update(guess.content[size : size + 1])
        return None

    def new_reader(self) -> Self:
        """For another file of the same size."""
        return type(self)(self.codec, Expected(size=self.expected.size), self.placement)

    def _confirmed_file(self, guess: Guess, content: bytes, note: str) -> Assembly:
        if guess.rewritten:
            rewritten = guess.rewritten()
        else:
            rewritten = rewrite(self.codec.write, content, self.new_reader, self.placement.lead)
        hashed = self.expected.sha256 is not None
        return Assembly([as_file(FILE_NAME, content)], note=note, rewritten=rewritten, hashed=hashed)

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        guess = self.guess(strands.best_per_index(), threads)
        return replace(self._judged(guess), learnt=guess.learnt)

    def _judged(self, guess: Guess) -> Assembly:
        if (content := self.matching(guess)) is not None:
            return self._confirmed_file(guess, content, "it matches the given SHA-256")
        if (content := guess.content) is None or guess.misfit:
            return Assembly(doubt=guess.doubt, misfit=guess.misfit)
        if self.expected.sha256 is None and guess.risk < MOST_RISK:
            note = "confirmed by spare parity"
            if guess.padding is not None:
                note += "; the format stores no length, so padding may follow, "
                note += (
                    f"up to {guess.padding} zero bytes (--size cuts it)"
                    if guess.padding
                    else "but here none does"
                )
            return self._confirmed_file(guess, content, note)
        doubt = guess.doubt
        if guess.risk < MOST_RISK:
            doubt = "spare parity confirms a file, but its SHA-256 is not the one given; check --sha256 and --size"
        unverified = as_file(f"{FILE_NAME}.unverified", content)
        return Assembly(unverified=unverified, doubt=doubt, settled=guess.risk < MOST_RISK)

    def saved(self) -> dict[str, Any]:
        return saved_codec(self.codec, self.expected) | {"placement": asdict(self.placement)}


def saved_codec(codec: Codec, expected: Expected) -> dict[str, Any]:
    return {"format": codec.name, "codec": codec.to_json(), "expected": [expected.sha256, expected.size]}


def as_file(name: str, content: bytes) -> Recovered:
    entry = Entry(FILE, 0, 1, name, len(content), len(content), hashlib.sha256(content).digest())
    return Recovered(entry, memoryview(content))
