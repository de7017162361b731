"""Find a peer's strands in a sample of clusters: where they start, what follows them, and how many there are."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads, ranges
from dnacodec.formats.peers.edit_odds import polish
from dnacodec.formats.peers.list_decoder import as_numbers
from dnacodec.formats.registry import PUBLISHED, registered
from dnacodec.formats.spec import Codec
from dnacodec.reads.clustering.distance import Pairs, distances
from dnacodec.reads.margins import are_tagged

_GUESS = ErrorModel.uniform(0.015, 0.01, 0.02)
_UNKNOWN_ERRORS = 0.04
"""Edits per base to start from where no strand is exact: between an Illumina run's and a nanopore run's."""
_READS = 8
"""Of a cluster: enough for an exact consensus more often than not."""
_LONGEST = 1500
"""A longer read is no single oligo."""
_MOST_LEAD = 64
"""Room for a primer or an adapter that trimming did not recognise."""
_ENOUGH = 6
"""Codewords that show where strands lie. Among a sample's random strands, hardly one passes for a codeword."""
_STEADY = 0.6
"""The share of strands with one length of filler from which that length is relied on."""
_MARGIN = 12
"""The highest of n indices seen leaves more than this / n of them unseen once in 100,000 runs."""
_CLEAR_MAJORITY = 0.7
"""The share of a weak check's codewords that pass a stronger one, if that is the true one."""
_SYMBOL_VALUES, _OVER_CHANCE = 64, 4
"""A wrong strand passes each symbol of a check at most once in 64 times, and hardly ever four times as often."""


