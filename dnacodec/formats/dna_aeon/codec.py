"""DNA-Aeon as it is registered: its parameters, with its writer and its reader."""

import os

import numpy as np

from dnacodec.formats.dna_aeon.parameters import DnaAeonParameters
from dnacodec.formats.dna_aeon.reader import AeonFormat
from dnacodec.formats.dna_aeon.recognition import hypotheses
from dnacodec.formats.dna_aeon.writer import write
from dnacodec.formats.recognition import Hypothesis, Survey

_NO_NAME = "file"


class DnaAeon(DnaAeonParameters):
    def write(self, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        return self.write_file(_NO_NAME, content)

    def write_file(self, name: str, content: bytes) -> tuple[np.ndarray, np.ndarray]:
        return write(self, content, os.fsencode(name))

    def hypotheses(self, survey: Survey) -> list[Hypothesis]:
        """A small file's chunks do not contradict the larger size that was asked for."""
        sizes = [each.chunk_size for each in AeonFormat.layouts(self, None)] if self.chunks else []
        return [
            each._replace(keys=each.keys | {"chunk_size": self.chunk_size})
            if each.keys["chunk_size"] in sizes
            else each
            for each in hypotheses(self, survey)
        ]

    def reader(self) -> type[AeonFormat]:
        return AeonFormat
