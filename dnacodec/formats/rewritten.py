"""What a format hands over so that a file with no hash of its own can be held against the reads."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dnacodec.core.errors import InputError

if TYPE_CHECKING:
    from dnacodec.formats.protocol import Format

_PROBED_BYTES, _SCRAMBLED = 2048, 0.55
"""A format scrambles if, for so many zeros, neighbouring strands differ in this share of bases."""


class StandIn(NamedTuple):
    """Another file of the same size, on which a fault of the reads can be tried."""

    format: "Format"
    """A reader for it, which knows no hash and has seen no strand."""
    content: bytes
    indices: np.ndarray
    strands: np.ndarray


class Rewritten(NamedTuple):
    """The strands that a recovered file is encoded as."""

    indices: np.ndarray
    """int64[count], in order."""
    strands: np.ndarray
    """uint8[count, length], without filler."""
    stand_in: Callable[[int], StandIn]
    """From a seed."""
    lead: int = 0
    """The bases that `Format.spell` gives before a strand."""
    parts: np.ndarray | None = None
    """For each strand, which codeword of the outer code it is in; None if the strands may be checked one by one."""
    scrambled: bool = False
    """Whether strands look random whatever the file holds."""


Writer = Callable[[bytes], tuple[np.ndarray, np.ndarray]]
"""Gives the indices and the bases of a file's strands."""


def stand_ins(write: Writer, size: int, new_reader: Callable[[], "Format"]) -> Callable[[int], StandIn]:
    def stand_in(seed: int) -> StandIn:
        content = np.random.default_rng([seed, size]).bytes(size)
        return StandIn(new_reader(), content, *write(content))

    return stand_in


def _scrambles(write: Writer, size: int) -> bool:
    try:
        strands = write(bytes(size))[1]
    except InputError:
        return False
    return len(strands) > 1 and np.mean(strands[1:] != strands[:-1]) > _SCRAMBLED


def rewrite(write: Writer, content: bytes, new_reader: Callable[[], "Format"], lead: int = 0) -> Rewritten:
    """For a format whose strands follow from the file alone."""
    stand_in = stand_ins(write, len(content), new_reader)
    return Rewritten(
        *write(content), stand_in, lead, scrambled=_scrambles(write, min(len(content), _PROBED_BYTES))
    )
