"""The simple way to write a whole codec."""

from dnacodec.formats.plugin.consensus_format import ConsensusFormat
from dnacodec.formats.plugin.whole_codec import WholeCodec


class ConsensusCodec(WholeCodec):
    """A whole format: a file to strands, and consensus strands back to the file.

    Its parameters are fields, as in a pydantic model. `length`, the bases in a strand, is one of them.
    """

    def reader(self) -> type[ConsensusFormat]:
        return ConsensusFormat
