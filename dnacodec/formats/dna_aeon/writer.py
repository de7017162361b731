"""A file to DNA-Aeon strands. The original draws its packet numbers at random, and ours come from a fixed seed."""

import warnings

import numpy as np

from dnacodec.core.prng import stream
from dnacodec.formats.dna_aeon import raptor
from dnacodec.formats.dna_aeon.chunks import chunks_of
from dnacodec.formats.dna_aeon.inner_code import spell
from dnacodec.formats.dna_aeon.parameters import NUMBERS, DnaAeonParameters
from dnacodec.formats.dna_aeon.stream import streams_of
from dnacodec.formats.dna_fountain.elimination import solve

_DRAWS = 32
"""With no spare packet, about one draw of numbers in five can be decoded."""


def _numbers(chunks: int, count: int) -> np.ndarray:
    """The first draw whose packets give the file, which the original does not test. It does not depend on the data."""
    blocks = raptor.blocks_for(chunks)
    for seed in range(_DRAWS):
        numbers = np.sort(np.argsort(stream(seed, NUMBERS))[:count])
        sums = raptor.equations(blocks, numbers)
        if not (
            solution := solve(sums, np.zeros((len(sums.offsets) - 1, 1), np.uint8), blocks.total)
        ).missing:
            break
    if solution.missing or not solution.checks[-count:].any(axis=1).all():
        fault = "give the file" if solution.missing else "confirm all of the file, unless its SHA-256 is kept"
        warnings.warn(f"even perfect reads may not {fault}; raise package_redundancy", stacklevel=1)
    return numbers


def spell_packets(
    codec: DnaAeonParameters, chunks: np.ndarray, numbers: np.ndarray, length: int | None = None
) -> np.ndarray:
    """`codec` has the real size of a chunk."""
    return spell(codec.gc, streams_of(codec, numbers, raptor.encode(chunks, numbers)), length)


def write(codec: DnaAeonParameters, content: bytes, name: bytes) -> tuple[np.ndarray, np.ndarray]:
    """A strand's index is its packet's number."""
    count, real = codec.strand_count(len(content)), codec.for_size(len(content))
    numbers = _numbers(len(chunks := chunks_of(real, content, name)), count)
    return numbers, spell_packets(real, chunks, numbers)
