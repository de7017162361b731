"""The inner code `vt`: a block-VT code over the four bases."""

from typing import ClassVar

from dnacodec.codes.vt.blocks import BlockVTCode
from dnacodec.codes.vt.code import VTCode
from dnacodec.codes.vt.words import Recovered
from dnacodec.core.batches import Clusters
from dnacodec.formats.native.inner.vt_family import VTFamilyInner
from dnacodec.traces.two_phase import decode_two_phase


class VTInner(VTFamilyInner[BlockVTCode]):
    decoders: ClassVar[dict[str, str]] = {
        "joint": "joint beam search on the running VT syndrome",
        "published": "two-phase decoding (Abroshan et al., 2019)",
    }
    shortest_part = 5
    """Blocks of 4 hold as many bits per base, but so many are runs that long strands find no salt."""

    @staticmethod
    def _code_for(parts: tuple[int, ...]) -> BlockVTCode:
        blocks = {length: VTCode.largest(length, 4) for length in set(parts)}
        return BlockVTCode(tuple(blocks[length] for length in parts))

    def _decode_as_published(self, clusters: Clusters) -> Recovered:
        """For deletions alone: one substitution in any read usually fails the cluster."""
        return decode_two_phase(clusters, self.code)
