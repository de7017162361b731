"""What reading any peer's pool has in common: filler after the strands, and no stored hash to confirm the file."""

import hashlib
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters
from dnacodec.formats.native.container import FILE, Entry
from dnacodec.formats.native.extraction import Recovered
from dnacodec.formats.peers.placement import Placement
from dnacodec.formats.peers.symbols import from_digits, to_digits
from dnacodec.formats.protocol import Assembly, Expected, Format, InnerResult, Shape
from dnacodec.formats.rewritten import Rewritten, rewrite
from dnacodec.formats.spec import Codec
from dnacodec.formats.strands import Strands

FILE_NAME = "recovered.bin"
"""These formats store no name."""
MOST_RISK = 1e-6
"""A file is confirmed when the chance that parity would agree with a wrong one is below this."""
LEAST_DOUBT = 1e-4
"""No strand is taken to be surer than this in that sum, whatever its reads say: a model can be wrong."""
CERTAIN = 60.0
"""The evidence, in bits, for a strand that was never sequenced."""
_USABLE = -5.0
"""The evidence from which a strand goes to the outer decoder, to which a wrong one costs little."""
_OPEN_MARGIN = 4
"""Bases of filler that are kept where its length varies, so that a strand with insertions keeps its end."""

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
    remark: str | None = None
    """What the user should know if it is confirmed."""


def doubts(strands: Strands) -> np.ndarray:
    """The chance that each strand is wrong."""
    return np.maximum(1 / (1 + np.exp2(np.minimum(strands.evidence, 60.0))), LEAST_DOUBT).astype(float)


@dataclass(frozen=True)
class HashlessFormat(Format, Generic[Spec]):
    codec: Spec
    expected: Expected
    placement: Placement
    most_risk: ClassVar[float] = MOST_RISK
    confirmed_by: ClassVar[str] = "spare parity"

    @classmethod
    def restored(cls, codec: Spec, saved: dict[str, Any]) -> Self:
        return cls(codec, Expected(*saved["expected"]), Placement(**saved["placement"]))

    @classmethod
    def completed(cls, codec: Spec, size: int | None) -> Spec:
        """`codec` with what reading needs, or an InputError that says what is missing."""
        return codec

    @classmethod
    @abstractmethod
    def exact(cls, codec: Spec, expected: Expected, bases: np.ndarray) -> tuple[Self, Strands]:
        """A reader for strands that were never sequenced, uint8[count, length], and one row for each of them.

        The evidence is -inf for a strand that the format cannot have written.
        """

    @classmethod
    def failing(cls, codec: Spec, bases: np.ndarray) -> np.ndarray:
        """Which of such strands fail their own check. `codec` need not be `completed`."""
        return np.asarray(cls.exact(codec, Expected(), bases)[1].evidence == -np.inf)

    @property
    @abstractmethod
    def strand_counts(self) -> tuple[int, int]:
        """Without and with the spare ones."""

    @property
    def shape(self) -> Shape:
        counts, runs_on = (*self.strand_counts, self.indices), self.placement.filler is None
        return Shape(self.codec.name, *self.codec.codes, self.length, *counts, runs_on, self.total_is_bound)

    @abstractmethod
    def needed(self, strands: Strands) -> int: ...

    @abstractmethod
    def guess(self, strands: Strands, threads: int) -> Guess:
        """From the `candidates`."""

    def fitted(self, strands: Strands) -> dict[str, Any] | None:
        """The parameters that only all strands show together, whatever `codec` says of them.

        None if the strands are too few to tell. There is one strand for each index.
        """
        return {}

    def refusal(self, keys: dict[str, Any]) -> str:
        """The message for `fitted` keys that are not the user's."""
        return self.codec.misfit(keys)

    def misfit(self, strands: Strands) -> str | None:
        keys = self.fitted(strands.best_per_index()) or {}
        wrong = {key: value for key, value in keys.items() if getattr(self.codec, key) not in (None, value)}
        return self.refusal(wrong) if wrong else None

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

    def inner_result(self, inserts: np.ndarray, strands: Strands) -> InnerResult:
        """`inserts` are the strands' bases, with any lead and filler."""
        messages = from_digits(np.pad(inserts, ((0, 0), (0, -self.length % 4))), 4)
        return InnerResult(messages, strands, strands.evidence > _USABLE)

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
        hashed, note = self.expected.sha256 is not None, "; ".join(filter(None, [note, guess.remark]))
        return Assembly([as_file(FILE_NAME, content)], note=note, rewritten=rewritten, hashed=hashed)

    def candidates(self, strands: Strands) -> Strands:
        """Those that `guess` is to choose from."""
        return strands.best_per_index()

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        guess = self.guess(self.candidates(strands), threads)
        return replace(self._judged(guess), learnt=guess.learnt)

    def _judged(self, guess: Guess) -> Assembly:
        if (content := self.matching(guess)) is not None:
            return self._confirmed_file(guess, content, "it matches the given SHA-256")
        if (content := guess.content) is None or guess.misfit:
            return Assembly(doubt=guess.doubt, misfit=guess.misfit)
        if self.expected.sha256 is None and guess.risk < self.most_risk:
            note = f"confirmed by {self.confirmed_by}"
            if guess.padding is not None:
                note += "; the format stores no length, so padding may follow, "
                note += (
                    f"up to {guess.padding} zero bytes (--size cuts it)"
                    if guess.padding
                    else "but here none does"
                )
            return self._confirmed_file(guess, content, note)
        doubt = guess.doubt
        if guess.risk < self.most_risk:
            doubt = f"{self.confirmed_by} confirms a file, but its SHA-256 is not the one given"
            doubt += "; check --sha256 and --size"
        unverified = as_file(f"{FILE_NAME}.unverified", content)
        return Assembly(unverified=unverified, doubt=doubt, settled=guess.risk < self.most_risk)

    def saved(self) -> dict[str, Any]:
        return saved_codec(self.codec, self.expected) | {"placement": asdict(self.placement)}


def saved_codec(codec: Codec, expected: Expected) -> dict[str, Any]:
    return {"format": codec.name, "codec": codec.to_json(), "expected": [expected.sha256, expected.size]}


def as_file(name: str, content: bytes) -> Recovered:
    entry = Entry(FILE, 0, 1, name, len(content), len(content), hashlib.sha256(content).digest())
    return Recovered(entry, memoryview(content))
