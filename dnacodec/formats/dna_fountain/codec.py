"""DNA Fountain as it is registered: its parameters, with its writer and its reader."""

import numpy as np

from dnacodec.formats.dna_fountain.parameters import DnaFountainParameters
from dnacodec.formats.dna_fountain.reader import FountainFormat
from dnacodec.formats.dna_fountain.recognition import hypotheses
from dnacodec.formats.dna_fountain.writer import write
from dnacodec.formats.recognition import Hypothesis, Survey


class DnaFountain(DnaFountainParameters):
    def write(self, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        return write(self, content)

    def hypotheses(self, survey: Survey) -> list[Hypothesis]:
        return hypotheses(self, survey)

    def reader(self) -> type[FountainFormat]:
        return FountainFormat
