"""Read a label from copies that are each too noisy: pick out the clusters that begin as labels do, then
search them together."""

from dataclasses import dataclass

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import Clusters
from dnacodec.core.threads import map_ranges
from dnacodec.formats.native.identify.joint_copies import Limits, search_copies
from dnacodec.formats.native.identify.label_search import (
    LABEL_LIKE,
    Sightings,
    fitting_codes,
    from_the_start,
    least_runs_first,
    run_rates,
)
from dnacodec.formats.native.identify.prior import label_prior
from dnacodec.formats.native.label import NONCE_BITS
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.clustering.pieces.pileup import as_whole_reads, in_pieces

_MODEL = ErrorModel.uniform(0.1, 0.04, 0.08)
"""Wide enough for any run that the data survives; for cleaner reads it only understates the evidence."""
_READS = 8
"""Of a cluster. They show a label's start at 40% errors."""
_SEVERAL_READS = 3
"""Smaller clusters are ranked apart, since so many of them lack runs by chance."""
_SMALL_READS, _LARGE_READS = 500, 1600
"""The reads of small and of large clusters that are searched, for 0.4 and 0.2 s. Labels are at least a thousandth
of most pools, and their lack of runs puts several among these even in single reads with 20% errors."""
_FEW_RUNS, _BLIND_DEPTH = 0.035, 4
"""Where most reads have fewer runs of three per base, the data has none either. Runs then do not point to the
labels, so this many times more is searched."""
_STRETCH = 0.3
"""How far a read's length may be from its strand's."""
_TRIPLES_PER_EDIT = 0.1
"""The runs of three that errors add to a label, per edit between two of its reads, with room to spare."""
_SCREEN = Limits(beam=32, margin=10, give_up=4)
"""Room for the likely nonces. A strand that is no label is dropped after some 20 bases."""
_TASK_CLUSTERS = 128
_SUSPECT, STRONG = 4.0, 22.0
"""The bits from which a cluster joins the search, and from which chance hardly explains it in a sample."""
_MOST_COPIES, _MOST_JOINT_READS = 32, 128
_COPY_ODDS = 2.0**-6
"""That a suspect is a label. Its first bases, which made it a suspect, are counted again from there."""
_JOINT, _LAST_RESORT = Limits(128, 30, 16), Limits(4096, 44, 20)
"""The second is only for the copies that are surely labels, and costs about half a second."""
_LAST_RESORT_READS = 24
_BELIEVED = 12.0
"""The evidence, in bits, at which a message is believed. The data strands test it next."""
_OWN_ODDS = 16.0
"""The odds from which a copy is taken to carry the message that was found."""


@dataclass(frozen=True)
class Suspect:
    """A cluster whose first bases look like a label's."""

    bits: float
    code: TreeCode
    nonce: int
    cluster: Clusters
    """Turned the way that the label reads."""


