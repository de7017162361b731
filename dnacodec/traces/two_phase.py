"""The two-phase decoder of block-VT codes (Abroshan, Venkataramanan, Dolecek and Guillén i Fàbregas, 2019).

Phase 1 looks for a clean copy of each block among the traces, and aligns the others to it. Phase 2
repairs the runs of congested blocks, those with no clean copy, from a trace with one deletion in each.
"""

import numpy as np

from dnacodec.codes.vt.blocks import BlockVTCode
from dnacodec.codes.vt.syndrome import repair, syndrome_of
from dnacodec.codes.vt.words import Recovered
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Clusters, offsets_of, ranges
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel
from dnacodec.traces.consistent import list_decode, matched_length

_RECOVERED, _CONGESTED, _CONTRADICTED = range(3)
_STARTS, _ENDS = range(2)
_NO_FIT = 2**40


@kernel
def _align(
    block: np.ndarray,
    symbols: np.ndarray,
    offsets: np.ndarray,
    windows: np.ndarray,
    after: int,
    spans: np.ndarray,
) -> int:
    """Fit each trace to a candidate `block` that has `after` symbols after it: the insertions in all.

    Trace j may start the block from windows[j, 0] to windows[j, 1]. It takes the rightmost start that
    needs the fewest insertions, and its start and end go to spans[:, j].
    """
    total = 0
    for trace in range(len(windows)):
        fewest, end = _NO_FIT, offsets[trace + 1]
        for start in range(windows[trace, 1], windows[trace, 0] - 1, -1):
            matched = matched_length(block, symbols[start:end])
            if len(block) - matched < fewest and end - start - matched <= after:
                fewest = len(block) - matched
                spans[_STARTS, trace], spans[_ENDS, trace] = start, start + matched
        if fewest == _NO_FIT:
            return _NO_FIT
        total += fewest
    return total


@kernel
def _phase_one(
    symbols: np.ndarray,
    offsets: np.ndarray,
    edges: np.ndarray,
    syndromes: np.ndarray,
    alphabet: int,
    word: np.ndarray,
    verdicts: np.ndarray,
    cuts: np.ndarray,
) -> None:
    """Fill in the clean blocks of `word`, and cuts[trace, block], where they start and end in `symbols`."""
    traces, congested = len(cuts), 0
    windows, spans = np.zeros((traces, 2), np.int64), np.zeros((2, traces), np.int64)
    for trace in range(traces):
        cuts[trace, 0], cuts[trace, -1] = offsets[trace], offsets[trace + 1]
    for block in range(len(syndromes)):
        start, size, after = edges[block], edges[block + 1] - edges[block], edges[-1] - edges[block + 1]
        for trace in range(traces):
            known = cuts[trace, block - congested]
            windows[trace, 0] = max(known, offsets[trace + 1] - size - after)
            windows[trace, 1] = min(known + start - edges[block - congested] - congested, offsets[trace + 1])
        fewest = _NO_FIT
        for trace in range(traces):
            for at in range(min(windows[trace, 1], offsets[trace + 1] - size), windows[trace, 0] - 1, -1):
                candidate = symbols[at : at + size]
                if syndrome_of(candidate, alphabet) != syndromes[block]:
                    continue
                # Most traces offer the same copy.
                if fewest < _NO_FIT and matched_length(candidate, word[start : start + size]) == size:
                    continue
                insertions = _align(candidate, symbols, offsets, windows, after, spans)
                if insertions < fewest:
                    fewest = insertions
                    for position in range(size):
                        word[start + position] = candidate[position]
                    for other in range(traces):
                        cuts[other, block], cuts[other, block + 1] = (
                            spans[_STARTS, other],
                            spans[_ENDS, other],
                        )
        verdicts[block] = _CONGESTED if fewest == _NO_FIT else _RECOVERED
        congested = congested + 1 if fewest == _NO_FIT else 0


@kernel
def _phase_two(
    symbols: np.ndarray,
    edges: np.ndarray,
    syndromes: np.ndarray,
    alphabet: int,
    word: np.ndarray,
    cuts: np.ndarray,
    first: int,
    last: int,
) -> int:
    """Repair the congested blocks `first` to `last`, and give the verdict on them."""
    for source in range(len(cuts)):
        at = cuts[source, first]
        if cuts[source, last] - at != edges[last] - edges[first] - (last - first):
            continue
        for block in range(first, last):
            target = word[edges[block] : edges[block + 1]]
            if not repair(symbols[at : at + len(target) - 1], alphabet, syndromes[block], target):
                return _CONTRADICTED
            at += len(target) - 1
        for trace in range(len(cuts)):
            piece = symbols[cuts[trace, first] : cuts[trace, last]]
            if matched_length(word[edges[first] : edges[last]], piece) < len(piece):
                return _CONTRADICTED
        return _RECOVERED
    return _CONGESTED


