"""Convolutional inner codes of short memory: from generator polynomials, or recursive and of any rate."""

from collections.abc import Sequence

import numpy as np

from dnacodec.codes.fields import BINARY_MODULI
from dnacodec.codes.sections import MOST_EDGES, Section, SectionCode, random_offset
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.prng import stream

LENZ_GENERATORS = ((0b101, 0b111),)
"""1 + D^2 and 1 + D + D^2: the [1, 1, 2] code of Lenz et al. (2020), Table I."""


def _parity(values: np.ndarray) -> np.ndarray:
    return np.bitwise_count(values) & 1


@checked()
def convolutional_code(
    generators: Sequence[Sequence[int]], symbols: int, alphabet: int = 4, seed: int | None = 0
) -> SectionCode:
    """The terminated [n, k, m] convolutional code.

    Input bit 0 is a symbol's highest, and over four letters each two output bits are a base, the first the
    higher.

    Args:
        generators: k rows of n polynomials. `generators[i][j]` leads from input bit i to output bit j, with D^d
            as bit d.
        symbols: The length of a message, in symbols of k bits.
        alphabet: The letters of a codeword, 2 or 4.
        seed: Picks the pseudo-random offset that is added to every codeword. With None there is no offset.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import convolutional_code
        >>> code = convolutional_code([[0b101, 0b111]], symbols=3, seed=None)
        >>> code.encode(np.array([[1, 0, 0]])).tolist()
        [[3, 1, 3, 0, 0]]
    """
    width, bits = 1 + (alphabet > 2), len(generators)
    widths = {len(row) for row in generators}
    if len(widths) != 1 or not min(widths) or min(widths) % width or min(map(min, generators)) < 0:
        raise InputError(f"give generators as equally long rows of polynomials, {width} for each base")
    memory = max(1, max(map(max, generators)).bit_length()) - 1
    bases = min(widths) // width
    if symbols < 1 or (symbols + memory) * bases << bits * (memory + 1) > MOST_EDGES:
        raise InputError(
            f"{symbols} symbols with 2^{bits * memory} states do not fit {MOST_EDGES:,} trellis edges; "
            "use 1 or more symbols, and a shorter memory or the tree code"
        )
    registers = np.arange(1 << bits * (memory + 1)).reshape(-1, 1 << bits)
    taps = np.zeros(bases * width, np.int64)
    for row, polynomials in enumerate(generators):
        for delay in range(memory + 1):
            taps |= (np.array(polynomials) >> delay & 1) << delay * bits + bits - 1 - row
    output = _parity(registers[..., None] & taps).reshape(*registers.shape, bases, width)
    words = (output @ (1 << np.arange(width)[::-1])).astype(np.uint8)
    next_state = registers % len(registers)
    sections = [Section(next_state, words)] * symbols + [Section(next_state[:, :1], words[:, :1])] * memory
    length = len(sections) * bases
    offset = np.zeros(length, np.uint8) if seed is None else random_offset(seed, length, alphabet)
    return SectionCode(sections, offset, alphabet)


@checked(offset="int[length]")
def recursive_code(bits: Sequence[int], memory: int, key: int, offset: np.ndarray) -> SectionCode:
    """A systematic code in which message bits and parity bits share the bases.

    The state is the message so far modulo a primitive polynomial. A parity bit is a sum of state bits, and
    `memory` / 2 further bases spell the last state.

    Args:
        bits: For each base, the message bits that it carries, from 0 to 2.
        memory: The degree of the polynomial, which is even.
        key: The seed that chooses the state bits of each parity bit.
        offset: int[length], the bases that are added to every codeword. The length is len(bits) + memory / 2.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes.convolutional import recursive_code
        >>> code = recursive_code([2, 1, 1, 0], memory=4, key=0, offset=np.zeros(6, np.uint8))
        >>> code.message_bits, code.length
        (4, 6)
    """
    if memory % 2 or not 2 <= memory <= len(BINARY_MODULI) or not set(bits) <= {0, 1, 2}:
        raise InputError(f"use an even memory from 2 to {len(BINARY_MODULI)}, and 0 to 2 bits for each base")
    modulus, states = BINARY_MODULI[memory - 1], np.arange(1 << memory)[:, None]
    draws = (stream(key, 2 * len(bits)) >> np.uint64(32)).astype(np.int64).reshape(-1, 2)
    masks = len(states) - 1
    sections = []
    for count, (first, second) in zip(bits, draws.tolist(), strict=True):
        values, state = np.arange(1 << count), states
        for shift in reversed(range(count)):
            state = state << 1 ^ (state >> memory - 1) * modulus ^ values >> shift & 1
        base = values + 0 * state
        # The two masks of one base always differ.
        for mask in (first % masks, (first + 1 + second % (masks - 1)) % masks)[: 2 - count]:
            base = base << 1 | _parity(state & mask + 1)
        sections.append(Section(state, base[..., None].astype(np.uint8)))
    for shift in range(memory - 2, -1, -2):
        sections.append(Section(states, (states >> shift & 3)[..., None].astype(np.uint8)))
    return SectionCode(sections, offset)