def _could_be_labels(clusters: Clusters, triples: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Reads that agree with each other have few errors, so their runs of three are the strand's own."""
    firsts = clusters.bounds[rows]
    apart = distances(clusters.reads, clusters.reads, Pairs.of(firsts, firsts + 1))[0]
    return triples[rows] < LABEL_LIKE + _TRIPLES_PER_EDIT * apart


def label_like(clusters: Clusters, depth: int) -> Clusters:
    """The small and the large clusters with the fewest runs of three. `depth` multiplies their number."""
    rates, broken, sizes = run_rates(clusters), in_pieces(clusters), clusters.sizes
    fits = np.any([broken, *(fits for _, fits in fitting_codes(rates, _STRETCH))], axis=0)
    rows = []
    if fits.any() and np.median(rates[fits, 1]) < _FEW_RUNS:
        depth *= _BLIND_DEPTH
    for several, reads in ((True, depth * _LARGE_READS), (False, depth * _SMALL_READS)):
        best = least_runs_first(np.flatnonzero(fits & ((sizes >= _SEVERAL_READS) == several)), rates, sizes)[
            :reads
        ]
        if several:
            best = best[broken[best] | _could_be_labels(clusters, rates[:, 1], best)]
        rows.append(best[np.cumsum(np.minimum(sizes[best], _READS)) <= reads])
    chosen = clusters.take(np.concatenate(rows))
    # A read beside a primer may be too noisy to stitch, and still do by itself.
    pieces = chosen.take(np.flatnonzero(in_pieces(chosen)))
    return Clusters.join([as_whole_reads(chosen, _READS), pieces])


def _opened(clusters: Clusters) -> Clusters:
    return from_the_start(clusters).take(np.arange(len(clusters)), most=_READS)


def _usual_length(clusters: Clusters) -> float:
    return max(1.0, float(np.median(clusters.reads.lengths)))


def suspects_among(clusters: Clusters, threads: int) -> list[Suspect]:
    """Try each cluster as each kind of label, both ways round."""
    found: list[Suspect] = []
    for code, fits in fitting_codes(run_rates(clusters), _STRETCH):
        if not len(rows := np.flatnonzero(fits)):
            continue
        turned = clusters.take(np.tile(rows, 2), np.arange(2 * len(rows)) >= len(rows))
        prior = label_prior(_usual_length(turned), nonce_known=False)

        def screen(start: int, stop: int, given: tuple = (turned, code, prior)) -> list[Suspect]:
            part, code, prior = given[0].part(start, stop), *given[1:]
            read = search_copies(_opened(part), _MODEL, code, prior, _SCREEN)
            nonces = read.messages[:, :NONCE_BITS] @ (1 << np.arange(NONCE_BITS))
            return [
                Suspect(float(read.peaks[row]), code, int(nonces[row]), part.take(np.array([row])))
                for row in np.flatnonzero(read.peaks >= _SUSPECT)
            ]

        found += [each for part in map_ranges(screen, len(turned), _TASK_CLUSTERS, threads) for each in part]
    return sorted(found, key=lambda suspect: -suspect.bits)


def _read_together(
    suspects: list[Suspect], limits: Limits, reads: int, sightings: Sightings
) -> list[Suspect]:
    """Search the first suspects, which share a code, and give those that carry the message found."""
    sizes = np.cumsum([min(_READS, len(suspect.cluster.reads)) for suspect in suspects[:_MOST_COPIES]])
    if not (suspects := suspects[: np.count_nonzero(sizes <= reads)]):
        return []
    code, nonces = suspects[0].code, np.array([suspect.nonce for suspect in suspects])
    copies = Clusters.join([suspect.cluster for suspect in suspects])
    prior = label_prior(_usual_length(copies), nonce_known=True)
    read = search_copies(_opened(copies), _MODEL, code, prior, limits, nonces, _COPY_ODDS)
    if read.evidence[0] < _BELIEVED:
        return []
    own = [suspect for suspect, odds in zip(suspects, read.odds, strict=True) if odds >= _OWN_ODDS]
    for suspect in own:
        read.messages[0, :NONCE_BITS] = suspect.nonce >> np.arange(NONCE_BITS) & 1
        sightings.add(code, code.encode(read.messages)[0], from_the_start(suspect.cluster).reads)
    return own


def combine(suspects: list[Suspect], sightings: Sightings) -> None:
    """Add the labels that the suspects show together. They may be of several pools, so the rest try again."""
    for code in dict.fromkeys(suspect.code for suspect in suspects):
        left = sorted((each for each in suspects if each.code is code), key=lambda each: -each.bits)
        while own := _read_together(left, _JOINT, _MOST_JOINT_READS, sightings) or _read_together(
            [each for each in left if each.bits >= STRONG and not sightings],
            _LAST_RESORT,
            _LAST_RESORT_READS,
            sightings,
        ):
            left = [each for each in left if not any(each is taken for taken in own)]
