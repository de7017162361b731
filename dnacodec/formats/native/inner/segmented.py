"""The inner code `segmented`: one read is enough while each segment has at most one insertion or deletion."""

from typing import ClassVar

import numpy as np

from dnacodec.codes.vt.segmented import SegmentedCode
from dnacodec.codes.vt.words import Recovered, WordLists
from dnacodec.core.batches import Clusters, offsets_of
from dnacodec.core.errors import InputError
from dnacodec.formats.native.inner.protocol import StrandShape
from dnacodec.formats.native.inner.vt_family import VTFamilyInner


class SegmentedInner(VTFamilyInner[SegmentedCode]):
    decoders: ClassVar[dict[str, str]] = {
        "joint": "joint beam search on the running VT syndrome",
        "published": "segment-by-segment decoding of each read (Abroshan, 2019), then a vote",
    }
    shortest_part = 12

    def __init__(self, shape: StrandShape) -> None:
        if shape.constraints.max_run in (1, 2):
            raise InputError(
                f"inner code 'segmented' marks its segments with runs of 3, and max_run is "
                f"{shape.constraints.max_run}; allow longer runs, or use the inner code 'tree'"
            )
        super().__init__(shape)

    @staticmethod
    def _code_for(parts: tuple[int, ...]) -> SegmentedCode:
        return SegmentedCode("both", parts, 4)

    def _decode_as_published(self, clusters: Clusters) -> Recovered:
        """The code is for single reads, so each is corrected alone, and the commonest word wins."""
        words, ok = self.code.correct(clusters.reads)
        owners, words = clusters.owners[ok], words[ok]
        ballots = np.hstack([owners[:, None].view(np.uint8), words])
        _, firsts, votes = np.unique(
            ballots.view(f"V{ballots.shape[1]}"), return_index=True, return_counts=True
        )
        ranked = firsts[np.lexsort((firsts, -votes, owners[firsts]))]
        bounds = offsets_of(np.bincount(owners[ranked], minlength=len(clusters)))
        return WordLists(words[ranked], bounds, np.ones(len(clusters), bool)).first()
