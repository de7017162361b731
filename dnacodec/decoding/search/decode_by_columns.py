"""Let the outer code decode the strands' first word, search on from it for their second, and so on to the last."""

from dataclasses import replace

import numpy as np

from dnacodec.decoding.retry_state import Batch, Retry
from dnacodec.decoding.search.candidates import Candidates
from dnacodec.decoding.search.column_search import ColumnSearch
from dnacodec.decoding.search.search_harder import undecoded, undecoded_pieces
from dnacodec.formats.strands import Strands
from dnacodec.reads.clustering.molecules import one_read_per_molecule
from dnacodec.reads.clustering.pieces.continuations import Continuations
from dnacodec.reads.clustering.pieces.joins import Ends
from dnacodec.reads.clustering.pieces.pileup import in_pieces

_FIRST_EFFORT = 2
"""For whole reads. Below it, clustering again and refitting the model still gain more."""
_CONTIG_EFFORTS = (1, 2)
"""A contig has few errors, so a wider beam gains nothing."""


def _whole_reads(state: Retry, batch: Batch) -> np.ndarray:
    rows = undecoded(state, batch)
    return rows[~in_pieces(batch.clusters)[rows]]


def decode_by_columns(state: Retry, batch: Batch) -> None:
    pool, columns, length = state.progress, state.columns, state.pool.length
    if columns is None or state.parts > 1:
        return
    whole = _whole_reads(state, batch) if state.effort >= _FIRST_EFFORT else np.empty(0, np.int64)
    broken = undecoded_pieces(batch) if state.effort in _CONTIG_EFFORTS else np.empty(0, np.int64)
    missing = pool.needed() - pool.recovered
    if len(whole) + len(broken) <= missing:
        return
    molecules = one_read_per_molecule(batch.clusters.take(whole), length)
    verified = Strands.join(pool.verified)
    contigs = Continuations(Ends(batch.clusters.take(broken), length).contigs, length)
    while True:
        heads = columns.heads(verified)
        reads, ends = contigs.after(columns.starts(heads)) if columns.known else contigs.beginnings()
        search = ColumnSearch(state.pool, columns, heads, verified, molecules, reads, state.threads)
        if (words := search.decode(state.effort, missing)) is None:
            return
        if columns.at_last:
            break
        columns.known.append(words)
    found = search.agreeing(words)
    turned = np.concatenate([np.zeros(len(whole), bool), ends & 1 > 0])[found.clusters]
    found = found.renumbered(np.concatenate([whole, broken[ends >> 1]]))
    found = replace(
        found, flipped=found.flipped ^ turned, depths=batch.clusters.sizes[found.clusters].astype(np.int32)
    )
    batch.found = Candidates.join([batch.found, found]).best_per_cluster()
    pool.add(found)
    pool.assemble(state.threads)
