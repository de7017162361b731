"""Goldman's format as it is registered: its parameter, with its writer and its reader."""

import numpy as np

from dnacodec.formats.goldman.parameters import GoldmanParameters
from dnacodec.formats.goldman.reader import GoldmanFormat
from dnacodec.formats.goldman.recognition import hypotheses
from dnacodec.formats.goldman.writer import write
from dnacodec.formats.recognition import Hypothesis, Survey


class Goldman(GoldmanParameters):
    def write(self, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        return write(self.file, content)

    def reader(self) -> type[GoldmanFormat]:
        return GoldmanFormat

    def hypotheses(self, survey: Survey) -> list[Hypothesis]:
        return hypotheses(survey)
