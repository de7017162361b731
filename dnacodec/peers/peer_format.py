"""What reading any peer's pool has in common: strands with a linear check and an address, and no stored hash."""

import hashlib
import math
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.trellis import Trellis
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads, reverse_complement
from dnacodec.peers.edit_odds import Polished, polish
from dnacodec.peers.ranked_search import ADDRESS, IDENTITY, SYNDROME, Checks, ranked_codewords
from dnacodec.peers.spec import Codec, load_codec
from dnacodec.peers.symbols import from_digits, to_digits
from dnacodec.pool.container import FILE, Entry
from dnacodec.pool.extraction import Recovered
from dnacodec.pool.format import Assembly, InnerResult, Shape
from dnacodec.pool.inner.protocol import Attempt
from dnacodec.pool.strands import Strands
from dnacodec.traces.joint import search

FILE_NAME = "recovered.bin"
"""These formats store no name."""
MOST_RISK = 1e-6
"""A file is confirmed when the chance that parity would agree with a wrong one is below this."""
LEAST_DOUBT = 1e-4
"""No strand is taken to be surer than this in that sum, whatever its reads say: a model can be wrong."""
LADDER = ((10, 4, 10_000), (24, 12, 150_000), (48, 32, 1_500_000), (48, 32, 10_000_000))
"""By effort: the most reads used, the beam of the joint search, and the edits tried after it."""
_MARGIN, _JUNK, _LEAST_CORRELATION = 20.0, 3e-3, 0.08
"""For the joint search, as for strands with no code."""
_SUREST_DRAFT, _NO_LIST = 5.0, 11.0
"""In bits: the most that a consensus is trusted before its check, and the evidence that needs no search."""
_WEAK_CHECK, _WEAK_EFFORTS = 2.0**-9, 2
"""A check of one byte cannot choose among the strands that a longer search adds."""
_USABLE = -5.0
"""The evidence from which a strand goes to the outer decoder, to which a wrong one costs little."""
_NEAR_MISS = 2.0
"""How much more often than a random strand one with a few errors passes a short check, such as a single XOR."""
_FOREIGN_ODDS = 0.25
_OPEN_MARGIN = 4
"""Bases of filler that are kept where its length varies, so that a strand with insertions keeps its end."""

Spec = TypeVar("Spec", bound=Codec)


@dataclass(frozen=True)
class Expected:
    """What the user knows of the stored file."""

    sha256: str | None = None
    size: int | None = None


@dataclass(frozen=True)
class Placement:
    """What a sample of the reads shows."""

    lead: int
    """The bases before the strand."""
    filler: int | None
    """The bases after it; None if their number varies."""
    indices: int
    """Every strand's index is below this."""
    usual_indices: int
    """The likeliest number of them, without that margin."""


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


def doubts(strands: Strands) -> np.ndarray:
    """The chance that each strand is wrong."""
    return np.maximum(1 / (1 + np.exp2(np.minimum(strands.evidence, 60.0))), LEAST_DOUBT).astype(float)


