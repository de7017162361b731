"""HEDGES as it is registered: its parameters, with its writer and its reader."""

import numpy as np

from dnacodec.formats.hedges.parameters import HedgesParameters
from dnacodec.formats.hedges.reader import HedgesFormat
from dnacodec.formats.hedges.recognition import hypotheses
from dnacodec.formats.hedges.writer import write
from dnacodec.formats.recognition import Hypothesis, Survey


class Hedges(HedgesParameters):
    def write(self, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        return write(self, content)

    def hypotheses(self, survey: Survey) -> list[Hypothesis]:
        return hypotheses(self, survey)

    def reader(self) -> type[HedgesFormat]:
        return HedgesFormat
