"""The settings that the studies of Lenz et al. (2020) share."""

from functools import partial
from typing import Literal

from pydantic import Field, NonNegativeInt, PositiveInt

from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.experiments.study import Settings
from dnacodec.traces.bcjr import Limits, decode_jointly, decode_separately
from dnacodec.traces.concatenated import InnerDecoder, SchemeName
from dnacodec.traces.soft_beam import Search, decode_beam

Decoder = Literal["separate", "exact", "beam"]


class LenzSettings(Settings):
    scheme: SchemeName
    reads: PositiveInt
    indel_rate: float = Field(ge=0, lt=0.5, description="The paper's pI = pD.")
    substitution: float = Field(default=0.0, ge=0, lt=0.75)
    decoders: tuple[Decoder, ...] = ("separate",)
    most_insertions: NonNegativeInt = 2
    most_drift: NonNegativeInt | None = None
    beam: PositiveInt = 128
    margin: float = Field(default=24.0, ge=0, le=60, description="The beam's, in bits.")

    def idle(self) -> dict[str, str]:
        needs: dict[str, str] = {}
        if "beam" not in self.decoders:
            needs |= dict.fromkeys(("beam", "margin"), "the decoder 'beam'")
        if not {"separate", "exact"} & set(self.decoders):
            needs |= dict.fromkeys(("most_insertions", "most_drift"), "the decoder 'separate' or 'exact'")
        return needs

    def channel(self) -> DaveyMacKay:
        return DaveyMacKay(self.indel_rate, self.indel_rate, self.substitution)

    def inner_decoder(self, name: Decoder) -> InnerDecoder:
        if name == "beam":
            return partial(decode_beam, search=Search(self.beam, margin=self.margin))
        limits = Limits(self.most_insertions, self.most_drift)
        return partial(decode_jointly if name == "exact" else decode_separately, limits=limits)