@dataclass(frozen=True)
class PeerFormat(ABC, Generic[Spec]):
    codec: Spec
    expected: Expected
    placement: Placement
    decoders: ClassVar[dict[str, str]] = {
        "joint": "dnacodec's joint search, with a ranked list for the check"
    }
    uses_doubtful: ClassVar[bool] = True
    weighs_copies: ClassVar[bool] = True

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
    def efforts(self) -> int:
        return len(LADDER) if self._checks.luck < _WEAK_CHECK else _WEAK_EFFORTS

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

    @cached_property
    def _directory(self) -> tuple[np.ndarray, np.ndarray]:
        """The addresses in order, and the index of each."""
        addresses = self.addresses(self.codec, self.indices)
        order = np.argsort(addresses)
        return addresses[order].astype(np.uint64), order

    @cached_property
    def _checks(self) -> Checks:
        size, rng = self.codec.strand_length, np.random.default_rng(0)
        units = np.kron(np.eye(size, dtype=np.uint8), np.arange(4, dtype=np.uint8)[:, None])
        bits = np.unpackbits(self.syndromes(self.codec, units), axis=1)
        masks, words = rng.integers(1, 2**64, bits.shape[1], np.uint64), np.zeros((len(units), 3), np.uint64)
        words[:, SYNDROME] = np.bitwise_xor.reduce(bits * masks, axis=1)
        address = units[:, self.address_bases(self.codec)]
        words[:, ADDRESS], words[:, IDENTITY] = (
            as_numbers(address),
            rng.integers(2**64, size=len(units), dtype="u8"),
        )
        words = np.pad(words.reshape(size, 4, 3), ((self.placement.lead, 0), (0, 0), (0, 0)))
        passing = 0.5 ** min(60, int(bits.any(axis=0).sum()))
        foreign = _FOREIGN_ODDS * passing * self.indices / 4.0 ** address.shape[1]
        length = 0 if self.placement.filler is None else self.length
        return Checks(words, self._directory[0], length, min(1.0, _NEAR_MISS * passing), foreign)

    @cached_property
    def _uncoded(self) -> Trellis:
        return Trellis.uncoded(self.length)

    def prepared(self, clusters: Clusters) -> Clusters:
        if self.placement.filler is not None:
            return clusters
        # With neither end at a known place, a read cannot be lined up.
        rows, stops = np.arange(len(clusters.reads)), np.minimum(clusters.reads.lengths, self.length)
        stops *= clusters.reads.flags & OPEN_START == 0
        reads = clusters.reads.cut(rows, np.zeros_like(stops), stops)
        return Clusters(replace(reads, flags=reads.flags | OPEN_END), clusters.bounds)

    def _is_codeword(self, inserts: np.ndarray) -> np.ndarray:
        words, addresses = self._checks.words, self._checks.addresses
        sums = np.bitwise_xor.reduce(
            words[np.arange(len(words)), inserts[:, : len(words)], :IDENTITY], axis=1
        )
        listed = addresses[np.searchsorted(addresses, sums[:, ADDRESS]) % len(addresses)] == sums[:, ADDRESS]
        return listed & (sums[:, SYNDROME] == 0) & self.screened(inserts[:, self.placement.lead : len(words)])

    def _best_codewords(self, polished: Polished, steps: int) -> tuple[np.ndarray, np.ndarray]:
        """Each cluster's likeliest codeword with its filler, and the evidence for it."""
        ranked, rows = (
            ranked_codewords(polished, self._checks, steps, self.length),
            np.arange(len(polished.lengths)),
        )
        weights, listed = ranked.weights, ranked.weights > 0
        weights[listed] *= self.screened(
            ranked.strands[listed][:, self.placement.lead : len(self._checks.words)]
        )
        best = weights.argmax(axis=1)
        leading, weights[rows, best] = weights[rows, best], 0
        with np.errstate(divide="ignore"):
            return ranked.strands[rows, best], np.log2(leading / (weights.sum(axis=1) + ranked.unlisted))

    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        (most, beam, steps), rows, lead = (
            LADDER[attempt.effort],
            np.arange(len(clusters)),
            self.placement.lead,
        )
        clusters, correlation = clusters.take(rows, most=most), max(model.shared, _LEAST_CORRELATION)
        clusters = clusters.keep(clusters.reads.lengths > 0)
        drafts = search(
            clusters, model, self._uncoded, beam, margin=_MARGIN, correlation=correlation, junk=_JUNK
        )
        inserts, evidence = (
            drafts.strands,
            np.clip(drafts.evidence, 0, _SUREST_DRAFT) - math.log2(self._checks.luck),
        )
        evidence[~self._is_codeword(inserts)] = -np.inf
        # A consensus that passes the check needs no list, and nor does one that passes it when turned.
        rest = np.flatnonzero((evidence < _NO_LIST) & ~self._is_codeword(reverse_complement(inserts)))
        polished = polish(clusters.take(rest), Reads.of(inserts[rest]), model)
        inserts[rest], evidence[rest] = self._best_codewords(polished, steps)
        addresses, indices = self._directory
        places = np.searchsorted(addresses, as_numbers(inserts[:, lead:][:, self.address_bases(self.codec)]))
        payloads, llrs = self.payloads(inserts[:, lead:]), np.empty((len(rows), 0), np.int8)
        strands = Strands(indices[places % len(indices)], payloads, evidence, llrs, evidence)
        messages = from_digits(np.pad(inserts, ((0, 0), (0, -self.length % 4))), 4)
        return InnerResult(messages, strands, evidence > _USABLE)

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

    def decode_outer(self, strands: Strands, threads: int) -> Assembly:
        guess = self.guess(strands.best_per_index(), threads)
        if (content := self.matching(guess)) is not None:
            return Assembly([_as_file(FILE_NAME, content)], note="it matches the given SHA-256")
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
            return Assembly([_as_file(FILE_NAME, content)], note=note)
        doubt = guess.doubt
        if guess.risk < MOST_RISK:
            doubt = "spare parity confirms a file, but its SHA-256 is not the one given; check --sha256 and --size"
        unverified = _as_file(f"{FILE_NAME}.unverified", content)
        return Assembly(unverified=unverified, doubt=doubt, settled=guess.risk < MOST_RISK)

    def saved(self) -> dict[str, Any]:
        return {
            "codec": self.codec.to_json(),
            "expected": asdict(self.expected),
            "placement": asdict(self.placement),
        }


def restored(saved: dict[str, Any]) -> PeerFormat:
    codec = load_codec(saved["codec"])
    return codec.reader()(codec, Expected(**saved["expected"]), Placement(**saved["placement"]))


def as_numbers(bases: np.ndarray) -> np.ndarray:
    """Rows of up to 32 bases as uint64, the first base highest."""
    return bases.astype(np.uint64) @ np.uint64(4) ** np.arange(bases.shape[1] - 1, -1, -1, dtype=np.uint64)


def _as_file(name: str, content: bytes) -> Recovered:
    entry = Entry(FILE, 0, 1, name, len(content), len(content), hashlib.sha256(content).digest())
    return Recovered(entry, memoryview(content))
