"""DNA-Aeon as it is registered: its parameters, with its writer and its reader."""

import os

import numpy as np

from dnacodec.formats.dna_aeon.parameters import DnaAeonParameters
from dnacodec.formats.dna_aeon.reader import AeonFormat
from dnacodec.formats.dna_aeon.writer import write

_NO_NAME = "file"


class DnaAeon(DnaAeonParameters):
    def write(self, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        return self.write_file(_NO_NAME, content)

    def write_file(self, name: str, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        return write(self, content, os.fsencode(name))

    def reader(self) -> type[AeonFormat]:
        return AeonFormat
