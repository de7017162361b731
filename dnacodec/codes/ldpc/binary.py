"""Sum-product decoding of binary LDPC codes, 16 words at a time, with the checks taken in turn.

Beliefs are the odds P(0) / P(1), so that no logarithm is needed.
"""

import numpy as np

from dnacodec.codes.ldpc.code import Checks, LdpcCode
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.jit import inlined, kernel
from dnacodec.core.lanes import LANES, below, load, store

SUREST = 11.5
"""Input log-likelihood ratios are clipped to this, so that the checks can overrule any of them."""
_DECADES = 32
"""What is left of float32's range for the product of a node's messages."""
_ALL = (1 << LANES) - 1


@inlined
def _update(
    checks: Checks, check: int, odds: np.ndarray, sent: np.ndarray, work: np.ndarray, damping: float
) -> None:
    """`work` holds, by edge, the node's P(0) - P(1) without this check, and the product of those before."""
    first, degree = checks.bounds[check], checks.bounds[check + 1] - checks.bounds[check]
    one = load(sent, 0) * 0.0 + 1.0
    product = one * damping
    for edge in range(degree):
        at = np.int64(checks.nodes[np.uint64(first + edge)]) * LANES
        others = load(odds, at) / load(sent, (first + edge) * LANES)
        lean = (others - one) / (others + one)
        store(odds, at, others)
        store(work, 2 * edge * LANES, lean)
        store(work, (2 * edge + 1) * LANES, product)
        product = product * lean
    product = one
    for edge in range(degree - 1, -1, -1):
        at = np.int64(checks.nodes[np.uint64(first + edge)]) * LANES
        lean = product * load(work, (2 * edge + 1) * LANES)
        message = (one + lean) / (one - lean)
        store(sent, (first + edge) * LANES, message)
        store(odds, at, load(odds, at) * message)
        product = product * load(work, 2 * edge * LANES)


@inlined
def _violations(checks: Checks, odds: np.ndarray, signs: np.ndarray) -> tuple[int, int]:
    """The lanes in which some check fails or has a node of even odds, and a count of such checks."""
    one = load(odds, 0) * 0.0 + 1.0
    for node in range(len(signs)):
        belief = load(odds, node * LANES)
        signs[node] = below(belief, one) | (_ALL ^ below(belief, one) ^ below(one, belief)) << LANES
    failing = count = 0
    for check in range(len(checks.bounds) - 1):
        parity = undecided = 0
        for edge in range(checks.bounds[check], checks.bounds[check + 1]):
            sign = signs[np.uint64(checks.nodes[np.uint64(edge)])]
            parity, undecided = parity ^ sign, undecided | sign
        wrong = (parity | undecided >> LANES) & _ALL
        failing |= wrong
        for lane in range(LANES):
            count += wrong >> lane & 1
    return failing, count


@kernel(allocates=False)
def _propagate(
    checks: Checks,
    odds: np.ndarray,
    sent: np.ndarray,
    work: np.ndarray,
    signs: np.ndarray,
    damping: float,
    iterations: int,
    patience: int,
) -> int:
    """Update `odds`, float32[length, LANES]. Returns a bit for each lane that holds no codeword."""
    fewest, stalled = 1 << 62, 0
    for iteration in range(iterations + 1):
        failing, count = _violations(checks, odds, signs)
        fewest, stalled = (count, 0) if count < 0.995 * fewest else (fewest, stalled + 1)
        if not failing or iteration == iterations or stalled > patience:
            break
        for check in range(len(checks.bounds) - 1):
            _update(checks, check, odds, sent, work, damping)
    return failing


@checked(llrs="float[length, count]")
def decode_binary(
    code: LdpcCode, llrs: np.ndarray, iterations: int = 100, patience: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Sum-product decoding of a binary code, soft in and out. Here a word is a column, not a row.

    The results are the posterior ratios, in the shape of `llrs`, and bool[count]: which columns' signs are
    codewords.

    Args:
        code: An LDPC code over GF(2).
        llrs: float[length, count] of ln P(0) / P(1), where 0 is an erasure.
        iterations: The most rounds of belief propagation.
        patience: Give up after so many iterations in which the failing checks grow no fewer. By default it
            never does.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import decode_binary, wimax_code
        >>> code = wimax_code(48)
        >>> sent = code.encode(np.arange(24)[None] % 2)
        >>> llrs = 4.0 - 8.0 * sent.T
        >>> llrs[::5] = 0
        >>> posteriors, valid = decode_binary(code, llrs)
        >>> np.array_equal(posteriors.T < 0, sent), valid.tolist()
        (True, [True])
    """
    if code.order != 2 or llrs.ndim != 2 or len(llrs) != code.length or np.isnan(llrs).any():
        raise InputError(f"give a binary code, and its {code.length} log-likelihood ratios in each column")
    if iterations < 0 or (patience or 0) < 0:
        raise InputError("iterations or patience is negative; use 0 or more")
    checks, patience = code.checks, iterations if patience is None else patience
    damping = 1 - 2 / (1 + 10 ** min(6.0, _DECADES / np.bincount(checks.nodes).max()))
    sent = np.empty((len(checks.nodes), LANES), np.float32)
    work = np.empty(2 * LANES * np.diff(checks.bounds).max(), np.float32)
    odds, signs = np.empty((code.length, LANES), np.float32), np.empty(code.length, np.uint32)
    posteriors, valid = np.empty(llrs.shape, np.float32), np.empty(llrs.shape[1], bool)
    for start in range(0, llrs.shape[1], LANES):
        group, count = slice(start, start + LANES), min(LANES, llrs.shape[1] - start)
        sent[:], odds[:] = 1, np.exp(SUREST)
        odds[:, :count] = np.exp(np.clip(llrs[:, group], -SUREST, SUREST))
        failing = _propagate(checks, odds, sent, work, signs, damping, iterations, patience)
        posteriors[:, group], valid[group] = np.log(odds[:, :count]), failing >> np.arange(count) & 1 == 0
    return posteriors, valid
