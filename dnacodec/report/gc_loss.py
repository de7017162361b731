"""Strand loss against GC content, from a sample's table of depths and its pool's FASTA."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
from xopen import xopen

from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel
from dnacodec.experiments.estimates import Rate
from dnacodec.pipeline.ordering.pool_file import open_pool

DEPTHS = "depths.tsv.gz"
_PREFIX, _ZERO, _MOST_DIGITS = np.frombuffer(b"strand_", np.uint8), ord("0"), 18
_BIN_PERCENT = 2
_BYTES_AT_ONCE = 1 << 24


@kernel
def _strand_numbers(text: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """The number in each name of the form strand_7, and -1 for any other name."""
    numbers = np.full(len(spans), -1)
    for row in range(len(spans)):
        name = text[spans[row, 0] : spans[row, 1]]
        digits, named = name[len(_PREFIX) :], len(_PREFIX) < len(name) <= len(_PREFIX) + _MOST_DIGITS
        for place in range(len(_PREFIX) * named):
            named &= name[place] == _PREFIX[place]
        number = 0
        for digit in digits:
            named, number = named and _ZERO <= digit < _ZERO + 10, 10 * number + digit - _ZERO
        numbers[row] = number if named else -1
    return numbers


def strand_gc(fasta: Path) -> np.ndarray:
    """float32[total_strands]: the GC percent of each strand's payload; NaN where no record has its name."""
    pool = open_pool(fasta)
    percents = np.full(pool.label.total_strands, np.nan, np.float32)
    for oligos in pool.batches():
        bases = pool.payloads(oligos.bases)
        shares = ((bases ^ bases >> 1) & 1).sum(axis=1, dtype=np.uint16) / pool.length
        indices = _strand_numbers(oligos.records.text, oligos.records.name_spans)
        named = (indices >= 0) & (indices < len(percents))
        percents[indices[named]] = 100 * shares[named]
    return percents


def _lost(depths: Path, pool: str, total: int) -> np.ndarray:
    lost = np.ones(total, bool)
    try:
        with xopen(depths, "rb", threads=0) as table:
            if not table.readline().startswith(b"pool\tstrand\t"):
                raise ValueError("no header")
            while text := table.read(_BYTES_AT_ONCE) + table.readline():
                # With the prefix gone, pandas reads numbers and makes no string for each row.
                numbered = io.BytesIO(text.replace(b"\t" + _PREFIX.tobytes(), b"\t"))
                rows = pd.read_csv(numbered, sep="\t", header=None, dtype={0: "category", 1: int})
                lost[rows[1][rows[0] == pool]] = False
    except (ValueError, IndexError, KeyError, EOFError, OSError) as error:
        raise InputError(
            f"{depths}: is not the table of depths of {pool}; decode the sample again"
        ) from error
    return lost


def loss_by_gc(percents: np.ndarray, depths: Path, pool: str) -> dict[float, Rate]:
    """For each bin of GC, by its strands' mean percent: how many of them were not recovered."""
    named = ~np.isnan(percents)
    lost, percents = _lost(depths, pool, len(percents))[named], percents[named]
    bins = np.round(percents / _BIN_PERCENT).astype(int)
    members = (bins == number for number in np.unique(bins))
    return {float(percents[inside].mean(dtype=float)): Rate.of(lost[inside]) for inside in members}
