"""DNA Fountain's screen: the encoder drops each strand with a long run of one base or an extreme GC content."""

import numpy as np

from dnacodec.core.jit import kernel


@kernel
def passes_screen(strands: np.ndarray, run: int, gc: float) -> np.ndarray:
    passed = np.empty(len(strands), np.bool_)
    for row in range(len(strands)):
        longest, current, strong = 0, 0, 0
        for place in range(strands.shape[1]):
            current = current + 1 if place and strands[row, place] == strands[row, place - 1] else 1
            longest, strong = max(longest, current), strong + (0 < strands[row, place] < 3)
        passed[row] = longest <= run and 0.5 - gc <= strong / strands.shape[1] <= 0.5 + gc
    return passed
