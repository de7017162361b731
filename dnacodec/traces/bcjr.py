"""BCJR over code state and drift (Lenz et al., 2020, section III): reads and priors in, soft values out.

A node of the code holds a grid of weights with one axis of drift per read, so one kernel decodes a
single read and, at a cost exponential in their number, several jointly. Each axis ends in cells that
are kept at zero, which lets a step in drift be a plain shift of the flat array.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.codes.sections import NO_SYMBOL, Graph, SectionCode
from dnacodec.core.arguments import checked
from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters
from dnacodec.core.errors import InputError
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.lanes import LANES, load, store, total
from dnacodec.traces.drift import MOST_BYTES, Batch, Soft, batch_of, fill, insert, lay_out, normalised

_FLOOR = np.float32(1e-16)
"""Every cell's least share: it rules out underflow, and lets a read that breaks the limits be found again."""


@checked()
@dataclass(frozen=True)
class Limits:
    """The bounds of BCJR decoding: I_max and d_max in Lenz et al. (2020).

    A read's drift is the number of its insertions so far, less that of its deletions.

    Args:
        insertions: The most that come before one base.
        drift: The most either way. By default, the paper's 5 * sqrt(length * p / (1 - p)), or 5 if that is
            more.

    Examples:
        >>> from dnacodec.channels import DaveyMacKay
        >>> from dnacodec.traces import Limits
        >>> Limits().drift_for(962, DaveyMacKay(insertion=0.05, deletion=0.05))
        36
    """

    insertions: int = 2
    drift: int | None = None

    def __post_init__(self) -> None:
        if self.insertions < 0 or (self.drift or 0) < 0:
            raise InputError("a limit on insertions or drift is negative; use 0 or more")

    @checked()
    def drift_for(self, length: int, channel: DaveyMacKay) -> int:
        """The most drift that decoding allows.

        Args:
            length: The symbols in a codeword.
            channel: The rates of insertion, deletion and substitution to assume.
        """
        if self.drift is not None:
            return self.drift
        rate = max(channel.insertion, channel.deletion)
        trend = length * abs(channel.insertion - channel.deletion) / (1 - channel.insertion)
        return math.ceil(max(5, trend + 5 * math.sqrt(length * rate / (1 - rate))))


PAPER_LIMITS = Limits()


class _Grid(NamedTuple):
    space: np.ndarray
    """float32: a forward layer for each base and the end, two backward layers, and two for scratch. Each
    begins `margin` zeros into its `size` cells."""
    inside: np.ndarray
    """float32[cells of a node]: 1 within the limits, else 0."""
    tracks: np.ndarray
    """float32[reads, 4, length + width]."""
    strides: np.ndarray
    width: int
    drift: int
    insertions: int
    margin: int
    size: int


