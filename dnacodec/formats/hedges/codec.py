"""HEDGES as it is registered: its parameters, with its writer and its reader."""

import numpy as np

from dnacodec.formats.hedges.parameters import HedgesParameters
from dnacodec.formats.hedges.reader import HedgesFormat
from dnacodec.formats.hedges.writer import write


class Hedges(HedgesParameters):
    def write(self, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        return write(self, content)

    def reader(self) -> type[HedgesFormat]:
        return HedgesFormat
