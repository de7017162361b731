"""The reliability matrix of reads from the Davey-MacKay channel: P(symbol at each position | reads).

From section IV of Banerjee, Con, Wachter-Zeh and Yaakobi (2025), which takes all words as equally likely.
"""

import functools
import warnings
from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from scipy.signal import lfilter

from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.traces.joint_lattice import Lattice, joint_posteriors

Direction = Literal["forward", "reversed", "both"]
MAX_CELLS = 1 << 25
"""The most entries of any table: a read's lattice, the matrix, or the joint lattice's nodes."""
_CUTOFF = 1e-12


@functools.lru_cache(maxsize=8)
def _length_tables(
    length: int, width: int, insertion: float, deletion: float
) -> tuple[np.ndarray, np.ndarray]:
    """By symbols sent and seen, P(seen | sent): once a symbol has passed, and with the next one queued."""
    passed, queued = np.zeros((length + 1, width)), np.zeros((length, width))
    passed[0, 0] = 1
    for sent in range(length):
        queued[sent] = lfilter([1], [1, -insertion], passed[sent])
        passed[sent + 1] = lfilter([deletion, 1 - insertion - deletion], [1], queued[sent])
    return passed, queued


def _tables(length: int, seen: int, channel: DaveyMacKay) -> tuple[np.ndarray, np.ndarray]:
    # Widths are rounded up, so that reads of similar lengths share a table.
    return _length_tables(length, (seen | 63) + 1, channel.insertion, channel.deletion)


def _normalised(matrix: np.ndarray) -> np.ndarray:
    """Rows that add up to 1. A row of zeros, from reads that the channel cannot give, says nothing."""
    totals = matrix.sum(axis=1, keepdims=True)
    return np.divide(matrix, totals, out=np.full(matrix.shape, 1 / matrix.shape[1]), where=totals > 0)


def _forward(read: np.ndarray, length: int, alphabet: int, channel: DaveyMacKay) -> np.ndarray:
    """Equation (2), with the insertions that come just before a symbol, and a deleted symbol's 1 / q."""
    seen = len(read)
    passed, queued = _tables(length, seen, channel)
    before, after = queued[:, : seen + 1], passed[length - 1 :: -1, seen::-1]
    carried = (1 - channel.insertion - channel.deletion) * before[:, :-1] * after[:, 1:]
    garbled = channel.substitution * alphabet / (alphabet - 1)
    unseen = channel.deletion * (before * after).sum(axis=1) + garbled * carried.sum(axis=1)
    cells = np.arange(length)[:, None] * alphabet + read
    shown = np.bincount(cells.ravel(), carried.ravel(), length * alphabet).reshape(length, alphabet)
    return (1 - garbled) * shown + unseen[:, None] / alphabet


def _checked(
    reads: Sequence[np.ndarray], length: int, alphabet: int, channel: DaveyMacKay
) -> list[np.ndarray]:
    if length < 1 or alphabet < 2 or channel.substitution > 1 - 1 / alphabet:
        raise InputError(
            "use a length of 1 or more, 2 or more symbols, and substitutions below 1 - 1 / symbols"
        )
    arrays = [np.asarray(read, np.int64) for read in reads]
    if any(read.ndim != 1 or ((read < 0) | (read >= alphabet)).any() for read in arrays):
        raise InputError(f"a read has symbols outside the alphabet; give flat arrays of 0 to {alphabet - 1}")
    if length * max([alphabet, *map(len, arrays)]) > MAX_CELLS:
        raise InputError(
            f"at length {length}, use reads and alphabets of up to {MAX_CELLS // length} symbols"
        )
    return arrays


