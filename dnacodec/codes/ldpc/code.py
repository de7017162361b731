"""A systematic code given by its sparse parity checks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dnacodec.codes.fields import Field, divide, finite_field, multiply
from dnacodec.core.arguments import checked
from dnacodec.core.batches import offsets_of
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel


class Checks(NamedTuple):
    """Check c says that the sum of factor times node, over edges `bounds[c]` to `bounds[c + 1]`, is 0."""

    bounds: np.ndarray
    """int64[checks + 1]."""
    nodes: np.ndarray
    """int32[edges], rising within a check."""
    factors: np.ndarray
    """uint8[edges], none of them 0."""

    @classmethod
    def of(cls, checks: np.ndarray, nodes: np.ndarray, factors: np.ndarray, count: int) -> "Checks":
        """From edges in any order."""
        order = np.argsort(checks.astype(np.int64) << 32 | nodes)
        bounds = offsets_of(np.bincount(checks, minlength=count))
        return cls(bounds, nodes[order].astype(np.int32), factors[order].astype(np.uint8))


@kernel(allocates=False)
def _solve_in_turn(checks: Checks, field: Field, words: np.ndarray) -> None:
    """Set each check's last node, zero on entry, in uint8[length, count]. Binary words may be packed."""
    for check in range(len(checks.bounds) - 1):
        last = checks.bounds[check + 1] - 1
        target = words[checks.nodes[last]]
        for edge in range(checks.bounds[check], last):
            source = words[checks.nodes[edge]]
            if field.order == 2:
                for word in range(len(target)):
                    target[word] ^= source[word]
            else:
                factor = divide(field, checks.factors[edge], checks.factors[last])
                for word in range(len(target)):
                    target[word] ^= multiply(field, factor, source[word])


@dataclass(frozen=True, eq=False)
class LdpcCode:
    """An LDPC code over GF(`order`), as `wimax_code` and `repeat_accumulate_code` return it.

    The first `dimension` of the `length` symbols are the message, and there is a check for each other. A field
    element is the integer whose bit n is its coefficient of x^n.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import LdpcCode, wimax_code
        >>> code = wimax_code(48)
        >>> word = code.encode(np.ones((1, code.dimension), np.uint8))
        >>> isinstance(code, LdpcCode), bool((code.matrix() @ word[0] % 2).any())
        (True, False)
    """

    checks: Checks
    length: int
    order: int = 2

    def __post_init__(self) -> None:
        if self.order not in (2, 4, 8, 16, 32, 64, 128, 256):
            raise InputError(f"the field order is {self.order}; use a power of two from 2 to 256")

    @property
    def dimension(self) -> int:
        return self.length - (len(self.checks.bounds) - 1)

    def matrix(self) -> np.ndarray:
        """uint8[checks, length]: the parity-check matrix, dense."""
        bounds, nodes, factors = self.checks
        matrix = np.zeros((len(bounds) - 1, self.length), np.uint8)
        matrix[np.repeat(np.arange(len(matrix)), np.diff(bounds)), nodes] = factors
        return matrix

    @cached_property
    def triangular(self) -> Checks | None:
        """Equivalent checks of which number c ends at parity symbol c, or None if there are none."""
        if np.array_equal(
            self.checks.nodes[self.checks.bounds[1:] - 1], np.arange(self.dimension, self.length)
        ):
            return self.checks
        field, matrix = finite_field(self.order), self.matrix()
        for row in reversed(range(len(matrix))):
            column = self.dimension + row
            holders = np.flatnonzero(matrix[: row + 1, column])
            if not len(holders):
                return None
            matrix[[row, holders[-1]]] = matrix[[holders[-1], row]]
            ratios = (field.log[matrix[holders[:-1], column]] - field.log[matrix[row, column]]) % (
                self.order - 1
            )
            matrix[holders[:-1]] ^= field.exp[ratios[:, None] + field.log[matrix[row]]].astype(np.uint8)
        checks, nodes = np.nonzero(matrix)
        return Checks.of(checks, nodes, matrix[checks, nodes], len(matrix))

    def _encode_columns(self, messages: np.ndarray) -> np.ndarray:
        if self.triangular is None:
            raise InputError("the checks do not determine the last symbols; reorder the code's columns")
        if len(messages) != self.dimension:
            raise InputError(f"a message has {len(messages)} symbols; give {self.dimension}")
        words = np.zeros((self.length, messages.shape[1]), np.uint8)
        words[: self.dimension] = messages
        _solve_in_turn(self.triangular, finite_field(self.order), words)
        return words

    @checked(messages="int[count, dimension]")
    def encode(self, messages: np.ndarray) -> np.ndarray:
        """The codewords, as uint8[count, length].

        Args:
            messages: int[count, dimension], each below `order`.
        """
        if ((messages < 0) | (messages >= self.order)).any():
            raise InputError(f"a symbol is outside the field; use 0 to {self.order - 1}")
        return np.ascontiguousarray(self._encode_columns(messages.T).T)

    def encode_packed(self, messages: np.ndarray) -> np.ndarray:
        """uint8[dimension, count] to uint8[length, count], where each bit of a column is a binary word."""
        if self.order != 2:
            raise InputError("only binary words can be packed; use encode")
        return self._encode_columns(messages)
