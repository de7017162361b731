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
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.traces.automaton import Automaton, Paths
from dnacodec.traces.beam import FOREIGN_ODDS

_NODES = (256, 1024, 4096, 8192)
"""By effort: the states that the search keeps. Its reads and prefixes are as many as for our own code."""
_LEAST_CORRELATION = 0.08
"""All reads are weighed, PCR copies too, so that many of them count as a dozen at most."""
_SAMPLED_READS, _PROBES = (1000, 8000), 96
"""Reads whose largest clusters are searched for strands. The second sample is for a pool that is rare."""
_ENOUGH = 6
"""Decoded clusters that show where the strands lie."""
_STEADY = 0.6
"""The share of reads with one length from which that length is relied on."""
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
    """Bases before the strands are left to the decoder's margins, so `placement.lead` is 0."""

    decoders: ClassVar[dict[str, str]] = {"joint": "dnacodec's joint search along the code's tree"}
    code: ClassVar[Automaton]
    indices_bound: ClassVar[int]

    @property
    @abstractmethod
    def rules(self) -> Any:
        """For `code`."""

    @abstractmethod
    def strands_of(self, paths: Paths) -> Strands: ...

    @abstractmethod
    def coded_length(self, inserts: np.ndarray) -> int:
        """The bases that these decoded strands need."""

    @classmethod
    def layouts(cls, codec: Spec, size: int | None) -> list[Spec]:
        """The parameters that the strands may really have, the likeliest first."""
        return [codec]

    @property
    def foreign_odds(self) -> float:
        return FOREIGN_ODDS

    @classmethod
    def reading(cls, codec: Spec, expected: Expected, filler: int | None = None) -> Self:
        return cls(codec, expected, Placement(0, filler, cls.indices_bound, 0))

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
        return self.inner_result(paths.strands, self.strands_of(paths))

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
        best = max(near[:3], key=lambda layout: read(layout, bases[:_PROBES])[1].verified_count())
        parts: list[tuple[Self, Strands]] = [
            read(best, bases[start : start + _EXACT_BATCH]) for start in range(0, len(bases), _EXACT_BATCH)
        ]
        return parts[0][0], Strands.join([strands for _, strands in parts])

    def _filler(self, clusters: Clusters, least: int) -> int | None:
        """Negative if the reads end within the format's own filler."""
        lengths = clusters.reads.lengths[clusters.reads.flags & (OPEN_START | OPEN_END) == 0]
        counts, usual = np.bincount(lengths, minlength=1), self.codec.strand_length
        if counts.max() > _STEADY * len(lengths):
            return int(counts.argmax()) - usual if counts.argmax() >= least else None
        return 0 if self.codec.fixed_length and len(lengths) and np.median(lengths) <= usual + 1 else None

    def _placed(self, probes: Clusters, model: ErrorModel) -> tuple[Self, int]:
        """As the clusters that decode with an open end show it, and their number."""
        both = probes.take(np.arange(2 * len(probes)) // 2, np.arange(2 * len(probes)) % 2)
        for effort in range(2):
            messages, strands, _ = self.decode_inner(self.prepared(both), model, Attempt(effort))
            if len(rows := np.flatnonzero(strands.evidence >= VERIFIED)) >= _ENOUGH:
                break
        filler = self._filler(
            both.take(rows) if len(rows) else probes, self.coded_length(self.spell(messages[rows]))
        )
        highest = np.sort(strands.indices[rows])[-2:].min(initial=self.indices_bound) * (len(rows) > 0)
        return replace(self, placement=Placement(0, filler, self.indices_bound, int(highest) + 1)), len(rows)

    @classmethod
    def found(cls, codec: Spec, expected: Expected, run: Run) -> Findings:
        layouts = [cls.reading(each, expected) for each in cls.layouts(codec, expected.size)]
        for reads in _SAMPLED_READS:
            sample = run.sample(reads)
            probes = sample.take(
                np.argsort(-sample.sizes, kind="stable")[: _PROBES * reads // _SAMPLED_READS[0]]
            )
            model = ErrorModel.uniform(*[max(errors := _errors(probes), _LEAST_ERRORS) / 3] * 3)
            placed = []
            for layout in layouts:
                placed.append(layout._placed(probes, model))
                if placed[-1][1] >= min(_ENOUGH, len(probes) / 2):
                    break
            pool, count = max(placed, key=lambda each: each[1])
            if count >= _ENOUGH or len(sample) == sum(map(len, run.parts)):
                break
        return Findings([Sighting(pool, errors, expected.name, count >= _ENOUGH)], sought=codec.sought)
