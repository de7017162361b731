"""Joint beam decoding with soft output, at a cost linear in the number of reads.

As in the hard search, a prefix holds a forward vector per read over a moving band, and scores their
product. Prefixes that agree in code state, last bases and rough drift are merged, and their vectors
averaged, so the beam is a lattice. A backward pass over it, with a vector per read again, weighs each link.
With one read, or with no merging, only pruning and the band keep the result from being exact.
"""

from typing import NamedTuple

import numpy as np

from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.channels.molecules import read_weight
from dnacodec.codes.sections import NO_SYMBOL, Graph, SectionCode
from dnacodec.core.arguments import checked
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters
from dnacodec.core.errors import InputError
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.lanes import LANES, load, store, total, totals
from dnacodec.core.prng import mix
from dnacodec.traces.drift import MOST_BYTES, Batch, Soft, batch_of, fill, insert, lay_out, normalised

MOST_READS = 32
"""Further reads of a cluster are ignored."""
_GAP = 4
"""The zeros between vectors, and so the most insertions before one base."""
_FLOOR = np.float32(1e-9)
_LEAST_FIT = np.float32(1e-7)
_BINS = 512
_PARENT, _CHILD, _EDGE = range(3)
_NODE_BITS, _PLACE_BITS = 24, 8


@checked()
class Search(NamedTuple):
    """How widely `decode_beam` searches. Its time and memory grow with `beam` times `band`.

    Args:
        beam: The most prefixes kept.
        history: How many last bases must agree for a merge, up to 15.
        band: The drifts kept for each read, a multiple of 16.
        margin: Prefixes this many bits behind the best are dropped, up to 60.
        doubt: The share of the output that is spread over all values, for what was pruned.
        correlation: How far reads share their errors, from 0 to 1.
        reach: Prefixes merge only if their mean drifts fall into the same interval of this width.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import DaveyMacKay
        >>> from dnacodec.codes import convolutional_code
        >>> from dnacodec.traces import Clusters, Search, decode_beam
        >>> code = convolutional_code([[0b101, 0b111]], symbols=8)
        >>> strand = code.encode(np.array([[1, 0, 0, 1, 1, 0, 1, 0]]))[0]
        >>> reads = Clusters.of([[np.delete(strand, 2), np.insert(strand, 6, 0)]])
        >>> channel = DaveyMacKay(insertion=0.05, deletion=0.05)
        >>> soft = decode_beam(reads, code, channel, search=Search(beam=16, band=16))
        >>> soft.posteriors().argmax(axis=2).tolist()
        [[1, 0, 0, 1, 1, 0, 1, 0]]
    """

    beam: int = 128
    history: int = 2
    band: int = 64
    margin: float = 32.0
    doubt: float = 1e-5
    correlation: float = 0.0
    reach: float = 4.0


class _Lattice(NamedTuple):
    """Prefixes and links are numbered through the whole strand, from `first_prefix` and `first_link`."""

    forward: np.ndarray
    """float32: a vector for each prefix and read, with the insertions before the next base."""
    backward: np.ndarray
    """float32: the same for two depths."""
    weights: np.ndarray
    """float64[prefixes]: the forward weight."""
    keys: np.ndarray
    """int64[prefixes]: the last bases, the interval of the drift, and the code's node."""
    links: np.ndarray
    """int32[links, 3]: parent, child and edge."""
    first_prefix: np.ndarray
    first_link: np.ndarray
    starts: np.ndarray
    """int64[length + 1, reads]: where the band begins in `tracks`."""
    ends: np.ndarray
    """int64[reads]: where the read ends there, or -1 if its end is open."""
    tracks: np.ndarray
    ramp: np.ndarray
    """float32[band]: each lane's distance from the middle."""


