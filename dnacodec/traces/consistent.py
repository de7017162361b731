"""List the codewords that have every trace as a subsequence (Abroshan's thesis, 2019, section 5.5).

Prefixes grow a symbol at a time, and each trace is matched to them greedily. A prefix is dropped
when what is left of some two traces has no common supersequence short enough, which loses no
codeword. If more than `width` prefixes remain, those that needed the fewest insertions stay.
"""

import numpy as np

from dnacodec.codes.trellis import FORBIDDEN, Trellis
from dnacodec.codes.vt.blocks import BlockVTCode
from dnacodec.codes.vt.words import WordLists
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Clusters, offsets_of
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel

_PARTNERS = 4
"""Each trace is paired with this many before it, which keeps the cost linear in the traces."""
_TOO_LONG = 2**30


@kernel
def matched_length(word: np.ndarray, trace: np.ndarray) -> int:
    """How many symbols from the start of `trace` are a subsequence of `word`."""
    count = 0
    for symbol in word:
        count += count < len(trace) and trace[count] == symbol
    return count


@kernel
def _strike_unexplained(
    words: np.ndarray, symbols: np.ndarray, offsets: np.ndarray, owners: np.ndarray, explained: np.ndarray
) -> None:
    for row in range(len(owners)):
        trace = symbols[offsets[row] : offsets[row + 1]]
        if matched_length(words[owners[row]], trace) < len(trace):
            explained[owners[row]] = False


def explains(words: np.ndarray, clusters: Clusters) -> np.ndarray:
    """Whether row i of uint8[clusters, length] has every trace of cluster i as a subsequence."""
    if len(words) != len(clusters):
        raise InputError(f"{len(words)} words were given for {len(clusters)} clusters; give one for each")
    explained = np.ones(len(clusters), bool)
    _strike_unexplained(words, clusters.reads.bases, clusters.reads.offsets, clusters.owners, explained)
    return explained


@kernel
def _fill_needed(first: np.ndarray, second: np.ndarray, reach: int, needed: np.ndarray) -> None:
    """needed[i, j - i + reach + 1] = the shortest common supersequence of first[i:] and second[j:]."""
    for i in range(len(first), -1, -1):
        for j in range(min(len(second), i + reach), max(0, i - reach) - 1, -1):
            band = j - i + reach + 1
            if i == len(first) or j == len(second):
                needed[i, band] = len(first) - i + len(second) - j
            elif first[i] == second[j]:
                needed[i, band] = needed[i + 1, band] + 1
            else:
                needed[i, band] = min(needed[i + 1, band - 1], needed[i, band + 1]) + 1


@kernel
def _log_embeddings(word: np.ndarray, trace: np.ndarray) -> float:
    """The log of the number of deletion patterns that turn `word` into `trace`."""
    deletions = len(word) - len(trace)
    ways = np.zeros(deletions + 1)
    ways[0] = 1.0
    for position in range(len(word)):
        for lost in range(deletions, -1, -1):
            matched = 0 <= position - lost < len(trace) and trace[position - lost] == word[position]
            ways[lost] = ways[lost] * matched + (ways[lost - 1] if lost else 0.0)
    return np.log(ways[-1])


@kernel
def _keep_best(matched: np.ndarray, count: int, width: int, kept: np.ndarray) -> None:
    """List in `kept` the `width` of `count` children with the most symbols `matched`, in their order."""
    level, room = 0, width
    for child in range(count):
        level = max(level, matched[child])
    while count > width:
        tied = 0
        for child in range(count):
            tied += matched[child] == level
        if tied >= room:
            break
        level, room = level - 1, room - tied
    taken = 0
    for child in range(count):
        if count <= width or matched[child] > level or (matched[child] == level and room > 0):
            room -= matched[child] == level
            kept[taken] = child
            taken += 1


