"""The threads that a rule asks for. A cluster charges for each, and makes a wide job wait longer."""

import math
from typing import NamedTuple


class Demand(NamedTuple):
    least: int
    most: int
    megabases: float
    """Of the job's input, for each thread: several seconds of work."""


_ENCODING, _READING = 10, 50
_SEARCHING = 4
"""A hard search can take minutes on few reads, so the rules that may run one never ask for fewer."""
DEMANDS = {
    "outer_code": Demand(1, 16, _ENCODING),
    "inner_code": Demand(1, 16, _ENCODING),
    "write_fasta": Demand(1, 8, _ENCODING),
    "order": Demand(1, 4, _ENCODING),
    "simulate": Demand(1, 16, _READING),
    "trim": Demand(1, 16, _READING),
    "cluster": Demand(1, 8, _READING / 2),
    "calibrate": Demand(2, 8, _READING),
    "recover": Demand(_SEARCHING, 16, _READING),
    "early_stop": Demand(_SEARCHING, 16, _READING),
    "titrate": Demand(1, 16, _READING / 10),
    "reconstruct": Demand(_SEARCHING, 8, _READING),
}


def job_threads(rule: str, bases: float, jobs: int = 1) -> int:
    """`bases` are those of the pool, or of the sample's reads, which `jobs` jobs share."""
    least, most, megabases = DEMANDS[rule]
    return max(least, min(most, 16 // jobs, math.ceil(bases / jobs / 1e6 / megabases)))
