"""Reed-Solomon codes with any evaluation points: encoding, and decoding of erasures and errors."""

from collections.abc import Sequence

import numpy as np

from dnacodec.codes.bivariate import factors, interpolate
from dnacodec.codes.fields import Field, add, add_multiple, divide, finite_field, multiply, subtract
from dnacodec.core.arguments import checked
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel
from dnacodec.core.prng import stream


@kernel
def _evaluate(field: Field, coefficients: np.ndarray, points: np.ndarray) -> np.ndarray:
    values = np.zeros((len(coefficients), len(points)), np.int64)
    for row in range(len(coefficients)):
        for power in range(coefficients.shape[1] - 1, -1, -1):
            for place in range(len(points)):
                raised = multiply(field, values[row, place], points[place])
                values[row, place] = add(field, raised, coefficients[row, power])
    return values


@kernel
def _extrapolate(field: Field, points: np.ndarray, values: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Lagrange's formula: int64[points, words] to the values at `targets`, int64[targets, words]."""
    weights = np.ones(len(points), np.int64)
    for other in range(len(points)):
        for place in range(len(points)):
            if place != other:
                weights[place] = multiply(
                    field, weights[place], subtract(field, points[place], points[other])
                )
    result = np.zeros((len(targets), values.shape[1]), np.int64)
    for target in range(len(targets)):
        product = 1
        for place in range(len(points)):
            product = multiply(field, product, subtract(field, targets[target], points[place]))
        for place in range(len(points)):
            below = multiply(field, weights[place], subtract(field, targets[target], points[place]))
            add_multiple(field, result[target], values[place], divide(field, product, below), values.shape[1])
    return result


@checked(points="int[length]")
class ReedSolomon:
    """The values at `points` of the polynomials over GF(`order`) of degree below `dimension`.

    Encoding is systematic: a codeword's first `dimension` symbols are its message.

    An element of a binary field is the integer whose bit n is its coefficient of x^n. A codeword has `length`
    symbols, one for each point.

    Args:
        order: The size of the field, a prime or a power of two, up to 65,536.
        points: Distinct elements of the field.
        dimension: The symbols in a message.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import ReedSolomon
        >>> code = ReedSolomon(7, [1, 2, 3, 4, 5], 2)
        >>> code.encode(np.array([[3, 5]]))
        array([[3, 5, 0, 2, 4]])
        >>> code.correct(np.array([[3, 6, 0, 2, 4]]))
        array([[3, 5, 0, 2, 4]])
    """

    def __init__(self, order: int, points: Sequence[int] | np.ndarray, dimension: int) -> None:
        self.field = finite_field(order)
        self.points = self.symbols(points)
        self.length, self.dimension = len(self.points), int(dimension)
        if self.points.ndim != 1 or len(np.unique(self.points)) != self.length:
            raise InputError("evaluation points repeat; give a flat list of distinct field elements")
        if not 1 <= dimension <= self.length:
            raise InputError(f"the dimension is {dimension}; use 1 to the length, {self.length}")

    @classmethod
    @checked()
    def permuted(cls, order: int, length: int, dimension: int, seed: int = 0) -> "ReedSolomon":
        """The code on pseudo-randomly ordered points, in which a shifted codeword is far from the code.

        Element e has word e of the stream `seed` as its key, and the `length` elements with the smallest keys
        are the points, in that order. Zero takes part only if the length needs it.

        Args:
            order: The size of the field, a prime or a power of two, up to 65,536.
            length: The symbols in a codeword, up to `order`.
            dimension: The symbols in a message.
            seed: Picks the order of the points.
        """
        if not 1 <= length <= finite_field(order).order:
            raise InputError(f"the length is {length}; over GF({order}) use 1 to {order}")
        first = int(length < order)
        keys = stream(seed % 2**64, order)[first:]
        return cls(order, first + np.argsort(keys)[:length], dimension)

    def symbols(self, values: Sequence[int] | np.ndarray, width: int | None = None) -> np.ndarray:
        """`values` as int64, checked to be field elements and, with `width`, rows of that many."""
        array = np.asarray(values)
        if array.size and (
            array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= self.field.order
        ):
            raise InputError(f"a symbol is outside GF({self.field.order}); use 0 to {self.field.order - 1}")
        if width is not None and (array.ndim != 2 or array.shape[1] != width):
            raise InputError(f"the words have shape {array.shape}; give rows of {width} symbols")
        return np.ascontiguousarray(array, np.int64)

    @checked(messages="int[count, dimension]")
    def encode(self, messages: np.ndarray) -> np.ndarray:
        """The codewords, as int64[count, length].

        Args:
            messages: int[count, dimension], elements of the field.
        """
        return self._through(np.arange(self.dimension), self.symbols(messages, self.dimension))

    @checked(words="int[count, length]", erased="bool[length]")
    def correct(self, words: np.ndarray, erased: np.ndarray | None = None) -> np.ndarray | None:
        """Decode interleaved words whose damage lies in the same positions.

        It succeeds when the erased positions plus twice the wrong ones are at most length - dimension, and
        returns None when no such codewords exist.

        Args:
            words: int[count, length], one received word a row.
            erased: bool[length], true at the positions that were lost. By default none was.
        """
        words = self.symbols(words, self.length)
        if erased is not None and np.shape(erased) != (self.length,):
            raise InputError(f"the erasure mask has shape {np.shape(erased)}; give {self.length} booleans")
        kept = np.arange(self.length) if erased is None else np.flatnonzero(np.logical_not(erased))
        allowed, trusted = (len(kept) - self.dimension) // 2, kept
        while len(kept) - len(trusted) <= allowed:
            basis = trusted[: self.dimension]
            codewords = self._through(basis, words[:, basis])
            damaged = np.flatnonzero((codewords != words)[:, trusted].any(axis=1))
            if not len(damaged):
                return codewords
            # One word's errors are located, and erased in all the others.
            word = words[damaged[0], trusted]
            zeros = np.column_stack([trusted, word, np.ones_like(word)])
            nearest = self.curves_through(zeros, (len(trusted) + self.dimension - 1) // 2, 1)
            if not len(nearest) or (nearest[0, trusted] == word).all():
                break
            trusted = trusted[nearest[0, trusted] == word]
        return None

    def curves_through(self, zeros: np.ndarray, max_degree: int, list_size: int) -> np.ndarray:
        """Interpolate through the rows (position, symbol, multiplicity), and list the factors as codewords.

        They include each codeword whose multiplicities add up to more than `max_degree`. The decoders of
        `list_recovery` choose the two limits, which must leave more monomials than constraints.
        """
        points = np.column_stack([self.points[zeros[:, 0]], zeros[:, 1:]])
        points = np.ascontiguousarray(points, np.int64)
        polynomial = interpolate(self.field, points, self.dimension - 1, max_degree, list_size)
        return _evaluate(self.field, factors(self.field, polynomial, self.dimension), self.points)

    def _through(self, positions: np.ndarray, values: np.ndarray) -> np.ndarray:
        """The codewords that have these values at `dimension` positions."""
        others = np.delete(np.arange(self.length), positions)
        words = np.empty((len(values), self.length), np.int64)
        words[:, positions] = values
        columns = np.ascontiguousarray(values.T)
        words[:, others] = _extrapolate(self.field, self.points[positions], columns, self.points[others]).T
        return words
