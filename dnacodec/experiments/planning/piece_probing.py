"""Measure a channel that cuts strands. A count of pieces says little about whether they cover a strand, so
here whole pools are read at each depth, with the channel's own skew and molecules."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dnacodec.channels.library import Library
from dnacodec.channels.storage import Channel, draw_directed
from dnacodec.core.batches import OPEN_END, OPEN_START, REVERSED, Clusters, Reads, offsets_of
from dnacodec.experiments.planning.probing import Probe
from dnacodec.experiments.planning.risk import DEEPEST, Coverage
from dnacodec.reads.clustering.pieces.alignment import align_pieces
from dnacodec.reads.primers import Primers

DEPTHS = np.array([2, 4, 7, 12, 20, 32, 55, 100, DEEPEST])
"""One for each of the probe's cluster sizes."""
_SEEN_PRIMER = 12
"""The bases of a primer that trimming needs in order to close an end."""


def uncut(channel: Channel, length: int, primers: Primers) -> Channel | None:
    """If its reads or their mates span the strand: the channel as it acts on the strand alone."""
    library, flanks = channel.library, len(primers.before) + len(primers.after)
    cycles = (library.read_length or np.inf) * (1 + library.paired)
    if library.loses_pieces or library.transposase or cycles < length + flanks:
        return None
    return replace(channel, library=Library(fraying=() if flanks else library.fraying))


class PieceCoverage(Coverage):
    def __init__(self, channel: Channel, depths: np.ndarray) -> None:
        self.depths, self.loss = depths, channel.loss

    def strand_loss(self, failures: np.ndarray) -> np.ndarray:
        """Given float[1, DEPTHS]. The loss falls about as a power of the depth."""
        logs = np.interp(np.log(self.depths), np.log(DEPTHS), np.log(failures[0] + 1e-4), left=0)
        return np.clip(self.loss + (1 - self.loss) * np.exp(logs), 0, 1)


class PieceProbe(Probe):
    def __init__(self, channel: Channel, length: int, primers: Primers, threads: int) -> None:
        self.primers = primers
        super().__init__(channel, length, threads)
        self.molecules = [None]

    def _pieces(
        self, strands: np.ndarray, depth: float, rng: np.random.Generator
    ) -> tuple[Clusters, np.ndarray]:
        """Each strand's pieces, trimmed and turned its way; and for each a number from 0 to 1 that mates share."""
        before, after = (
            np.tile(flank, (len(strands), 1)) for flank in (self.primers.before, self.primers.after)
        )
        oligos, channel = Reads.of(np.hstack([before, strands, after])), replace(self.channel, loss=0.0)
        batches, owners, lots = [], [], []
        for reads, origins, backward in draw_directed(oligos, channel, depth, rng):
            turned = reads.take(np.arange(len(reads)), backward)
            batches.append(replace(turned, flags=(backward * REVERSED).astype(np.uint8)))
            owners.append(origins)
            lots.append(np.resize(rng.random(len(reads) // (1 + channel.library.paired)), len(reads)))
        order = np.argsort(origins := np.concatenate(owners), kind="stable")
        raw = Clusters(
            Reads.join(batches).take(order), offsets_of(np.bincount(origins, minlength=len(strands)))
        )
        found, (head, tail) = align_pieces(raw, Reads.of(strands)), (before.shape[1], after.shape[1])
        pieces = raw.reads.cut(
            np.arange(len(order)), found.clipped[:, 0], raw.reads.lengths - found.clipped[:, 1]
        )
        pieces.flags[(found.starts > 0) | (np.minimum(found.clipped[:, 0], head) < _SEEN_PRIMER)] |= (
            OPEN_START
        )
        pieces.flags[
            (found.stops < strands.shape[1]) | (np.minimum(found.clipped[:, 1], tail) < _SEEN_PRIMER)
        ] |= OPEN_END
        placed = pieces.lengths > 0
        return Clusters(pieces, raw.bounds).keep(placed), np.concatenate(lots)[order][placed]

    def _teaching_clusters(self, strands: np.ndarray, rng: np.random.Generator) -> Clusters:
        return self._pieces(strands, DEPTHS[len(DEPTHS) // 2], rng)[0]

    def _growing_clusters(
        self, strands: np.ndarray, molecules: int | None, rng: np.random.Generator
    ) -> Iterator[Clusters]:
        pieces, lots = self._pieces(strands, DEEPEST, rng)
        return (pieces.keep(lots < depth / DEEPEST) for depth in DEPTHS)
