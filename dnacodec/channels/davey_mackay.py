"""The insertion, deletion and substitution channel of Davey and MacKay (2001), over any alphabet."""

from dataclasses import dataclass

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.vt.words import as_words
from dnacodec.core.arguments import WrongKindError, checked
from dnacodec.core.batches import Clusters, Reads, offsets_of
from dnacodec.core.errors import InputError


@checked()
@dataclass(frozen=True)
class DaveyMacKay:
    """The channel of Davey and MacKay (2001), with independent insertions, deletions and substitutions.

    While a symbol waits, a random one is inserted before it, or it is deleted, or else it is sent. Nothing
    follows the last one. Write the rates by keyword, since `ErrorModel.uniform` takes them in another order.

    Args:
        insertion: The probability that a random symbol is inserted while a symbol waits.
        deletion: The probability that the waiting symbol is deleted.
        substitution: The probability that a symbol which is sent turns into another.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import DaveyMacKay
        >>> traces = DaveyMacKay(deletion=0.1).traces(np.zeros((2, 1000), int), 3, np.random.default_rng(0))
        >>> traces.sizes.tolist(), round(float(traces.reads.lengths.mean()) / 1000, 1)
        ([3, 3], 0.9)
    """

    insertion: float = 0.0
    deletion: float = 0.0
    substitution: float = 0.0

    def __post_init__(self) -> None:
        rates = self.insertion, self.deletion, self.substitution
        if not (all(0 <= rate < 1 for rate in rates) and self.insertion + self.deletion < 1):
            raise InputError(
                f"insertion {self.insertion:g}, deletion {self.deletion:g} and substitution "
                f"{self.substitution:g} cannot be used; give fractions below 1, the first two together too"
            )

    @classmethod
    def accepting(cls, value: object) -> None:
        """An `ErrorModel` says more than three rates, and the rest is not dropped in silence."""
        if isinstance(value, ErrorModel):
            substitution, insertion, deletion = value.rates()
            raise WrongKindError(
                f"the one with its mean rates is DaveyMacKay(insertion={insertion / (1 + insertion):.3g}, "
                f"deletion={deletion / (1 + insertion):.3g}, substitution={substitution / (1 - deletion):.3g})"
            )

    def error_model(self) -> ErrorModel:
        """The uniform model with the same mean rates per base. Its insertions follow a base."""
        waits = 1 / (1 - self.insertion)
        return ErrorModel.uniform(
            substitution=self.substitution * self.transmission * waits,
            insertion=self.insertion * waits,
            deletion=self.deletion * waits,
        )

    @property
    def transmission(self) -> float:
        return 1 - self.insertion - self.deletion

    @checked(words="int[count, length]")
    def traces(self, words: np.ndarray, count: int, rng: np.random.Generator, alphabet: int = 4) -> Clusters:
        """A cluster of independent reads for each word.

        Args:
            words: int[count, length], one word a row.
            count: The reads of each word.
            rng: The generator to draw from.
            alphabet: The number of symbols, from 2 to 256.
        """
        if not 2 <= alphabet <= 256:
            raise InputError(f"reads hold bytes, so an alphabet of {alphabet} does not fit; use 2 to 256")
        if count < 0:
            raise InputError(f"the number of traces is {count}; use 0 or more")
        sent = np.repeat(as_words(words, None, alphabet), count, axis=0)
        if self.substitution:
            wrong = rng.random(sent.shape) < self.substitution
            sent[wrong] = (sent[wrong] + rng.integers(1, alphabet, np.count_nonzero(wrong))) % alphabet
        kept = rng.random(sent.shape) >= self.deletion / (1 - self.insertion)
        shown = rng.geometric(1 - self.insertion, sent.shape) - 1 + kept
        offsets = offsets_of(shown.sum(axis=1))
        symbols = rng.integers(alphabet, size=offsets[-1], dtype=np.uint8)
        symbols[np.cumsum(shown)[kept.ravel()] - 1] = sent[kept]
        return Clusters(Reads.plain(symbols, offsets), np.arange(len(words) + 1) * count)
