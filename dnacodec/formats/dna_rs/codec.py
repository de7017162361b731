"""DNA-RS as it is registered: its parameters, with its writer and its reader."""

import numpy as np

from dnacodec.formats.dna_rs.parameters import DnaRsParameters
from dnacodec.formats.dna_rs.reader import DnaRsFormat
from dnacodec.formats.dna_rs.writer import write


class DnaRs(DnaRsParameters):
    def write(self, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        return write(self, content)

    def reader(self) -> type[DnaRsFormat]:
        return DnaRsFormat