@kernel
def _decode_all(
    symbols: np.ndarray,
    offsets: np.ndarray,
    bounds: np.ndarray,
    edges: np.ndarray,
    syndromes: np.ndarray,
    alphabet: int,
    words: np.ndarray,
    verdicts: np.ndarray,
    all_cuts: np.ndarray,
) -> None:
    for cluster in range(len(words)):
        low, high = bounds[cluster], bounds[cluster + 1]
        if low == high:
            continue
        word, verdict, cuts = words[cluster], verdicts[cluster], all_cuts[low:high]
        _phase_one(symbols, offsets[low : high + 1], edges, syndromes, alphabet, word, verdict, cuts)
        run = 0
        for block in range(len(verdict) + 1):
            if block < len(verdict) and verdict[block] == _CONGESTED:
                run += 1
            elif run:
                outcome = _phase_two(symbols, edges, syndromes, alphabet, word, cuts, block - run, block)
                for member in range(block - run, block):
                    verdict[member] = outcome
                run = 0


def _possible_traces(clusters: Clusters, code: BlockVTCode) -> Clusters:
    """Without the reads that deletions cannot have made: too long, or with a foreign symbol."""
    reads = clusters.reads
    possible = reads.lengths <= code.length
    foreign = np.flatnonzero(reads.bases >= code.alphabet)
    possible[np.searchsorted(reads.offsets, foreign, "right") - 1] = False
    return clusters if possible.all() else clusters.keep(possible)


def _guess(
    clusters: Clusters,
    code: BlockVTCode,
    longest: int,
    words: np.ndarray,
    verdicts: np.ndarray,
    cuts: np.ndarray,
) -> None:
    """Give each unresolved run of up to `longest` blocks the likeliest filling that fits all traces."""
    changes = np.diff(verdicts == _CONGESTED, axis=1, prepend=False, append=False)
    owners, borders = (column.reshape(-1, 2) for column in np.nonzero(changes))
    for first, last in np.unique(borders[borders[:, 1] - borders[:, 0] <= longest], axis=0):
        chosen = owners[(borders == (first, last)).all(axis=1), 0]
        sizes, start, stop = clusters.sizes[chosen], code.edges[first], code.edges[last]
        rows = ranges(clusters.bounds[chosen], sizes)
        origins = clusters.reads.offsets[rows]
        pieces = clusters.reads.cut(rows, cuts[rows, first] - origins, cuts[rows, last] - origins)
        found = list_decode(Clusters(pieces, offsets_of(sizes)), code.machine[start:stop]).first()
        words[chosen, start:stop] = found.words
        verdicts[chosen[found.ok], first:last] = _RECOVERED


@checked()
def decode_two_phase(clusters: Clusters, code: BlockVTCode, guess: int = 0) -> Recovered:
    """The decoder of Abroshan et al. (2019): traces with deletions in, hard decisions out.

    The result's `words` is uint8[clusters, code.length], and a decoded word has every trace as a subsequence.

    Args:
        clusters: The traces of each word.
        code: The block-VT code, or a `VTCode` for a single block.
        guess: With i above 0, this is the i-guess decoder of Abroshan's thesis (2019, section 5.5). It fills in
            the lost symbols of unresolvable runs of up to i blocks by search.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import FixedEdits
        >>> from dnacodec.codes import BlockVTCode
        >>> from dnacodec.traces import decode_two_phase
        >>> code, rng = BlockVTCode.uniform(blocks=5, block_length=12), np.random.default_rng(0)
        >>> words = code.encode(rng.integers(2, size=(3, code.message_bits)))
        >>> decode_two_phase(FixedEdits(deletions=3).traces(words, 4, rng), code).equal(words).tolist()
        [True, True, True]
    """
    if guess < 0:
        raise InputError(f"guess is {guess}; use a number of blocks, or 0 for the published decoder")
    clusters = _possible_traces(clusters, code)
    reads, syndromes = clusters.reads, np.array([block.syndrome for block in code.blocks])
    words = np.zeros((len(clusters), code.length), np.uint8)
    verdicts = np.full((len(clusters), len(syndromes)), _CONTRADICTED, np.int8)
    cuts = np.zeros((len(reads), len(code.edges)), np.int64)
    _decode_all(
        reads.bases,
        reads.offsets,
        clusters.bounds,
        code.edges,
        syndromes,
        code.alphabet,
        words,
        verdicts,
        cuts,
    )
    if guess:
        _guess(clusters, code, guess, words, verdicts, cuts)
    return Recovered.where(words, (verdicts == _RECOVERED).all(axis=1))
