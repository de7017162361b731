"""Reading a pool whose strands have a linear check and an address."""

import functools
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import Clusters
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.peers.hashless_format import CERTAIN, HashlessFormat, Spec
from dnacodec.formats.peers.list_decoder import ListDecoder, as_numbers
from dnacodec.formats.peers.placement import Placement, place
from dnacodec.formats.protocol import Expected, Findings, InnerResult, Run, Sighting
from dnacodec.formats.ranking import as_told, correction, recognised
from dnacodec.formats.recognition import Survey
from dnacodec.formats.strands import Strands

_MOST_CUT = 4
"""Reads that lack more bases may as well be of a shorter code, if one fits them."""
_SAMPLED_READS = (400, 4000)
"""Reads whose clusters are tested for strands. The second finds a pool that is 0.3% of the run."""


@dataclass(frozen=True)
class PeerFormat(HashlessFormat[Spec]):
    decoders: ClassVar[dict[str, str]] = {
        "joint": "dnacodec's joint search, with a ranked list for the check"
    }

    @classmethod
    def found(cls, codec: Spec, expected: Expected, run: Run) -> Findings:
        for reads in _SAMPLED_READS:
            survey = Survey.of(sample := run.sample(reads))
            if (placed := place(codec, survey)).seen or len(sample) == sum(map(len, run.parts)):
                break
        # The codewords of a weak check may be those of a stronger one.
        ours = survey.take(survey.clusters_of(placed.rows)) if placed.seen else survey
        keys = correction(codec, recognised(ours, [as_told(codec)]))
        if keys and all(getattr(codec, key) is None for key in keys):  # The user left these to the reads.
            return cls.found(codec.model_copy(update=keys), expected, run)
        pool, model = cls(codec, expected, placed.placement), ErrorModel.uniform(*[placed.errors / 3] * 3)
        # Strands that have lost a few bases of their check fit a shorter code too.
        cut = (
            not placed.seen
            and len(sample)
            and 0 < codec.strand_length - np.median(sample.reads.lengths) <= _MOST_CUT
        )
        if keys and (not cut or run.margins_under(pool, sample, model) is None):
            return Findings(refusal=("parameters", codec.misfit(keys)), sought=codec.sought)
        # With `keys`, strands were decoded once their missing bases were allowed for.
        sighting = Sighting(pool, placed.errors, expected.name, placed.seen or bool(keys))
        return Findings([sighting], sought=codec.sought)

    @classmethod
    def failing(cls, codec: Spec, bases: np.ndarray) -> np.ndarray:
        return np.asarray(cls.syndromes(codec, np.ascontiguousarray(bases)).any(axis=1))

    @classmethod
    def exact(cls, codec: Spec, expected: Expected, bases: np.ndarray) -> tuple[Self, Strands]:
        numbers = as_numbers(bases[:, cls.address_bases(codec)])
        for count in cls.index_ranges(codec):
            addresses = cls.addresses(codec, count).astype(np.uint64)
            order = np.argsort(addresses)
            indices = order[np.searchsorted(addresses, numbers, sorter=order) % count]
            if (known := addresses[indices] == numbers).all():
                break
        count = int(indices.max()) + 1
        reader, llrs = cls(codec, expected, Placement(0, 0, count, count)), np.empty((len(bases), 0), np.int8)
        evidence = np.where(known & ~cls.failing(codec, bases), CERTAIN, -np.inf).astype(np.float32)
        return reader, Strands(indices, reader.payloads(bases), evidence, llrs, evidence)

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
    def usual_lead(codec: Spec) -> int:
        return 0

    @abstractmethod
    def payloads(self, inserts: np.ndarray) -> np.ndarray:
        """uint8[count, any]: what the outer decoder takes of strands with their filler."""

    def screened(self, strands: np.ndarray) -> np.ndarray:
        """Which strands the encoder could have let through."""
        return np.ones(len(strands), bool)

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
        return self.inner_result(inserts, Strands(indices, payloads, evidence, llrs, evidence))
