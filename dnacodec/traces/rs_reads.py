"""Decode a Reed-Solomon word from Davey-MacKay reads (Banerjee et al., sections III and IV)."""

import math
from collections.abc import Sequence

import numpy as np

from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.codes.list_recovery import koetter_vardy, list_recover, soft_limits
from dnacodec.codes.reed_solomon import ReedSolomon
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.traces.reliability import joint_reliability_matrix, reliability_matrix


def drift_windows(read: np.ndarray, length: int, channel: DaveyMacKay, width: int) -> list[np.ndarray]:
    """For each sent position, the `width` symbols of `read` around where that symbol is expected."""
    if width < 1:
        raise InputError(f"the window width is {width}; use 1 or more")
    expected = (np.arange(length) * (1 - channel.deletion) + channel.insertion) / (1 - channel.insertion)
    starts = np.floor(expected - width / 2 + 1).astype(int)
    return [read[max(0, start) : max(0, start + width)] for start in starts]


@checked(read="int[symbols]")
def decode_drift(
    code: ReedSolomon, read: np.ndarray, channel: DaveyMacKay, slack: float = 0.1, width: int | None = None
) -> np.ndarray:
    """Theorems III.3 and III.6 of Banerjee et al. (2025): list recovery from drift-centred windows.

    The result, int64[found, length], lists the codewords that miss their windows no more often than symbols are
    lost on average, plus the share `slack` of the length.

    Args:
        code: The Reed-Solomon code.
        read: int[symbols], one read of the word.
        channel: The rates of insertion, deletion and substitution to assume.
        slack: The share of the length by which a codeword may miss its windows more often than expected.
        width: The width of the windows; by default the paper's, length ** 0.501.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import DaveyMacKay
        >>> from dnacodec.codes import ReedSolomon
        >>> from dnacodec.traces import decode_drift
        >>> code = ReedSolomon.permuted(101, 40, 3)
        >>> sent = code.encode(np.array([[3, 1, 4]]))[0]
        >>> decode_drift(code, np.delete(sent, [10, 30]), DaveyMacKay(deletion=0.05), width=3)[:, :3].tolist()
        [[3, 1, 4]]
    """
    width = math.ceil(code.length**0.501) if width is None else width
    deleted = channel.deletion / (1 - channel.insertion)
    lost = deleted + (1 - deleted) * channel.substitution
    return list_recover(
        code, drift_windows(read, code.length, channel, width), int((lost + slack) * code.length)
    )


@checked(reads="int[symbols]")
def decode_soft(
    code: ReedSolomon,
    reads: Sequence[np.ndarray],
    channel: DaveyMacKay,
    list_size: int = 5,
    joint: bool = False,
) -> np.ndarray:
    """Koetter-Vardy decoding of one word from its reads (Banerjee et al., 2025, section IV).

    The result is int64[found, length], the most reliable codeword first.

    Args:
        code: The Reed-Solomon code.
        reads: Each is int[symbols], a read of the word.
        channel: The rates of insertion, deletion and substitution to assume.
        list_size: The most codewords to list. A larger one corrects more, and takes longer.
        joint: Whether to use the posteriors given all reads at once, in place of the paper's product over reads
            in both directions.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import DaveyMacKay
        >>> from dnacodec.codes import ReedSolomon
        >>> from dnacodec.traces import decode_soft
        >>> code = ReedSolomon.permuted(101, 100, 33)
        >>> sent = code.encode(np.arange(33)[None])[0]
        >>> reads = [np.delete(sent, [5, 40, 41]), np.insert(sent, [20, 70], 0)]
        >>> bool((decode_soft(code, reads, DaveyMacKay(insertion=0.02, deletion=0.02))[0] == sent).all())
        True
    """
    soft_limits(code, list_size)
    matrix_of = joint_reliability_matrix if joint else reliability_matrix
    return koetter_vardy(code, matrix_of(reads, code.length, code.field.order, channel), list_size)
