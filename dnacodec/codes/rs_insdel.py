"""Insertions and deletions in a Reed-Solomon word, decoded by list recovery.

From Banerjee, Con, Wachter-Zeh and Yaakobi, "Decoding insertions/deletions via list recovery" (2025):
a symbol that survives is near its own position, so a window of the received word is a list for it.
"""

from itertools import count

import numpy as np

from dnacodec.codes.list_recovery import list_recover, recovery_plan
from dnacodec.codes.reed_solomon import ReedSolomon
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError


@checked()
def corollary_radius(code: ReedSolomon, slack: float = 0.0) -> int:
    """Corollary II.3: the largest t with t <= n - sqrt((1 + slack) k n (2t + 1)), or 0 if there is none.

    Args:
        code: The Reed-Solomon code, of length n and dimension k.
        slack: How far to stay from the bound; 0 or more.

    Examples:
        >>> from dnacodec.codes import ReedSolomon
        >>> from dnacodec.codes.rs_insdel import corollary_radius
        >>> corollary_radius(ReedSolomon.permuted(101, 100, 5))
        7
    """
    if not slack >= 0:
        raise InputError(f"the slack is {slack}; use 0 or more")
    scale = (1 + slack) * code.dimension * code.length
    return next(t - 1 for t in count(1) if (code.length - t) ** 2 < scale * (2 * t + 1))


def _reaches(code: ReedSolomon, radius: int) -> bool:
    return recovery_plan(code.dimension, code.length * (radius + 1), code.length - radius) is not None


@checked()
def largest_radius(code: ReedSolomon) -> int:
    """The most edits that `decode_insdel` accepts: the Johnson bound and the work budget decide.

    Args:
        code: The Reed-Solomon code.

    Examples:
        >>> from dnacodec.codes import ReedSolomon
        >>> from dnacodec.codes.rs_insdel import largest_radius
        >>> largest_radius(ReedSolomon.permuted(101, 100, 33))
        1
    """
    return next(radius - 1 for radius in count(1) if not _reaches(code, radius))


def _insdel_distance(first: np.ndarray, second: np.ndarray) -> int:
    common = np.zeros(len(second) + 1, np.int64)
    for symbol in first:
        common[1:] = np.maximum.accumulate(np.maximum(common[1:], common[:-1] + (second == symbol)))
    return len(first) + len(second) - 2 * int(common[-1])


@checked(received="int[symbols]")
def decode_insdel(code: ReedSolomon, received: np.ndarray, radius: int) -> np.ndarray:
    """Algorithm 1 of Banerjee et al. (2025): exactly the codewords within `radius` insertions and deletions.

    The result is int64[found, length], one codeword a row. The received length fixes insertions minus
    deletions, so windows of radius + 1 symbols do the work of the paper's 2 * radius + 1.

    Args:
        code: The Reed-Solomon code.
        received: int[symbols], one read of any length.
        radius: The most insertions and deletions together, up to `largest_radius(code)`.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import ReedSolomon, decode_insdel
        >>> code = ReedSolomon.permuted(101, 40, 3)
        >>> sent = code.encode(np.array([[3, 1, 4]]))[0]
        >>> decode_insdel(code, np.delete(sent, [0, 2, 30]), radius=3)[:, :3].tolist()
        [[3, 1, 4]]
    """
    if radius < 0 or (radius and not _reaches(code, radius)):
        raise InputError(
            f"{radius} insertions and deletions are beyond the Johnson bound or the work budget of a "
            f"[{code.length}, {code.dimension}] code; use 0 to {largest_radius(code)}"
        )
    received = code.symbols(received).ravel()
    growth = len(received) - code.length
    if abs(growth) > radius:
        return np.empty((0, code.length), np.int64)
    deletions, insertions = (radius - growth) // 2, (radius + growth) // 2
    windows = [received[max(0, place - deletions) : place + insertions + 1] for place in range(code.length)]
    codewords = list_recover(code, windows, deletions)
    return codewords[[_insdel_distance(codeword, received) <= radius for codeword in codewords]]


def decode_slip(code: ReedSolomon, head: np.ndarray, tail: np.ndarray, erased: np.ndarray) -> np.ndarray:
    """Decode a word that slipped once, at any rate: `head` is right up to some place, and `tail` after it.

    A window of erasures, half as wide as the parity, slides over that place, and the other half corrects
    errors. Lists the codewords met, by rising number of symbols that are in neither word.
    """
    places, width = np.arange(code.length), max(2, (code.length - code.dimension) // 2)
    met = [np.empty((0, code.length), np.int64)]
    for start in range(0, code.length - 1, width - 1):
        window = (start <= places) & (places < start + width)
        if (found := code.correct(np.where(places < start, head, tail)[None], erased | window)) is not None:
            met.append(found)
    codewords = np.unique(np.concatenate(met), axis=0)
    return codewords[np.argsort(((codewords != head) & (codewords != tail)).sum(axis=1), kind="stable")]
