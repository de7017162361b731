"""The model of errors that reads share: the reads of a strand draw their molecules from a Polya urn.

Its one parameter is `ErrorModel.shared`, the chance that two reads copy the same molecule.
"""

import numpy as np

from dnacodec.core.jit import inlined


@inlined
def read_weight(shared: float, reads: int) -> float:
    """What each of a cluster's reads is worth, as a share of an independent one."""
    return 1 / (1 + shared * (reads - 1))


def copy_chances(shared: float, reads: int) -> np.ndarray:
    """float64[reads]: the chance that each read in turn copies the molecule of an earlier one."""
    earlier = np.arange(reads)
    return earlier / (earlier + 1 / shared - 1)
