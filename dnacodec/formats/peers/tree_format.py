"""Reading a pool whose inner code is a tree, so that the joint search can follow the code itself."""

from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads, each_alone
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.native.inner.tree import search_batches
from dnacodec.formats.peers.hashless_format import CERTAIN, HashlessFormat, Spec
from dnacodec.formats.peers.placement import Placement
from dnacodec.formats.protocol import Expected, Findings, InnerResult, Run, Sighting
from dnacodec.formats.strands import VERIFIED, Strands
from dnacodec.reads.clustering.by_address import parted_by_address
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.traces.automaton import Automaton, Paths
from dnacodec.traces.beam import FOREIGN_ODDS

_NODES = (256, 1024, 4096, 8192)
"""By effort: the states that the search keeps. Its reads and prefixes are as many as for our own code."""
_LEAST_CORRELATION = 0.08
"""All reads are weighed, PCR copies too, so that many of them count as a dozen at most."""
_SAMPLES = ((1000, 96), (8000, 768))
"""Reads, and the largest of their clusters, that are searched for strands. The second finds a pool that is rare."""
_RANKING_PROBES, _CLEAR_GAIN = 48, 2 * VERIFIED
"""The clusters on which layouts are compared, and the bits by which one must beat the likeliest."""
_ENOUGH = 6
"""Decoded clusters that show where the strands lie."""
_STEADY = 0.6
"""The share of reads with one length from which that length is relied on."""
_NOISY = 0.04
"""With more edits per base, reads that are too short have lost their bases to deletions, and were not cut."""
_UNKNOWN_ERRORS, _LEAST_ERRORS = 0.02, 0.005
"""Edits per base where no cluster has two reads, and at least."""
_FLAWLESS, _EXACT_BATCH = ErrorModel.uniform(1e-7, 1e-7, 1e-7), 4096
"""For strands that were never sequenced."""


def _errors(clusters: Clusters) -> float:
    """Half of the usual distance between two reads of a cluster."""
    firsts = clusters.bounds[:-1][clusters.sizes > 1]
    if not len(firsts):
        return _UNKNOWN_ERRORS
    return float(np.median(distances(clusters.reads, clusters.reads, Pairs.of(firsts, firsts + 1))[0])) / 2


def evidence_of(odds: np.ndarray) -> np.ndarray:
    """From the odds of being wrong."""
    return -np.log2(np.maximum(odds, 2.0**-100)).astype(np.float32)