@checked(reads="int[symbols]")
def reliability_matrix(
    reads: Sequence[np.ndarray],
    length: int,
    alphabet: int,
    channel: DaveyMacKay,
    direction: Direction = "both",
) -> np.ndarray:
    """The paper's matrix, float64[length, alphabet]: the normalised product of each read's own.

    Args:
        reads: Each is int[symbols], a read of the word.
        length: The symbols in the word.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.
        channel: The rates of insertion, deletion and substitution to assume.
        direction: For one read, "forward" is the exact posterior. "reversed" is that of the mirrored channel,
            whose insertions follow a symbol, and "both" is their mean.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import DaveyMacKay
        >>> from dnacodec.traces.reliability import reliability_matrix
        >>> matrix = reliability_matrix([np.array([2, 0])], 3, alphabet=4, channel=DaveyMacKay(deletion=0.1))
        >>> matrix[0].round(2).tolist()
        [0.08, 0.08, 0.75, 0.08]
    """
    if direction not in get_args(Direction):
        raise unknown_name("direction", direction, get_args(Direction))
    steps = {"forward": [1], "reversed": [-1], "both": [1, -1]}[direction]
    arrays = _checked(reads, length, alphabet, channel)
    product = np.full((length, alphabet), 1 / alphabet)
    for read in arrays:
        own = [_normalised(_forward(read[::step], length, alphabet, channel))[::step] for step in steps]
        product = _normalised(product * np.sum(own, axis=0))
    return product


def _toll(reads: int, alphabet: int, channel: DaveyMacKay) -> float:
    """What an alignment pays per symbol read. It changes no posterior, only what survives pruning.

    With none, alignments that run ahead crowd the beam. With all that agreement between reads gains per
    symbol, the true one is lost at bursts of insertions. The square root of that gain measured best.
    """
    copies = (1 - channel.deletion / (1 - channel.insertion)) * (1 - channel.substitution)
    agreements = reads * copies - 1 + (1 - copies) ** reads
    return alphabet ** (agreements / reads * (1 - channel.insertion) / (1 - channel.deletion) / 2)


@checked(reads="int[symbols]")
def joint_reliability_matrix(
    reads: Sequence[np.ndarray], length: int, alphabet: int, channel: DaveyMacKay, beam: int = 256
) -> np.ndarray:
    """The posterior given all reads at once, float64[length, alphabet], exact but for pruning.

    The product forgets that the reads agree on where each symbol is; this does not. It keeps `beam` alignments.
    If none is left, it warns and returns the product.

    Args:
        reads: Each is int[symbols], a read of the word.
        length: The symbols in the word.
        alphabet: The number of symbols, which are 0 to `alphabet` - 1.
        channel: The rates of insertion, deletion and substitution to assume.
        beam: The most alignments kept.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import DaveyMacKay
        >>> from dnacodec.traces.reliability import joint_reliability_matrix
        >>> reads = [np.array([2, 0]), np.array([0, 1]), np.array([2, 1])]
        >>> joint_reliability_matrix(reads, 3, 4, DaveyMacKay(deletion=0.1)).argmax(axis=1).tolist()
        [2, 0, 1]
    """
    arrays = _checked(reads, length, alphabet, channel)
    if len(arrays) < 2:
        return reliability_matrix(arrays, length, alphabet, channel, "forward")
    longest, strides = max(map(len, arrays)), [alphabet + 1]
    for read in arrays:
        strides.append(strides[-1] * (len(read) + 1))
        if strides[-1] >= 2**63:
            raise InputError(f"{len(arrays)} reads exceed the joint lattice; use up to {len(strides) - 2}")
    widest = min(MAX_CELLS // (length * len(arrays)), MAX_CELLS // (16 * (longest + 1)))
    if not 1 <= beam <= widest:
        raise InputError(f"the beam is {beam}; use 1 to {widest}")
    toll = _toll(len(arrays), alphabet, channel)
    carried = (1 - channel.insertion - channel.deletion) / toll
    garbled = channel.substitution * alphabet / (alphabet - 1)
    lattice = Lattice(
        np.array([np.pad(read, (0, longest + 1 - len(read))) for read in arrays]),
        np.array([len(read) for read in arrays]),
        np.array(strides),
        _tables(length, longest, channel)[0],
        int(alphabet),
        float(channel.insertion / toll),
        float(channel.deletion),
        float(carried * (1 - garbled)),
        float(carried * garbled),
        min(longest, int(np.log(_CUTOFF) / np.log(channel.insertion))) if channel.insertion else 0,
    )
    posteriors = joint_posteriors(lattice, int(length), int(beam), _CUTOFF)
    if not (posteriors.sum(axis=1) > 0).all():
        warnings.warn(
            f"no joint alignment of the reads is among the {beam} kept, so their product is used; "
            "check the channel, or widen the beam",
            RuntimeWarning,
            stacklevel=2,
        )
        return reliability_matrix(arrays, length, alphabet, channel, "forward")
    return _normalised(posteriors[:, :-1] + posteriors[:, -1:] / alphabet)