@kernel
def _search(
    symbols: np.ndarray, offsets: np.ndarray, machine: np.ndarray, history: np.ndarray
) -> tuple[int, bool]:
    """Fill history[position, prefix] with parent * q + symbol: the words found, and whether that is all."""
    length, _, alphabet = machine.shape
    traces, width, reach = len(offsets) - 1, history.shape[1], 0
    for trace in range(traces):
        if offsets[trace + 1] - offsets[trace] > length:
            return 0, True
        reach = max(reach, length - (offsets[trace + 1] - offsets[trace]))
    needed = np.full((traces, _PARTNERS, length + 1, 2 * reach + 3), _TOO_LONG, np.int32)
    for trace in range(traces):
        for back in range(min(trace, _PARTNERS)):
            partner = symbols[offsets[trace - back - 1] : offsets[trace - back]]
            _fill_needed(symbols[offsets[trace] : offsets[trace + 1]], partner, reach, needed[trace, back])
    # A prefix is a row: the symbols matched of each trace, then the state, then parent * q + symbol.
    prefixes, children = (
        np.zeros((width, traces + 2), np.int64),
        np.zeros((width * alphabet, traces + 2), np.int64),
    )
    matched, kept = np.zeros(width * alphabet, np.int64), np.zeros(width, np.int64)
    count, complete = 1, True
    for position in range(length):
        born, left = 0, length - 1 - position
        for parent in range(count):
            for symbol in range(alphabet):
                child = children[born]
                child[traces], child[-1] = (
                    machine[position, prefixes[parent, traces], symbol],
                    parent * alphabet + symbol,
                )
                alive, trace, matched[born] = child[traces] != FORBIDDEN, 0, 0
                while alive and trace < traces:
                    at, size = prefixes[parent, trace], offsets[trace + 1] - offsets[trace]
                    at += at < size and symbols[offsets[trace] + at] == symbol
                    alive = size - at <= left
                    for back in range(min(trace, _PARTNERS)):
                        alive = (
                            alive
                            and needed[trace, back, at, child[trace - back - 1] - at + reach + 1] <= left
                        )
                    child[trace] = at
                    matched[born] += at
                    trace += 1
                born += alive
        _keep_best(matched, born, width, kept)
        count, complete = min(born, width), complete and born <= width
        for prefix in range(count):
            history[position, prefix] = children[kept[prefix], -1]
            for column in range(traces + 1):
                prefixes[prefix, column] = children[kept[prefix], column]
    return count, complete


@kernel
def _search_all(
    symbols: np.ndarray,
    offsets: np.ndarray,
    bounds: np.ndarray,
    machine: np.ndarray,
    history: np.ndarray,
    words: np.ndarray,
    scores: np.ndarray,
    sizes: np.ndarray,
    complete: np.ndarray,
) -> int:
    """Search clusters until `words` may overflow; the number of clusters done."""
    filled = 0
    for cluster in range(len(sizes)):
        if filled + history.shape[1] > len(words):
            return cluster
        own = offsets[bounds[cluster] : bounds[cluster + 1] + 1]
        if len(own) > 1:
            sizes[cluster], complete[cluster] = _search(symbols, own, machine, history)
        for last in range(sizes[cluster]):
            prefix, word = last, words[filled]
            for position in range(len(word) - 1, -1, -1):
                step = history[position, prefix]
                prefix, word[position] = step // machine.shape[2], step % machine.shape[2]
            for trace in range(len(own) - 1 if sizes[cluster] > 1 else 0):
                scores[filled] += _log_embeddings(word, symbols[own[trace] : own[trace + 1]])
            filled += 1
    return len(sizes)


@checked(machine="int[length, states, alphabet]")
def list_decode(
    clusters: Clusters, machine: np.ndarray | BlockVTCode | Trellis, width: int = 256
) -> WordLists:
    """Traces with deletions in; out, every word of a code that explains them, the likeliest first.

    A list is marked incomplete if more than `width` prefixes were ever alive, or if its cluster is empty.

    Args:
        clusters: The traces of each word.
        machine: A `BlockVTCode`, a `Trellis`, or any int[length, states, alphabet] that holds the state after
            each symbol, or -1 where the symbol is forbidden. Words start in state 0.
        width: The most prefixes kept.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import BlockVTCode
        >>> from dnacodec.traces import Clusters, list_decode
        >>> code = BlockVTCode.uniform(blocks=2, block_length=7)
        >>> word = code.encode([[1, 0, 1, 1, 0, 0, 1, 0]])
        >>> traces = Clusters.of([[np.delete(word, [0, 3]), np.delete(word, [8, 11])]])
        >>> list_decode(traces, code.machine).only().equal(word).tolist()
        [True]
    """
    if width < 1:
        raise InputError(f"the list's width is {width}; use 1 or more")
    if not isinstance(machine, np.ndarray):
        machine = machine.next_state if isinstance(machine, Trellis) else machine.machine
    machine, reads = np.ascontiguousarray(machine, np.int32), clusters.reads
    if machine.ndim != 3 or machine.min(initial=0) < -1 or machine[:-1].max(initial=0) >= machine.shape[1]:
        raise InputError("give a machine of shape (length, states, alphabet), whose steps are states or -1")
    sizes, complete = np.zeros(len(clusters), np.int64), np.zeros(len(clusters), bool)
    history = np.empty((len(machine), width), np.int64)
    found, done = [np.empty((0, len(machine)), np.uint8)], 0
    while done < len(clusters):
        room = len(clusters) - done + 4 * width
        words, scores = np.empty((room, len(machine)), np.uint8), np.zeros(room)
        results = words, scores, sizes[done:], complete[done:]
        count = _search_all(reads.bases, reads.offsets, clusters.bounds[done:], machine, history, *results)
        owners = np.repeat(np.arange(count), sizes[done : done + count])
        found.append(words[np.lexsort((-scores[: len(owners)], owners))])
        done += count
    return WordLists(np.concatenate(found), offsets_of(sizes), complete)
