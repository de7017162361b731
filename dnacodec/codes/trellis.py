"""A code given as a table of states, in the form that the joint decoder searches."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dnacodec.core.arguments import WrongKindError, checked
from dnacodec.core.errors import InputError

FORBIDDEN = -1


@checked(next_state="int[length, states, 4]")
@dataclass(frozen=True)
class Trellis:
    """A code as a table of states, for `dnacodec.traces.search`.

    Codewords are the paths from state 0 that take no step to state -1 (FORBIDDEN), and all are equally likely.
    A path may end in any state, so forbid the last steps that lead to a wrong one.

    Args:
        next_state: int[length, states, 4], the state after each symbol. A binary code forbids symbols 2 and 3.

    Examples:
        This is the binary code of even parity, whose state is the parity so far:

        >>> import numpy as np
        >>> from dnacodec.codes import Trellis
        >>> steps = np.tile(np.array([[0, 1, -1, -1], [1, 0, -1, -1]], np.int32), (5, 1, 1))
        >>> steps[-1][steps[-1] == 1] = -1
        >>> Trellis(steps).length
        5
    """

    next_state: np.ndarray

    def __post_init__(self) -> None:
        steps = self.next_state
        if steps.ndim != 3 or steps.shape[2] != 4 or not steps.size:
            raise InputError(f"a trellis of shape {steps.shape} was given; use (length, states, 4)")
        # The search reads the table unchecked. No state is looked up after the last symbol.
        if steps.min() < FORBIDDEN or steps[:-1].max(initial=0) >= steps.shape[1]:
            raise InputError(f"a step leads to no state; use 0 to {steps.shape[1] - 1}, or -1 to forbid it")

    @classmethod
    @checked()
    def uncoded(cls, length: int, alphabet: int = 4) -> "Trellis":
        """The trellis of every word, for reading strands that have no code.

        Args:
            length: The symbols in a word.
            alphabet: The number of symbols, from 2 to 4.
        """
        if length < 1 or not 2 <= alphabet <= 4:
            raise InputError(f"no trellis has {length} symbols from {alphabet}; use 1 or more, from 2 to 4")
        next_state = np.zeros((length, 1, 4), np.int32)
        next_state[:, :, alphabet:] = FORBIDDEN
        return cls(next_state)

    @classmethod
    def accepting(cls, value: object) -> "Trellis":
        if isinstance(trellis := getattr(value, "trellis", None), Trellis):
            return trellis
        raise WrongKindError(
            "use Trellis.uncoded(length), Trellis(next_state), or a code that has a `trellis`, such as a BlockVTCode"
        )

    @property
    def length(self) -> int:
        return len(self.next_state)

    @cached_property
    def priors(self) -> np.ndarray:
        """float32[length, states, 4]: the share of a state's codewords that take each step."""
        priors = np.empty(self.next_state.shape, np.float32)
        endings = np.ones(max(self.next_state.shape[1], self.next_state.max() + 1))
        for position in reversed(range(self.length)):
            steps = self.next_state[position]
            through = np.where(steps == FORBIDDEN, 0.0, endings[steps])
            endings = through.sum(axis=1)
            priors[position] = through / np.maximum(endings, 1e-300)[:, None]
            endings /= max(endings.max(), 1e-300)
        return priors