@dataclass(frozen=True)
class TreeFormat(HashlessFormat[Spec]):
    """Bases before the strands are left to the decoder's margins. `placement.lead` is 0, or else negative where
    trimming took some of the strands' `shared_head` for a part of the primer."""

    decoders: ClassVar[dict[str, str]] = {"joint": "dnacodec's joint search along the code's tree"}
    code: ClassVar[Automaton]
    indices_bound: ClassVar[int]

    @property
    @abstractmethod
    def rules(self) -> Any:
        """For `code`."""

    @abstractmethod
    def strands_of(self, paths: Paths) -> Strands:
        """It may also mend `paths.strands`, where the message tells bases that the search left free."""

    @abstractmethod
    def coded_length(self, inserts: np.ndarray) -> int:
        """The bases that these decoded strands need."""

    @abstractmethod
    def likely_indices(self, decoded: np.ndarray, clusters: int) -> int:
        """`Placement.usual_indices`, from the indices in a sample and the number of the run's clusters."""

    @classmethod
    def shared_head(cls, codec: Spec) -> int:
        """The first bases that all strands of a pool may have in common, and that follow from `codec`."""
        return 0

    @classmethod
    def layouts(cls, codec: Spec, size: int | None) -> list[Spec]:
        """The parameters that the strands may really have, the likeliest first."""
        return [codec]

    @property
    def foreign_odds(self) -> float:
        return FOREIGN_ODDS

    @classmethod
    def reading(cls, codec: Spec, expected: Expected, filler: int | None = None, lead: int = 0) -> Self:
        return cls(codec, expected, Placement(lead, filler, cls.indices_bound, 0))

    @property
    def efforts(self) -> int:
        return len(_NODES)

    def decode_inner(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> InnerResult:
        clusters, paths = clusters.keep(clusters.reads.lengths > 0), Paths.none(len(clusters), self.length)
        for rows, chosen, prefixes, margin in search_batches(clusters, model, attempt.effort):
            found = self.code.search(
                self.rules,
                self.length,
                chosen,
                model,
                prefixes=prefixes,
                nodes=_NODES[attempt.effort],
                margin=margin,
                correlation=max(model.shared, _LEAST_CORRELATION),
                foreign_odds=self.foreign_odds,
            )
            for column, part in zip(paths, found, strict=True):
                column[rows] = part
        strands = self.strands_of(paths)
        return self.inner_result(paths.strands, strands)

    @classmethod
    def exact(cls, codec: Spec, expected: Expected, bases: np.ndarray) -> tuple[Self, Strands]:
        def read(layout: Spec, rows: np.ndarray) -> tuple[Self, Strands]:
            reader = cls.reading(layout, expected, rows.shape[1] - layout.strand_length)
            messages, strands, _ = reader.decode_inner(each_alone(Reads.of(rows)), _FLAWLESS, Attempt())
            sound = (reader.spell(messages) == rows).all(axis=1) & (strands.evidence > -np.inf)
            # Where the code leaves a strand's address open, that doubt stays.
            evidence = np.where(strands.evidence >= VERIFIED, CERTAIN, strands.evidence)
            return reader, strands.with_evidence(np.where(sound, evidence, -np.inf).astype(np.float32))

        near = sorted(
            cls.layouts(codec, expected.size), key=lambda each: abs(each.strand_length - bases.shape[1])
        )
        best = max(near[:3], key=lambda layout: read(layout, bases[:_RANKING_PROBES])[1].verified_count())
        parts: list[tuple[Self, Strands]] = [
            read(best, bases[start : start + _EXACT_BATCH]) for start in range(0, len(bases), _EXACT_BATCH)
        ]
        return parts[0][0], Strands.join([strands for _, strands in parts])

    def _filler(self, clusters: Clusters, least: int, noisy: bool) -> int | None:
        """Negative if the reads end within the format's own filler."""
        lengths = clusters.reads.lengths[clusters.reads.flags & (OPEN_START | OPEN_END) == 0]
        counts, usual = np.bincount(lengths, minlength=1), self.placement.lead + self.codec.strand_length
        if counts.max() > _STEADY * len(lengths):
            return int(counts.argmax()) - usual if counts.argmax() >= least else None
        excess = np.median(lengths) - usual if len(lengths) else np.inf
        return 0 if self.codec.fixed_length and excess <= 1 and (noisy or excess >= -1) else None

    def _parted(self, clusters: Clusters) -> Clusters:
        if not ((read := self.address_reader) and len(clusters)):
            return clusters
        return parted_by_address(clusters, lambda each: read(self.prepared(each).reads), (False, True))[0]

    def _fit(self, probes: Clusters, model: ErrorModel) -> float:
        """The evidence for all strands that a quick search finds."""
        evidence = self.decode_inner(self.prepared(probes), model, Attempt()).strands.evidence
        return float(evidence[evidence >= VERIFIED].sum())

    def _placed(self, probes: Clusters, model: ErrorModel, clusters: int) -> tuple[Self, int]:
        """As the probes that decode with an open end show it, and their number."""
        for effort in range(2):
            messages, strands, _ = self.decode_inner(self.prepared(probes), model, Attempt(effort))
            if len(rows := np.flatnonzero(strands.evidence >= VERIFIED)) >= _ENOUGH:
                break
        filler = self._filler(
            probes.take(rows) if len(rows) else probes,
            self.coded_length(self.spell(messages[rows])),
            sum(model.rates()) > _NOISY,
        )
        placement = replace(
            self.placement, filler=filler, usual_indices=self.likely_indices(strands.indices[rows], clusters)
        )
        return replace(self, placement=placement), len(rows)

    @classmethod
    def found(cls, codec: Spec, expected: Expected, run: Run) -> Findings:
        layouts, clusters = cls.layouts(codec, expected.size), sum(map(len, run.parts))
        readers = [
            cls.reading(each, expected, None, -cut)
            for each in layouts
            for cut in range(cls.shared_head(each) + 1)
        ]
        for reads, most in _SAMPLES:
            sample = readers[0]._parted(whole := run.sample(reads))
            rows = np.argsort(-sample.sizes, kind="stable")[:most].repeat(2)
            probes = sample.take(rows, np.arange(len(rows)) % 2)
            model = ErrorModel.uniform(*[max(errors := _errors(probes), _LEAST_ERRORS) / 3] * 3)
            few, pool = probes.part(0, min(len(probes), _RANKING_PROBES)), readers[0]
            if len(readers) > 1:
                fits = np.array([reader._fit(few, model) for reader in readers])
                pool = readers[int(np.argmax(fits - _CLEAR_GAIN * (np.arange(len(fits)) > 0)))]
            pool, count = pool._placed(probes, model, clusters)
            if count >= _ENOUGH or len(whole) == clusters:
                break
        return Findings([Sighting(pool, errors, expected.name, count >= _ENOUGH)], sought=codec.sought)
