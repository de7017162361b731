"""DNA-RS as it is registered: its parameters, with its writer and its reader."""

import numpy as np

from dnacodec.formats.dna_rs.parameters import DnaRsParameters
from dnacodec.formats.dna_rs.reader import DnaRsFormat
from dnacodec.formats.dna_rs.recognition import hypotheses
from dnacodec.formats.dna_rs.writer import write
from dnacodec.formats.recognition import Hypothesis, Survey


class DnaRs(DnaRsParameters):
    def write(self, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        return write(self, content)

    def hypotheses(self, survey: Survey) -> list[Hypothesis]:
        return hypotheses(self, survey)

    def reader(self) -> type[DnaRsFormat]:
        return DnaRsFormat