@inlined
def _cross(grid: _Grid, batch: Batch, position: int, base: int, way: int, source: int, scratch: int) -> int:
    """Send or delete `base` in all reads but the last, forward (`way` 1) or back. Returns where it is."""
    space = grid.space
    for read in range(len(grid.strides) - 1):
        target, stride = scratch + (read & 1) * grid.size, grid.strides[read]
        for slab in range(len(grid.inside) // stride):
            sent = grid.tracks[read, base, position + slab % grid.width]
            for cell in range(slab * stride, (slab + 1) * stride, LANES):
                deleted = load(space, source + cell + way * stride) * batch.deletion
                store(space, target + cell, load(space, source + cell) * sent + deleted)
        source = target
    return source


@inlined
def _add_edge(
    grid: _Grid, batch: Batch, track: int, way: int, source: int, target: int, prior: float, forward: int
) -> float:
    """The same in the last read, added to `target`. Going back, returns its product with `forward`."""
    space, width = grid.space, grid.width
    overlap, lane = load(space, 0) * 0.0, 0
    for cell in range(0, len(grid.inside), LANES):
        moved = load(space, source + cell) * load(grid.tracks, track + lane)
        moved = moved + load(space, source + cell + way) * batch.deletion
        store(space, target + cell, load(space, target + cell) + moved * prior)
        if way < 0:
            overlap = overlap + moved * load(space, forward + cell)
        lane = lane + LANES if lane + LANES < width else 0
    return total(overlap)


@inlined
def _rescale(grid: _Grid, layer: int, nodes: int) -> float:
    """Make a layer add up to 1 within the limits, and 0 outside them. Returns the divisor."""
    space, cells = grid.space, len(grid.inside)
    mass = load(space, 0) * 0.0
    for node in range(layer, layer + nodes * cells, cells):
        for cell in range(0, cells, LANES):
            mass = mass + load(space, node + cell) * load(grid.inside, cell)
    divisor = total(mass) + np.float32(1e-30)
    for node in range(layer, layer + nodes * cells, cells):
        for cell in range(0, cells, LANES):
            kept = load(space, node + cell) * load(grid.inside, cell) * (np.float32(1) / divisor)
            store(space, node + cell, kept + load(grid.inside, cell) * _FLOOR)
    return divisor


@inlined
def _sweep(grid: _Grid, batch: Batch, graph: Graph, priors: np.ndarray, way: int, out: np.ndarray) -> float:
    """One recursion, from a first layer that is in place. Going back, it adds extrinsic values to `out`."""
    length, cells, reads = len(graph.symbols), len(grid.inside), len(grid.strides)
    scratch, span, score = (length + 3) * grid.size + grid.margin, grid.tracks.shape[2], 0.0
    for step in range(length):
        position = step if way > 0 else length - 1 - step
        forward = position * grid.size + grid.margin
        if way > 0:
            source, target, nodes = forward, forward + grid.size, graph.nodes[position + 1]
            for stride in grid.strides:
                insert(
                    grid.space,
                    source,
                    graph.nodes[position] * cells,
                    stride,
                    batch.insertion,
                    grid.insertions,
                )
        else:
            source = (length + 1 + (step & 1)) * grid.size + grid.margin
            target, nodes = (length + 2 - (step & 1)) * grid.size + grid.margin, graph.nodes[position]
        fill(grid.space, target, nodes * cells, 0.0)
        symbol = graph.symbols[position]
        for edge in range(graph.first_edge[position, 0], graph.first_edge[position, graph.nodes[position]]):
            before, after = graph.edges[edge, 0] * cells, graph.edges[edge, 1] * cells
            base, value = graph.edges[edge, 2], graph.edges[edge, 3]
            start, stop = (before, after) if way > 0 else (after, before)
            crossed = _cross(grid, batch, position, base, way, source + start, scratch)
            prior = 1.0 if symbol == NO_SYMBOL else priors[symbol, value]
            track = ((reads - 1) * 4 + base) * span + position
            overlap = _add_edge(grid, batch, track, way, crossed, target + stop, prior, forward + before)
            if way < 0 and symbol != NO_SYMBOL:
                out[symbol, value] += overlap
        if way < 0:
            for stride in grid.strides:
                insert(grid.space, target, nodes * cells, -stride, batch.insertion, grid.insertions)
        divisor = _rescale(grid, target, nodes)
        if way > 0:
            score += np.log2(divisor)
    return score


@kernel(allocates=False)
def _decode(grid: _Grid, batch: Batch, graph: Graph, soft: Soft) -> None:
    """Every cluster has as many reads as the grid has axes."""
    length, cells, space = len(graph.symbols), len(grid.inside), grid.space
    for cluster in range(len(soft.scores)):
        first = last = 0
        for read in range(len(grid.strides)):
            row = batch.bounds[cluster] + read
            lay_out(batch, row, grid.drift, grid.tracks[read])
            drift = min(max(batch.offsets[row + 1] - batch.offsets[row] - length, -grid.drift), grid.drift)
            first, last = (
                first + grid.drift * grid.strides[read],
                last + (grid.drift + drift) * grid.strides[read],
            )
        priors = batch.priors[min(cluster, len(batch.priors) - 1)]
        fill(space, grid.margin, graph.nodes[0] * cells, 0.0)
        space[grid.margin + first] = 1.0
        score = _sweep(grid, batch, graph, priors, 1, soft.extrinsic[cluster])
        backward, ending = (length + 1) * grid.size + grid.margin, 0.0
        fill(space, backward, graph.nodes[length] * cells, 0.0)
        for node in range(graph.nodes[length]):
            space[backward + node * cells + last] = 1.0
            ending += space[backward - grid.size + node * cells + last]
        _rescale(grid, backward, graph.nodes[length])
        _sweep(grid, batch, graph, priors, -1, soft.extrinsic[cluster])
        soft.scores[cluster] = score + np.log2(ending)


def _new_grid(code: SectionCode, reads: int, drift: int, insertions: int) -> _Grid:
    width = -(-(2 * drift + 1 + max(1, insertions)) // LANES) * LANES
    margin = -(-max(1, insertions) * width ** (reads - 1) // LANES) * LANES
    size = margin + int(code.graph.nodes.max()) * width**reads
    if (cost := 4 * size * (code.length + 6)) > MOST_BYTES:
        raise InputError(
            f"exact decoding of {reads} read(s) takes {2 * drift + 1}^{reads} drifts for each code state and "
            f"2^{math.log2(cost):.1f} bytes, over the limit of 2^{math.log2(MOST_BYTES):.0f}; "
            "lower the drift limit, or use the separate or the beam decoder"
        )
    inside = np.zeros((width,) * reads, np.float32)
    inside[(slice(2 * drift + 1),) * reads] = 1
    tracks = np.empty((reads, 4, code.length + width), np.float32)
    space, strides = np.zeros(size * (code.length + 6), np.float32), width ** np.arange(reads)[::-1]
    return _Grid(space, inside.ravel(), tracks, strides, width, drift, insertions, margin, size)


@checked(priors="float[clusters, symbols, values]")
def decode_jointly(
    clusters: Clusters,
    code: SectionCode,
    channel: DaveyMacKay,
    priors: np.ndarray | None = None,
    limits: Limits = PAPER_LIMITS,
) -> Soft:
    """BCJR on all reads of a cluster at once, soft in and out. It is exact within `limits`.

    The cost grows exponentially with the number of reads, and a call that needs over 1 GiB is refused.

    Args:
        clusters: The reads of each codeword. They must be whole, and their qualities are not used.
        code: A convolutional or watermark code.
        channel: The rates of insertion, deletion and substitution to assume.
        priors: float[clusters, symbols, values], the probability of each symbol's values; uniform by default.
        limits: The most insertions and drift to allow for.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import DaveyMacKay
        >>> from dnacodec.codes import convolutional_code
        >>> from dnacodec.traces import Clusters, decode_jointly
        >>> code = convolutional_code([[0b101, 0b111]], symbols=8)
        >>> strand = code.encode(np.array([[1, 0, 0, 1, 1, 0, 1, 0]]))[0]
        >>> reads = Clusters.of([[np.delete(strand, 2), np.insert(strand, 6, 0)]])
        >>> channel = DaveyMacKay(insertion=0.05, deletion=0.05)
        >>> decode_jointly(reads, code, channel).posteriors().argmax(axis=2).tolist()
        [[1, 0, 0, 1, 1, 0, 1, 0]]
    """
    if (clusters.reads.flags & (OPEN_START | OPEN_END)).any():
        raise InputError("BCJR needs whole reads, and some have open ends; use the beam decoder")
    batch, drift = batch_of(clusters, code, channel, priors), limits.drift_for(code.length, channel)
    soft = Soft(np.repeat(code.uniform(), len(clusters), axis=0), np.zeros(len(clusters)))
    for size in np.unique(clusters.sizes[clusters.sizes > 0])[::-1].tolist():
        rows = np.flatnonzero(clusters.sizes == size)
        chosen = batch._replace(
            bounds=clusters.bounds[rows], priors=batch.priors[rows * (priors is not None)]
        )
        part = Soft(np.zeros((len(rows), code.symbols, code.values)), np.empty(len(rows)))
        _decode(_new_grid(code, size, drift, limits.insertions), chosen, code.graph, part)
        soft.extrinsic[rows], soft.scores[rows] = (
            normalised(part.extrinsic + 1e-60 * code.uniform()),
            part.scores,
        )
    return soft


@checked(priors="float[clusters, symbols, values]")
def decode_separately(
    clusters: Clusters,
    code: SectionCode,
    channel: DaveyMacKay,
    priors: np.ndarray | None = None,
    limits: Limits = PAPER_LIMITS,
) -> Soft:
    """The decoder of Lenz et al. (2020) at linear cost: BCJR on each read alone, and then the product.

    The result is an approximation, since it forgets that the reads agree on where each symbol is. Its `scores`
    are the sums of the reads' own.

    Args:
        clusters: The reads of each codeword. They must be whole, and their qualities are not used.
        code: A convolutional or watermark code.
        channel: The rates of insertion, deletion and substitution to assume.
        priors: float[clusters, symbols, values], the probability of each symbol's values; uniform by default.
        limits: The most insertions and drift to allow for.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import DaveyMacKay
        >>> from dnacodec.codes import convolutional_code
        >>> from dnacodec.traces import Clusters, decode_separately
        >>> code = convolutional_code([[0b101, 0b111]], symbols=8)
        >>> strand = code.encode(np.array([[1, 0, 0, 1, 1, 0, 1, 0]]))[0]
        >>> reads = Clusters.of([[np.delete(strand, 2), np.insert(strand, 6, 0)]])
        >>> channel = DaveyMacKay(insertion=0.05, deletion=0.05)
        >>> decode_separately(reads, code, channel).posteriors().argmax(axis=2).tolist()
        [[1, 0, 0, 1, 1, 0, 1, 0]]
    """
    if priors is not None:
        batch_of(clusters, code, channel, priors)  # Refuses wrong priors before their rows are picked.
    logs, scores = np.zeros((len(clusters), code.symbols, code.values)), np.zeros(len(clusters))
    for number in range(int(clusters.sizes.max(initial=0))):
        rows = np.flatnonzero(clusters.sizes > number)
        singles = replace(
            clusters,
            reads=clusters.reads.take(clusters.bounds[rows] + number),
            bounds=np.arange(len(rows) + 1),
        )
        soft = decode_jointly(singles, code, channel, None if priors is None else priors[rows], limits)
        logs[rows] += np.log(soft.extrinsic + 1e-300)
        scores[rows] += soft.scores
    return Soft(normalised(np.exp(logs - logs.max(axis=2, keepdims=True)) * code.uniform()), scores)
