"""Measure what makes oligos hard to synthesise or amplify: GC, runs, primer sites and melting temperatures."""

from typing import Any

import numpy as np

from dnacodec.core.batches import to_letters
from dnacodec.core.jit import kernel
from dnacodec.pipeline.ordering.pool_file import OligoFile, Oligos, PoolFile
from dnacodec.pipeline.ordering.primer_check import gc_percent, melting_temperature, primer_warnings

GC_WINDOW = 50
_MELTED_OLIGOS = 500
_USUAL_GC_PERCENT = 30, 70
_USUAL_RUN = 6


@kernel
def _composition(oligos: np.ndarray, window: int) -> np.ndarray:
    """int32[4, count] for uint8[count, length]: the GC bases, their fewest and most in a window, the longest run."""
    measures = np.empty((4, len(oligos)), np.int32)
    counts = np.zeros(oligos.shape[1] + 1, np.int32)
    for row, oligo in enumerate(oligos):
        run, longest, previous, gc = 0, 0, oligo[0], 0
        for place, base in enumerate(oligo):
            run = run * (base == previous) + 1
            longest, previous = max(longest, run), base
            gc += (base ^ (base >> 1)) & 1
            counts[place + 1] = gc
        fewest, most = window, 0
        for stop in range(window, len(counts)):
            inside = counts[stop] - counts[stop - window]
            fewest, most = min(fewest, inside), max(most, inside)
        measures[0, row], measures[1, row], measures[2, row], measures[3, row] = gc, fewest, most, longest
    return measures


def _spread(values: np.ndarray, weights: np.ndarray | None = None) -> dict[str, float]:
    figures = {"min": values.min(), "mean": np.average(values, weights=weights), "max": values.max()}
    return {name: round(float(figure), 1) for name, figure in figures.items()}


class SynthesisCheck:
    """Give it every batch of the pool, then ask for its figures."""

    def __init__(self, pool: OligoFile, strands: int) -> None:
        self.pool, self.primer_hits = pool, 0
        self.histograms = np.zeros((4, pool.oligo_length + 1), np.int64)
        self.temperatures: list[float] = []
        self.stride = -(-strands // _MELTED_OLIGOS)

    def add(self, oligos: Oligos) -> None:
        for histogram, values in zip(self.histograms, _composition(oligos.bases, GC_WINDOW), strict=True):
            histogram += np.bincount(values, minlength=len(histogram))
        self.primer_hits += int(self.pool.primers.found_in(self.pool.payloads(oligos.bases)).sum())
        sample = oligos.bases[-oligos.first % self.stride :: self.stride]
        self.temperatures += [melting_temperature(to_letters(oligo)) for oligo in sample]

    def figures(self) -> dict[str, Any]:
        gc, fewest, most, runs = map(np.flatnonzero, self.histograms)
        return {
            "oligos": int(self.histograms[0].sum()),
            "oligo_length": self.pool.oligo_length,
            "gc_percent": _spread(100 * gc / self.pool.oligo_length, self.histograms[0, gc]),
            "window_gc_percent": {
                "min": 100 * int(fewest[0]) / GC_WINDOW,
                "max": 100 * int(most[-1]) / GC_WINDOW,
            },
            "oligos_by_longest_run": self.histograms[3, : runs[-1] + 1].tolist(),
            "primer_hits": self.primer_hits,
            "melting_temperature": _spread(np.array(self.temperatures)),
            "primers": [
                {
                    "side": side,
                    "sequence": primer,
                    "gc_percent": gc_percent(primer),
                    "melting_temperature": melting_temperature(primer),
                }
                for side, primer in vars(self.pool.primers).items()
                if primer
            ],
        }

    def warnings(self) -> list[str]:
        percents, (low, high) = np.linspace(0, 100, self.histograms.shape[1]), _USUAL_GC_PERCENT
        skewed = self.histograms[0, (percents < low) | (percents > high)].sum()
        counted = {
            f"GC outside {low} to {high}%; narrow gc_min and gc_max": skewed,
            f"a run of over {_USUAL_RUN} bases; lower max_run": self.histograms[3, _USUAL_RUN + 1 :].sum(),
            "a primer site in the payload; encode again with these primers": self.primer_hits,
        }
        if not isinstance(self.pool, PoolFile):  # Those remedies are settings of our own format.
            counted = {
                f"{fault.partition(';')[0]}; use another format if that is a problem": count
                for fault, count in counted.items()
            }
        warnings = [f"{count:,} of the oligos have {fault}" for fault, count in counted.items() if count]
        if not (self.pool.primers.forward and self.pool.primers.reverse):
            warnings.append("the oligos lack a primer pair; unless you add one, PCR cannot amplify them")
        return warnings + primer_warnings(self.pool.primers)
