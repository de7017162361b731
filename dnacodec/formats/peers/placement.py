"""Find a peer's strands in a sample of clusters: where they start, what follows them, and how many there are."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dnacodec.formats.peers.list_decoder import as_numbers
from dnacodec.formats.recognition import MOST_LEAD, Survey
from dnacodec.formats.spec import Codec
from dnacodec.reads.margins import are_tagged

_UNKNOWN_ERRORS = 0.04
"""Edits per base to start from where no strand is exact: between an Illumina run's and a nanopore run's."""
_ENOUGH = 6
"""Codewords that show where strands lie. Among a sample's random strands, hardly one passes for a codeword."""
_STEADY = 0.6
"""The share of strands with one length of filler from which that length is relied on."""
_MARGIN = 12
"""The highest of n indices seen leaves more than this / n of them unseen once in 100,000 runs."""


def among(values: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    """As `np.isin` for a sorted list. That would first seek repeats in up to 33 million addresses, for a minute."""
    if not len(ordered):
        return np.zeros(len(values), bool)
    return ordered[np.searchsorted(ordered, values) % len(ordered)] == values


def _passing(codec: Codec, sample: Survey, lead: int, addresses: np.ndarray) -> np.ndarray:
    """The rows with a codeword at `lead`, whose address is one of the sorted `addresses`."""
    reader, (rows, strands) = codec.reader(), sample.windows(lead, codec.strand_length)
    numbers = as_numbers(strands[:, reader.address_bases(codec)]).astype(addresses.dtype)
    known = np.flatnonzero(among(numbers, addresses))
    return rows[known[~reader.syndromes(codec, strands[known]).any(axis=1)] if len(known) else known]


def _leads(codec: Codec) -> Iterator[int]:
    return iter(dict.fromkeys([codec.reader().usual_lead(codec), *range(MOST_LEAD)]))


def _index_range(codec: Codec, sample: Survey, lead: int) -> tuple[int, int]:
    """A bound on the indices, and their likeliest number."""
    reader, strands = codec.reader(), sample.windows(lead, codec.strand_length)[1]
    strands = strands[~reader.syndromes(codec, strands).any(axis=1)]
    numbers, counts = as_numbers(strands[:, reader.address_bases(codec)]), reader.index_ranges(codec)
    for count in counts[: None if len(numbers) >= _ENOUGH else 1]:
        addresses = reader.addresses(codec, count)
        seen = np.flatnonzero(among(addresses, np.sort(numbers.astype(addresses.dtype))))
        # Indices are spread evenly, so one far above the middle one is a misread or a chance hit.
        seen = seen[seen <= 3 * np.median(seen) + 64] if len(seen) >= _ENOUGH else seen[:0]
        if len(seen) and (bound := int(seen.max() * (1 + _MARGIN / len(seen))) + 64) <= count:
            return bound, int(seen.max()) + 1
    return (counts[-1], counts[-1]) if len(seen) else (counts[0], 0)


def _first_addresses(codec: Codec) -> np.ndarray:
    reader = codec.reader()
    return np.sort(reader.addresses(codec, reader.index_ranges(codec)[0]))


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
    rows: np.ndarray
    """Those of the survey that are codewords."""
    errors: float
    """A first guess at the reads' edits per base."""


def _errors(codec: Codec, sample: Survey, lead: int, rows: np.ndarray, addresses: np.ndarray) -> float:
    """The errors that consensus removes, plus those that leave only `rows` of the addressed strands exact."""
    strands = sample.windows(lead, codec.strand_length)[1][:, codec.reader().address_bases(codec)]
    addressed = among(as_numbers(strands).astype(addresses.dtype), addresses).sum()
    return float(sample.errors[rows].mean() + np.log(addressed / len(rows)) / codec.strand_length)


def place(codec: Codec, sample: Survey) -> Placed:
    addresses = _first_addresses(codec)
    found = {lead: _passing(codec, sample, lead, addresses) for lead in _leads(codec)}
    lead = max(found, key=lambda lead: len(found[lead]) * (len(found[lead]) >= _ENOUGH // 2))
    # Cuts may leave each direction of read a lead of its own. The longer one's rest is then a margin.
    lead = min(
        (each for each in found if len(found[each]) >= max(_ENOUGH, len(found[lead]) / 4)), default=lead
    )
    rows, seen = found[lead], len(found[lead]) >= _ENOUGH
    errors = _errors(codec, sample, lead, rows, addresses) if len(rows) else _UNKNOWN_ERRORS
    if not seen:  # The reads' usual length must do.
        rows = np.flatnonzero(sample.strands.lengths >= lead + codec.strand_length - _ENOUGH)
    lengths = sample.strands.lengths[rows[sample.closed[rows]]]
    counts = np.bincount(np.maximum(lengths - lead - codec.strand_length, 0), minlength=1)
    filler = int(counts.argmax()) if counts.max() > _STEADY * len(rows) else None
    indices = _index_range(codec, sample, lead)
    if seen and are_tagged(sample.clusters):  # A UMI is no part of its strand, and is left to the margins.
        lead, filler = min(lead, codec.reader().usual_lead(codec)), filler and 0
    placement = Placement(lead, filler, *indices)
    return Placed(placement, seen, found[lead], errors)