class _Step(NamedTuple):
    """Scratch space for one depth, with a row for each link that it could have."""

    fits: np.ndarray
    """float32[links, reads, 4]: by parent and base going forward, by link going back."""
    drifts: np.ndarray
    """float64[beam]: each prefix's mean lane, added up over the reads."""
    gains: np.ndarray
    child_weights: np.ndarray
    child_keys: np.ndarray
    table: np.ndarray
    """int64[a power of two]: hash slots, then histogram bins, then each child's number."""
    futures: np.ndarray
    """float64[2, beam]: the backward weights of two depths."""


@inlined
def _at(band: int, vector: int) -> int:
    return _GAP + vector * (band + _GAP)


@inlined
def _track(lattice: _Lattice, position: int, read: int, base: int) -> int:
    return (4 * read + base) * lattice.tracks.shape[2] + lattice.starts[position, read]


@inlined
def _prior(graph: Graph, priors: np.ndarray, position: int, edge: int) -> float:
    symbol = graph.symbols[position]
    return 1.0 if symbol == NO_SYMBOL else priors[symbol, graph.edges[edge, 3]]


@inlined
def _open(lattice: _Lattice, batch: Batch, cluster: int, reads: int) -> None:
    band, length = len(lattice.ramp), len(lattice.starts) - 1
    for read in range(reads):
        row, at = batch.bounds[cluster] + read, _at(band, read)
        flags, count, first = batch.flags[row], batch.offsets[row + 1] - batch.offsets[row], band
        if flags & OPEN_START and not flags & OPEN_END:
            first += int(length * (1 - batch.deletion) / (1 - batch.insertion) + 0.5) - count
        lay_out(batch, row, first, lattice.tracks[read])
        lattice.starts[0, read], lattice.ends[read] = band // 2, -1 if flags & OPEN_END else first + count
        fill(lattice.forward, at, band, 1.0 if flags & OPEN_START else _FLOOR)
        lattice.forward[at + band // 2] = 1.0
        insert(lattice.forward, at, band, 1, batch.insertion, _GAP)
    lattice.weights[0], lattice.keys[0], lattice.first_prefix[1] = 1.0, 0, 1


@inlined
def _fit_bases(lattice: _Lattice, step: _Step, batch: Batch, position: int, read: int, reads: int) -> None:
    """How well each prefix and next base fit this read. Also move the band towards the beam's mean."""
    band, span, tracks = len(lattice.ramp), lattice.tracks.shape[2], lattice.tracks
    first, track, zero = (
        lattice.first_prefix[position],
        _track(lattice, position, read, 0),
        load(tracks, 0) * 0.0,
    )
    mean = mass = 0.0
    for prefix in range(first, lattice.first_prefix[position + 1]):
        at, a, c, g, t = _at(band, prefix * reads + read), zero, zero, zero, zero
        whole = moment = zero
        for lane in range(0, band, LANES):
            vector = load(lattice.forward, at + lane)
            a = a + vector * (load(tracks, track + lane) + batch.deletion)
            c = c + vector * (load(tracks, track + span + lane) + batch.deletion)
            g = g + vector * (load(tracks, track + 2 * span + lane) + batch.deletion)
            t = t + vector * (load(tracks, track + 3 * span + lane) + batch.deletion)
            whole, moment = whole + vector, moment + vector * load(lattice.ramp, lane)
        drift = total(moment) / total(whole)
        step.drifts[prefix - first] = drift + (step.drifts[prefix - first] if read else 0.0)
        mean, mass = mean + drift * lattice.weights[prefix], mass + lattice.weights[prefix]
        sums = totals(a, c, g, t)
        for base in range(4):
            step.fits[prefix - first, read, base] = sums[base] + _LEAST_FIT
    lattice.starts[position + 1, read] = lattice.starts[position, read] + 1 + (mean > mass) - (mean < -mass)


@inlined
def _branch(
    lattice: _Lattice,
    step: _Step,
    graph: Graph,
    priors: np.ndarray,
    position: int,
    reads: int,
    search: Search,
    temper: float,
) -> tuple[int, int]:
    """Link each prefix to its children, equal ones merged. Returns the numbers of links and children."""
    first, stop = lattice.first_prefix[position], lattice.first_prefix[position + 1]
    links, count, children, slots = lattice.links[lattice.first_link[position] :], 0, 0, 8
    while slots < 2 * (stop - first) * (len(step.gains) // step.futures.shape[1]):
        slots *= 2
    for slot in range(slots):
        step.table[slot] = -1
    # One read's vector can hold any mixture of pasts, so merging loses nothing.
    mask, per_lane = ((1 << 2 * search.history) - 1, 1 / (reads * search.reach)) if reads > 1 else (0, 0.0)
    for prefix in range(first, stop):
        node, history = (
            lattice.keys[prefix] & (1 << _NODE_BITS) - 1,
            lattice.keys[prefix] >> _NODE_BITS + _PLACE_BITS,
        )
        place = np.int64(np.rint(step.drifts[prefix - first] * per_lane)) & (1 << _PLACE_BITS) - 1
        for edge in range(graph.first_edge[position, node], graph.first_edge[position, node + 1]):
            base, gain = graph.edges[edge, 2], 1.0
            for read in range(reads):
                gain *= step.fits[prefix - first, read, base]
            gain = gain if temper == 1.0 else gain**temper
            gain *= lattice.weights[prefix] * _prior(graph, priors, position, edge)
            key = (((history << 2 | base) & mask) << _PLACE_BITS | place) << _NODE_BITS | graph.edges[edge, 1]
            slot = int(np.int64(mix(np.uint64(key)) >> np.uint64(32))) & slots - 1
            while step.table[slot] >= 0 and step.child_keys[step.table[slot]] != key:
                slot = slot + 1 & slots - 1
            if step.table[slot] < 0:
                step.table[slot], step.child_keys[children], step.child_weights[children] = children, key, 0.0
                children += 1
            step.child_weights[step.table[slot]] += gain
            links[count, _PARENT], links[count, _CHILD], links[count, _EDGE] = prefix, step.table[slot], edge
            step.gains[count] = gain
            count += 1
    return count, children


@inlined
def _eighths_behind(best: float, weight: float) -> int:
    """About 8 * log2(best / weight), from the bits of the floats."""
    return min(_BINS - 1, int(np.float64(best).view(np.int64) - np.float64(weight).view(np.int64)) >> 49)


@inlined
def _select(lattice: _Lattice, step: _Step, position: int, children: int, margin: float) -> float:
    """Make the best children prefixes, with their numbers or -1 in `step.table`. Returns the best weight."""
    best, room, last = 0.0, step.futures.shape[1], int(8 * margin)
    for child in range(children):
        best = max(best, step.child_weights[child])
    if children > room:
        for rank in range(_BINS):
            step.table[rank] = 0
        for child in range(children):
            step.table[_eighths_behind(best, step.child_weights[child])] += 1
        rank = 0
        while rank < last and step.table[rank] < room:
            room, rank = room - step.table[rank], rank + 1
        last = rank
    prefix = lattice.first_prefix[position + 1]
    for child in range(children):
        rank = _eighths_behind(best, step.child_weights[child])
        keep = (rank < last) | (rank == last) & (room > 0)
        room -= rank == last
        lattice.weights[prefix], lattice.keys[prefix] = (
            step.child_weights[child] / best,
            step.child_keys[child],
        )
        step.table[child] = prefix if keep else -1
        prefix += keep
    lattice.first_prefix[position + 2] = prefix
    return best


@inlined
def _advance(
    lattice: _Lattice, step: _Step, batch: Batch, graph: Graph, position: int, reads: int, count: int
) -> None:
    """Keep the links to the new prefixes, and give each of those the weighted mean of its links' vectors."""
    band, forward, links = len(lattice.ramp), lattice.forward, lattice.links[lattice.first_link[position] :]
    first, vectors = lattice.first_prefix[position], lattice.first_prefix[position + 1 : position + 3]
    for vector in range(vectors[0] * reads, vectors[1] * reads):
        fill(forward, _at(band, vector), band, _FLOOR)
    kept = 0
    for link in range(count):
        parent, child, edge = links[link, _PARENT], step.table[links[link, _CHILD]], links[link, _EDGE]
        if child < 0:
            continue
        share, base = step.gains[link] / step.child_weights[links[link, _CHILD]], graph.edges[edge, 2]
        links[kept, _PARENT], links[kept, _CHILD], links[kept, _EDGE] = parent, child, edge
        kept += 1
        for read in range(reads):
            move = lattice.starts[position + 1, read] - lattice.starts[position, read] - 1
            source, target = _at(band, parent * reads + read) + move, _at(band, child * reads + read)
            track = _track(lattice, position, read, base) + move
            scale = np.float32(share) / step.fits[parent - first, read, base]
            for lane in range(0, band, LANES):
                moved = load(forward, source + lane) * load(lattice.tracks, track + lane)
                moved = moved + load(forward, source + lane + 1) * batch.deletion
                store(forward, target + lane, load(forward, target + lane) + moved * scale)
    lattice.first_link[position + 1] = lattice.first_link[position] + kept
    if position + 1 < len(graph.symbols):
        for vector in range(vectors[0] * reads, vectors[1] * reads):
            insert(forward, _at(band, vector), band, 1, batch.insertion, _GAP)


@inlined
def _close(lattice: _Lattice, step: _Step, reads: int, temper: float) -> float:
    """Start the backward pass where the reads end. Returns the weight of all whole codewords."""
    band, length, whole = len(lattice.ramp), len(lattice.starts) - 1, 0.0
    first, side = lattice.first_prefix[length], length & 1
    for prefix in range(lattice.first_prefix[length + 1] - first):
        future = 1.0
        for read in range(reads):
            at = _at(band, (side * step.futures.shape[1] + prefix) * reads + read)
            own, lane = (
                _at(band, (first + prefix) * reads + read),
                lattice.ends[read] - lattice.starts[length, read],
            )
            fill(lattice.backward, at, band, 1.0 if lattice.ends[read] < 0 else _LEAST_FIT)
            if 0 <= lane < band:
                lattice.backward[at + lane] = 1.0
            fit = 0.0
            for lane in range(0, band, LANES):
                fit += total(load(lattice.forward, own + lane) * load(lattice.backward, at + lane))
            future *= fit
        step.futures[side, prefix] = 1.0
        whole += lattice.weights[first + prefix] * future**temper
    return whole


@inlined
def _retreat(
    lattice: _Lattice,
    step: _Step,
    batch: Batch,
    graph: Graph,
    position: int,
    reads: int,
    link: int,
    share: float,
) -> None:
    """Carry the child's backward vectors over `link`. With no `share`, note how they fit the parent's
    forward vectors; with one, add that much of them to the parent's backward vectors."""
    band, width, side = len(lattice.ramp), step.futures.shape[1], position & 1
    parent, child, edge = (
        lattice.links[link, _PARENT],
        lattice.links[link, _CHILD],
        lattice.links[link, _EDGE],
    )
    fits, backward = step.fits[link - lattice.first_link[position]], lattice.backward
    source_slot = (1 - side) * width + child - lattice.first_prefix[position + 1]
    target_slot = side * width + parent - lattice.first_prefix[position]
    for read in range(reads):
        move = lattice.starts[position + 1, read] - lattice.starts[position, read] - 1
        source, target = _at(band, source_slot * reads + read) - move, _at(band, target_slot * reads + read)
        track, own = _track(lattice, position, read, graph.edges[edge, 2]), _at(band, parent * reads + read)
        overlap = load(lattice.ramp, 0) * 0.0
        for lane in range(0, band, LANES):
            moved = load(backward, source + lane) * load(lattice.tracks, track + lane)
            moved = moved + load(backward, source + lane - 1) * batch.deletion
            if share:
                store(
                    backward,
                    target + lane,
                    load(backward, target + lane) + moved * (np.float32(share) / fits[read, 0]),
                )
            else:
                overlap = overlap + moved * load(lattice.forward, own + lane)
        if not share:
            fits[read, 0] = total(overlap) + _LEAST_FIT


@inlined
def _step_back(
    lattice: _Lattice,
    step: _Step,
    batch: Batch,
    graph: Graph,
    priors: np.ndarray,
    position: int,
    reads: int,
    temper: float,
    out: np.ndarray,
) -> None:
    band, side, symbol = len(lattice.ramp), position & 1, graph.symbols[position]
    first, later = lattice.first_prefix[position], lattice.first_prefix[position + 1]
    futures, start, mass = step.futures[side], lattice.first_link[position], 1e-300
    for prefix in range(later - first):
        futures[prefix] = 0.0
    for link in range(start, lattice.first_link[position + 1]):
        parent, edge = lattice.links[link, _PARENT], lattice.links[link, _EDGE]
        gain, fit = step.futures[1 - side, lattice.links[link, _CHILD] - later], 1.0
        if gain > 0:
            _retreat(lattice, step, batch, graph, position, reads, link, 0.0)
            for read in range(reads):
                fit *= step.fits[link - start, read, 0]
            gain *= fit if temper == 1.0 else fit**temper
        if symbol != NO_SYMBOL:
            out[symbol, graph.edges[edge, 3]] += lattice.weights[parent] * gain
        step.gains[link - start] = gain = gain * _prior(graph, priors, position, edge)
        futures[parent - first] += gain
        mass += lattice.weights[parent] * gain
    vectors = range(side * len(futures) * reads, (side * len(futures) + later - first) * reads)
    for vector in vectors:
        fill(lattice.backward, _at(band, vector), band, _FLOOR)
    for link in range(start, lattice.first_link[position + 1]):
        share = step.gains[link - start] / futures[lattice.links[link, _PARENT] - first]
        if share > 1e-12:
            _retreat(lattice, step, batch, graph, position, reads, link, share)
    for vector in vectors:
        insert(lattice.backward, _at(band, vector), band, -1, batch.insertion, _GAP)
    for prefix in range(later - first):
        futures[prefix] /= mass


@kernel(allocates=False)
def _decode(lattice: _Lattice, step: _Step, batch: Batch, graph: Graph, search: Search, soft: Soft) -> None:
    """An `extrinsic` without rows asks for the scores alone."""
    length = len(graph.symbols)
    for cluster in range(len(soft.scores)):
        reads = min(batch.bounds[cluster + 1] - batch.bounds[cluster], len(lattice.ends))
        if not reads:
            continue
        priors, temper = (
            batch.priors[min(cluster, len(batch.priors) - 1)],
            read_weight(search.correlation, reads),
        )
        score = 0.0
        _open(lattice, batch, cluster, reads)
        for position in range(length):
            for read in range(reads):
                _fit_bases(lattice, step, batch, position, read, reads)
            links, children = _branch(lattice, step, graph, priors, position, reads, search, temper)
            score += np.log2(_select(lattice, step, position, children, search.margin))
            _advance(lattice, step, batch, graph, position, reads, links)
        soft.scores[cluster] = score + np.log2(_close(lattice, step, reads, temper))
        for position in range(length - 1 if len(soft.extrinsic) else -1, -1, -1):
            _step_back(lattice, step, batch, graph, priors, position, reads, temper, soft.extrinsic[cluster])


def _new_space(graph: Graph, search: Search, reads: int) -> tuple[_Lattice, _Step]:
    length, beam, band = len(graph.symbols), search.beam, search.band
    links, vector = beam * int(np.diff(graph.first_edge).max()), band + _GAP
    prefixes = (length + 1) * beam + 1
    if (cost := prefixes * (4 * reads * vector + 16) + 12 * length * links) > MOST_BYTES:
        raise InputError(
            f"a beam of {beam} over {reads} read(s) takes {cost >> 20:,} MB, over the limit of "
            f"{MOST_BYTES >> 20:,}; use a narrower beam or band"
        )
    lattice = _Lattice(
        np.zeros(prefixes * reads * vector + _GAP, np.float32),
        np.zeros(2 * beam * reads * vector + _GAP, np.float32),
        np.empty(prefixes),
        np.empty(prefixes, np.int64),
        np.empty((length * links, 3), np.int32),
        np.zeros(length + 2, np.int64),
        np.zeros(length + 2, np.int64),
        np.empty((length + 1, reads), np.int64),
        np.empty(reads, np.int64),
        np.zeros((reads, 4, 2 * (length + band)), np.float32),
        np.arange(band, dtype=np.float32) - band // 2,
    )
    table = np.empty(max(_BINS, 1 << (2 * links).bit_length()), np.int64)
    fits = np.empty((links, reads, 4), np.float32)
    return lattice, _Step(
        fits,
        np.empty(beam),
        np.empty(links),
        np.empty(links),
        np.empty(links, np.int64),
        table,
        np.empty((2, beam)),
    )


@checked(priors="float[clusters, symbols, values]", by_quality="float[qualities, events]")
def decode_beam(
    clusters: Clusters,
    code: SectionCode,
    channel: DaveyMacKay,
    priors: np.ndarray | None = None,
    search: Search = Search(),  # noqa: B008
    *,
    by_quality: np.ndarray | None = None,
    scores_only: bool = False,
) -> Soft:
    """Joint decoding, soft in and out, at a cost linear in the number of reads. It approximates `decode_jointly`.

    Args:
        clusters: The reads of each codeword, of which the first 32 are used. They may have open ends.
        code: A convolutional or watermark code.
        channel: The rates of insertion, deletion and substitution to assume.
        priors: float[clusters, symbols, values], the probability of each symbol's values; uniform by default.
        search: How widely to search.
        by_quality: float[qualities, events], the table of that name in an `ErrorModel`. It lets the reads'
            qualities count.
        scores_only: Whether to find only the `scores`. The result's `extrinsic` then has no rows.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import DaveyMacKay
        >>> from dnacodec.codes import convolutional_code
        >>> from dnacodec.traces import Clusters, decode_beam
        >>> code = convolutional_code([[0b101, 0b111]], symbols=8)
        >>> strand = code.encode(np.array([[1, 0, 0, 1, 1, 0, 1, 0]]))[0]
        >>> reads = Clusters.of([[np.delete(strand, 2), np.insert(strand, 6, 0)]])
        >>> channel = DaveyMacKay(insertion=0.05, deletion=0.05)
        >>> decode_beam(reads, code, channel).posteriors().argmax(axis=2).tolist()
        [[1, 0, 0, 1, 1, 0, 1, 0]]
    """
    beam, history, band, margin, doubt, correlation, reach = search
    if beam < 1 or band < 1 or band % LANES or not (0 <= history <= 15 and 0 <= margin <= 60):
        raise InputError("use a beam of 1 or more, a band of 16, 32, ..., a history to 15 and a margin to 60")
    if not (0 <= doubt <= 1 and 0 <= correlation <= 1 and reach >= 1):
        raise InputError("use a doubt and a correlation from 0 to 1, and a reach of 1 or more")
    batch, reads = batch_of(clusters, code, channel, priors, by_quality), int(clusters.sizes.max(initial=0))
    soft = Soft(
        np.zeros((0 if scores_only else len(clusters), code.symbols, code.values)), np.zeros(len(clusters))
    )
    search = Search(beam, history, band, float(margin), float(doubt), float(correlation), float(reach))
    _decode(*_new_space(code.graph, search, min(reads, MOST_READS)), batch, code.graph, search, soft)
    return soft._replace(extrinsic=normalised(normalised(soft.extrinsic) + (doubt + 1e-60) * code.uniform()))
