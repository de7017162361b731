"""Linear checks on a word, and the recovery of erased symbols from them.

With q = p^m symbols, a symbol is m digits of GF(p), the highest first, and the checks are on digits.
"""

from dataclasses import dataclass

import numpy as np

from dnacodec.codes.vt.words import check_alphabet, to_digits
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel
from dnacodec.core.prng import stream

MAX_FIELD_BITS = 32
SOLVED, CONTRADICTED, UNDERDETERMINED = range(3)


def _prime_power(alphabet: int) -> tuple[int, int]:
    check_alphabet(alphabet)
    prime = next(factor for factor in range(2, alphabet + 1) if alphabet % factor == 0)
    for digits in range(1, 9):
        if prime**digits == alphabet:
            return prime, digits
    raise InputError(f"linear checks need a field, and none has {alphabet} elements; use a prime power")


@dataclass(frozen=True, eq=False)
class Parity:
    """Linear checks on a word, for the last part of a `MultilayerCode`'s message.

    Make them with `random` or `reed_solomon`. The alphabet's size must be a power of a prime, and each of the
    `checks` is one digit modulo that prime.

    Examples:
        >>> from dnacodec.codes import MultilayerCode, Parity
        >>> parity = Parity.random(length=60, checks=16)
        >>> MultilayerCode((5, 3), 4, parity).message_bits - MultilayerCode((5, 3), 4).message_bits
        16
    """

    matrix: np.ndarray
    """uint8[length, digits, checks]: what each digit of each symbol adds to each check."""
    prime: int

    @classmethod
    def none(cls, length: int, alphabet: int = 2) -> "Parity":
        return cls(np.zeros((length, 1, 0), np.uint8), alphabet)

    @classmethod
    @checked()
    def random(cls, length: int, checks: int, alphabet: int = 2, seed: int = 0) -> "Parity":
        """Checks with uniform pseudo-random coefficients.

        Args:
            length: The symbols in a word.
            checks: The number of check digits.
            alphabet: The number of symbols, which is a power of a prime.
            seed: Picks the coefficients.
        """
        prime, digits = _prime_power(alphabet)
        if length < 1 or checks < 0 or not 0 <= seed < 2**64:
            raise InputError("random checks need a length of 1 or more, and a count and a seed from 0")
        coefficients = stream(seed, length * digits * checks) % np.uint64(prime)
        return cls(coefficients.astype(np.uint8).reshape(length, digits, checks), prime)

    @classmethod
    @checked()
    def reed_solomon(cls, chunks: int, chunk_length: int, checks: int, alphabet: int = 2) -> "Parity":
        """Checks that recover any `checks` erased chunks: check r sums chunk c times alpha^(r c).

        A chunk is one element of a field built on the first primitive polynomial. If there are too many chunks
        for that field, a larger one is used.

        Args:
            chunks: The chunks in a word.
            chunk_length: The symbols in a chunk.
            checks: The number of check elements, up to `chunks`.
            alphabet: The number of symbols, which is a power of a prime.
        """
        import galois  # Slow to start, and needed nowhere else in this package.

        prime, digits = _prime_power(alphabet)
        if min(chunks, chunk_length) < 1 or not 0 <= checks <= chunks:
            raise InputError(f"{checks} checks on {chunks} chunks of {chunk_length} symbols cannot be made")
        degree = width = chunk_length * digits
        while prime**degree <= chunks:
            degree += 1
        if prime**degree > 2**MAX_FIELD_BITS:
            raise InputError(f"a chunk has over {MAX_FIELD_BITS} bits; use shorter chunks, or random checks")
        times_alpha = np.eye(degree, k=-1, dtype=np.int64)
        times_alpha[0] = -np.array(galois.primitive_poly(prime, degree).coeffs[1:], np.int64) % prime
        matrix = np.empty((chunks, width, checks, degree), np.uint8)
        step = np.eye(degree, dtype=np.int64)
        for check in range(checks):
            power = np.eye(degree, dtype=np.int64)[degree - width :]
            for chunk in range(chunks):
                matrix[chunk, :, check], power = power, power @ step % prime
            step = step @ times_alpha % prime
        return cls(matrix.reshape(chunks * chunk_length, digits, checks * degree), prime)

    @property
    def checks(self) -> int:
        return self.matrix.shape[2]

    @property
    def alphabet(self) -> int:
        return self.prime ** self.matrix.shape[1]

    def of(self, words: np.ndarray) -> np.ndarray:
        """uint8[count, length] to the values of the checks, int64[count, checks]."""
        length, digits, checks = self.matrix.shape
        # Floats are exact here, and their product is far faster than that of integers.
        sums = to_digits(words, self.prime, digits) @ self.matrix.reshape(length * digits, checks).astype(
            float
        )
        return sums.astype(np.int64) % self.prime


@kernel
def _eliminate(system: np.ndarray, prime: int) -> int:
    """Gauss-Jordan elimination of int64[checks, unknowns + 1]; if SOLVED, row u ends with unknown u."""
    checks, unknowns, rank = len(system), system.shape[1] - 1, 0
    for column in range(unknowns):
        pivot = rank
        while pivot < checks and system[pivot, column] == 0:
            pivot += 1
        if pivot == checks:
            continue
        inverse = 1
        while inverse * system[pivot, column] % prime != 1:
            inverse += 1
        for entry in range(column, unknowns + 1):
            scaled = system[pivot, entry] * inverse % prime
            system[pivot, entry] = system[rank, entry]
            system[rank, entry] = scaled
        for row in range(checks):
            factor = prime - system[row, column]
            if row != rank and factor != prime:
                for entry in range(column, unknowns + 1):
                    system[row, entry] = (system[row, entry] + factor * system[rank, entry]) % prime
        rank += 1
    for row in range(rank, checks):
        if system[row, unknowns]:
            return CONTRADICTED
    return SOLVED if rank == unknowns else UNDERDETERMINED


@kernel
def fill_erasures(
    word: np.ndarray, erased: np.ndarray, matrix: np.ndarray, prime: int, values: np.ndarray
) -> int:
    """Set `word` at the positions `erased` so that the checks have `values`, if just one way does."""
    length, digits, checks = matrix.shape
    unknowns = len(erased) * digits
    if unknowns > checks:
        return UNDERDETERMINED
    for position in erased:
        word[position] = 0
    sums = np.zeros(checks, np.int64)
    for position in range(length):
        symbol, digit = np.int64(word[position]), digits - 1
        while symbol:
            amount = symbol % prime
            for check in range(checks):
                sums[check] += amount * matrix[position, digit, check]
            symbol, digit = symbol // prime, digit - 1
    system = np.zeros((checks, unknowns + 1), np.int64)
    for check in range(checks):
        system[check, unknowns] = (values[check] - sums[check]) % prime
        for unknown in range(unknowns):
            system[check, unknown] = matrix[erased[unknown // digits], unknown % digits, check]
    outcome = _eliminate(system, prime)
    for unknown in range(unknowns if outcome == SOLVED else 0):
        position = erased[unknown // digits]
        word[position] = word[position] * prime + system[unknown, unknowns]
    return outcome
