"""Stitch aligned pieces into a few reads of the whole strand, with UNKNOWN where none is left to use.

Given the strand, the errors of different pieces are independent, so it does not matter which read holds
which. The first read has a base wherever any piece has, the second wherever two have, and so on.
"""

import numpy as np

from dnacodec.core.batches import NO_QUALITY, REVERSED, UNKNOWN, Clusters, Reads
from dnacodec.core.jit import inlined, kernel
from dnacodec.reads.clustering.pieces.alignment import Alignment


@inlined
def _stack(found: Alignment, rows: np.ndarray, start: int, layers: np.ndarray, depths: np.ndarray) -> int:
    """Fill int32[most, columns] `layers` with the piece that each read takes there. Give the greatest depth.

    A piece stays in its read until a lower one falls free, since each change may split an indel.
    """
    deepest = depth = waiting = 0
    for step in range(len(depths)):
        column, kept = start + step, 0
        for layer in range(depth):
            layers[layer, step] = layers[layer, step - 1]
        while kept < depth:
            if found.stops[layers[kept, step]] > column:
                kept += 1
            else:
                depth -= 1
                layers[kept, step] = layers[depth, step]
        while waiting < len(rows) and found.starts[rows[waiting]] <= column and depth < len(layers):
            if found.stops[rows[waiting]] > column:
                layers[depth, step], depth = rows[waiting], depth + 1
            waiting += 1
        depths[step], deepest = depth, max(deepest, depth)
    return deepest


@kernel
def _stitch(
    reads: tuple[np.ndarray, ...], order: np.ndarray, found: Alignment, frames: np.ndarray, most: int
) -> tuple[np.ndarray, ...]:
    bases, offsets, qualities, flags, bounds = reads
    room = count = widest = 0
    for cluster, start, stop in frames:
        size = min(most, bounds[cluster + 1] - bounds[cluster])
        room += size * (stop - start) + offsets[bounds[cluster + 1]] - offsets[bounds[cluster]]
        count, widest = count + size, max(widest, stop - start)
    letters, scores = np.empty(room, np.uint8), np.empty(room, np.uint8)
    ends, turned = np.zeros(count + 1, np.int64), np.zeros(count, np.uint8)
    layers, depths = np.empty((most, widest), np.int32), np.empty(widest, np.int64)
    limits, filled, made = np.zeros(len(frames) + 1, np.int64), 0, 0
    for frame in range(len(frames)):
        cluster, start, stop = frames[frame]
        rows = order[bounds[cluster] : bounds[cluster + 1]]
        for layer in range(_stack(found, rows, start, layers, depths[: stop - start])):
            backward = 0
            for step in range(stop - start):
                if layer >= depths[step]:
                    letters[filled], scores[filled], filled = UNKNOWN, NO_QUALITY, filled + 1
                    continue
                row = layers[layer, step]
                cut = found.firsts[row] + start + step - found.starts[row]
                backward += 1 if flags[row] & REVERSED else -1
                for at in range(offsets[row] + found.cuts[cut], offsets[row] + found.cuts[cut + 1]):
                    letters[filled] = bases[at]
                    scores[filled], filled = qualities[at] if len(qualities) else NO_QUALITY, filled + 1
            turned[made], ends[made + 1], made = REVERSED * (backward > 0), filled, made + 1
        limits[frame + 1] = made
    return (
        letters[:filled],
        ends[: made + 1],
        scores[: filled if len(qualities) else 0],
        turned[:made],
        limits,
    )


def stitch(clusters: Clusters, found: Alignment, frames: np.ndarray, most: int) -> Clusters:
    """A cluster of up to `most` reads for each of int64[count, 3] `frames`: a cluster, its first column, and
    the column after its last. A frame may reach past the columns that there are."""
    reads = clusters.reads
    arrays = reads.bases, reads.offsets, reads.qualities, reads.flags, clusters.bounds
    order = np.lexsort((found.starts, clusters.owners))
    bases, offsets, qualities, flags, bounds = _stitch(
        arrays, order, found, np.ascontiguousarray(frames, np.int64), most
    )
    return Clusters(Reads(bases, offsets, qualities, flags), bounds)