@dataclass(frozen=True)
class _Sample:
    strands: Reads
    """Each cluster's consensus, then each reverse complemented."""
    closed: np.ndarray
    """Whether a read shows both its ends."""
    errors: np.ndarray
    """The mean edits per base between the consensus and its reads."""

    def windows(self, lead: int, size: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows that are long enough, and `size` bases of each from `lead` on."""
        rows = np.flatnonzero(self.strands.lengths >= lead + size)
        places = ranges(self.strands.offsets[rows] + lead, np.full(len(rows), size))
        return rows, self.strands.bases[places].reshape(len(rows), size)


def _consensuses(clusters: Clusters) -> _Sample:
    clusters = clusters.keep(clusters.reads.lengths <= _LONGEST)
    clusters = clusters.take(np.flatnonzero(clusters.sizes), most=_READS)
    reads, cut = clusters.reads, clusters.reads.flags & (OPEN_START | OPEN_END) > 0
    drafts = np.lexsort((reads.lengths * ~cut, clusters.owners))[
        clusters.bounds[1:] - 1 - (clusters.sizes - 1) // 3
    ]
    polished = polish(clusters, reads.take(drafts), _GUESS)
    strands = Reads.of([row[:length] for row, length in zip(polished.strands, polished.lengths, strict=True)])
    apart = distances(strands, reads, Pairs.of(clusters.owners, np.arange(len(reads))))[0]
    errors, rows = (
        np.bincount(clusters.owners, apart, len(clusters)) / clusters.sizes,
        np.arange(2 * len(strands)),
    )
    return _Sample(
        strands.take(rows % max(1, len(strands)), rows >= len(strands)),
        np.tile(~cut[drafts], 2),
        np.tile(errors, 2),
    )


def _among(values: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    """As `np.isin` for a sorted list. That would first seek repeats in up to 33 million addresses, for a minute."""
    if not len(ordered):
        return np.zeros(len(values), bool)
    return ordered[np.searchsorted(ordered, values) % len(ordered)] == values


def _addressed(
    codec: Codec, sample: _Sample, lead: int, addresses: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows whose strand at `lead` has one of the sorted `addresses`, and the syndromes of those strands."""
    reader, (rows, strands) = codec.reader(), sample.windows(lead, codec.strand_length)
    numbers = as_numbers(strands[:, reader.address_bases(codec)]).astype(addresses.dtype)
    known = np.flatnonzero(_among(numbers, addresses))
    return rows[known], reader.syndromes(codec, strands[known]) if len(known) else np.zeros((0, 0))


def _passing(codec: Codec, sample: _Sample, lead: int, addresses: np.ndarray) -> np.ndarray:
    """The rows with a codeword at `lead`."""
    rows, syndromes = _addressed(codec, sample, lead, addresses)
    return rows[~syndromes.any(axis=1)]


def _leads(codec: Codec) -> Iterator[int]:
    return iter(dict.fromkeys([codec.reader().usual_lead(codec), *range(_MOST_LEAD)]))


def _index_range(codec: Codec, sample: _Sample, lead: int) -> tuple[int, int]:
    """A bound on the indices, and their likeliest number."""
    reader, strands = codec.reader(), sample.windows(lead, codec.strand_length)[1]
    strands = strands[~reader.syndromes(codec, strands).any(axis=1)]
    numbers, counts = as_numbers(strands[:, reader.address_bases(codec)]), reader.index_ranges(codec)
    for count in counts[: None if len(numbers) >= _ENOUGH else 1]:
        addresses = reader.addresses(codec, count)
        seen = np.flatnonzero(_among(addresses, np.sort(numbers.astype(addresses.dtype))))
        # Indices are spread evenly, so one far above the middle one is a misread or a chance hit.
        seen = seen[seen <= 3 * np.median(seen) + 64] if len(seen) >= _ENOUGH else seen[:0]
        if len(seen) and (bound := int(seen.max() * (1 + _MARGIN / len(seen))) + 64) <= count:
            return bound, int(seen.max()) + 1
    return (counts[-1], counts[-1]) if len(seen) else (counts[0], 0)


def _first_addresses(codec: Codec) -> np.ndarray:
    reader = codec.reader()
    return np.sort(reader.addresses(codec, reader.index_ranges(codec)[0]))


def _fitting_variant(codec: Codec, sample: _Sample, lead: int, least: float) -> dict[str, Any] | None:
    """The first parameters of `codec`'s format under which `least` strands of the sample are codewords.

    Wrong strands pass a weak check too, so the codewords must be more than chance gives, or most of the clusters.
    """
    most_clusters = _CLEAR_MAJORITY * len(sample.strands) / 2  # Each is in the sample twice.
    longest = int(np.quantile(sample.strands.lengths, 0.6)) - lead if len(sample.strands) else 0
    addresses = _first_addresses(codec)
    for keys in codec.reader().variants(codec, sample.windows(lead, max(longest, 0))[1]):
        rows, syndromes = _addressed(codec.model_copy(update=keys), sample, lead, addresses)
        by_chance = _OVER_CHANCE * len(rows) / _SYMBOL_VALUES ** syndromes.shape[1]
        if np.count_nonzero(~syndromes.any(axis=1)) >= max(least, min(_ENOUGH + by_chance, most_clusters)):
            return keys
    return None


def _other_parameters(codec: Codec, sample: _Sample, lead: int, rows: np.ndarray) -> dict[str, Any] | None:
    """`rows` are the codewords of `codec`. Those of a weak check may be a stronger one's."""
    if len(rows) >= _ENOUGH:
        ours = _Sample(sample.strands.take(rows), sample.closed[rows], sample.errors[rows])
        keys = _fitting_variant(codec, ours, lead, _CLEAR_MAJORITY * len(rows))
    elif not (keys := _fitting_variant(codec, sample, lead, _ENOUGH)):
        others = (registered(name)(name=name) for name in PUBLISHED if name != codec.name)
        linear = (other for other in others if hasattr(other.reader(), "variants"))
        fits = ((other.name, _fitting_variant(other, sample, lead, _ENOUGH)) for other in linear)
        return next(({"name": name, **keys} for name, keys in fits if keys), None)
    return keys if keys and any(getattr(codec, key) != value for key, value in keys.items()) else None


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


class Placed(NamedTuple):
    placement: Placement
    seen: bool
    """Whether the sample held exact codewords. If not, `placement` is a guess that a search may yet bear out."""
    misfit: str | None
    errors: float
    """A first guess at the reads' edits per base."""


def _errors(codec: Codec, sample: _Sample, lead: int, rows: np.ndarray, addresses: np.ndarray) -> float:
    """The errors that consensus removes, plus those that leave only `rows` of the addressed strands exact."""
    strands = sample.windows(lead, codec.strand_length)[1][:, codec.reader().address_bases(codec)]
    addressed = _among(as_numbers(strands).astype(addresses.dtype), addresses).sum()
    return float(sample.errors[rows].mean() + np.log(addressed / len(rows)) / codec.strand_length)


def place(codec: Codec, clusters: Clusters) -> Placed:
    sample, addresses = _consensuses(clusters), _first_addresses(codec)
    found = {lead: _passing(codec, sample, lead, addresses) for lead in _leads(codec)}
    lead = max(found, key=lambda lead: len(found[lead]) * (len(found[lead]) >= _ENOUGH // 2))
    # Cuts may leave each direction of read a lead of its own. The longer one's rest is then a margin.
    lead = min(
        (each for each in found if len(found[each]) >= max(_ENOUGH, len(found[lead]) / 4)), default=lead
    )
    rows, seen = found[lead], len(found[lead]) >= _ENOUGH
    keys = _other_parameters(codec, sample, lead, rows)
    errors = _errors(codec, sample, lead, rows, addresses) if len(rows) else _UNKNOWN_ERRORS
    if not seen:  # The reads' usual length must do.
        rows = np.flatnonzero(sample.strands.lengths >= lead + codec.strand_length - _ENOUGH)
    lengths = sample.strands.lengths[rows[sample.closed[rows]]]
    counts = np.bincount(np.maximum(lengths - lead - codec.strand_length, 0), minlength=1)
    filler = int(counts.argmax()) if counts.max() > _STEADY * len(rows) else None
    indices = _index_range(codec, sample, lead)
    if seen and are_tagged(clusters):  # A UMI is no part of its strand, and is left to the margins.
        lead, filler = min(lead, codec.reader().usual_lead(codec)), filler and 0
    placement = Placement(lead, filler, *indices)
    return Placed(placement, seen, codec.misfit(keys) if keys else None, errors)
