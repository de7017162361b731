"""An LDPC code inside one strand, around a convolutional or watermark code (Lenz et al., 2020)."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

import numpy as np

from dnacodec.channels.davey_mackay import DaveyMacKay
from dnacodec.codes.convolutional import LENZ_GENERATORS, convolutional_code
from dnacodec.codes.ldpc.code import LdpcCode
from dnacodec.codes.ldpc.construction import wimax_code
from dnacodec.codes.ldpc.symbols import decode_symbols
from dnacodec.codes.sections import SectionCode
from dnacodec.codes.watermark import watermark_code
from dnacodec.core.arguments import checked
from dnacodec.core.batches import Clusters
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.traces.bcjr import decode_separately
from dnacodec.traces.drift import Soft

InnerDecoder = Callable[[Clusters, SectionCode, DaveyMacKay, np.ndarray | None], Soft]
SchemeName = Literal["convolutional", "watermark"]


class Frames(NamedTuple):
    messages: np.ndarray
    """uint8[clusters, dimension]."""
    valid: np.ndarray
    """bool[clusters]: whether the outer decoder reached a codeword."""
    rounds: np.ndarray
    """int64[clusters]: how often the inner decoder ran."""


@checked()
@dataclass(frozen=True)
class Scheme:
    """An LDPC code inside a strand. Each symbol of the outer code is one symbol of the inner.

    `encode` turns int[count, outer.dimension] into uint8[count, inner.length]. The result of `decode` has
    `messages`, in the first shape; `valid`, whether the outer decoder reached a codeword; and `rounds`.

    Args:
        inner: A convolutional or watermark code, with as many symbols as the outer code's length.
        outer: An LDPC code, whose field has as many elements as an inner symbol has values.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.channels import DaveyMacKay
        >>> from dnacodec.codes import watermark_code, wimax_code
        >>> from dnacodec.traces import Scheme
        >>> scheme = Scheme(watermark_code(3, 3, symbols=48), wimax_code(48, order=8))
        >>> channel, rng = DaveyMacKay(insertion=0.05, deletion=0.05), np.random.default_rng(0)
        >>> message = rng.integers(8, size=(1, 24))
        >>> reads = channel.traces(scheme.encode(message), 5, rng)
        >>> np.array_equal(scheme.decode(reads, channel).messages, message)
        True
    """

    inner: SectionCode
    outer: LdpcCode

    def __post_init__(self) -> None:
        if self.inner.symbols != self.outer.length or (1 << self.inner.symbol_bits != self.outer.order).any():
            raise InputError(
                f"the codes do not match; use an inner code of {self.outer.length} symbols "
                f"with {self.outer.order} values each"
            )

    @property
    def rate(self) -> float:
        """Message bits over the bits that the strand could hold."""
        return float(
            self.outer.dimension
            * np.log2(self.outer.order)
            / np.log2(self.inner.alphabet)
            / self.inner.length
        )

    @checked(messages="int[count, dimension]")
    def encode(self, messages: np.ndarray) -> np.ndarray:
        """The strands, as uint8[count, inner.length].

        Args:
            messages: int[count, dimension], symbols of the outer code.
        """
        return self.inner.encode(self.outer.encode(messages))

    @checked()
    def decode(
        self,
        clusters: Clusters,
        channel: DaveyMacKay,
        decoder: InnerDecoder = decode_separately,
        rounds: int = 1,
        iterations: int = 100,
    ) -> Frames:
        """The message of each cluster, by inner decoding and belief propagation in turn.

        Args:
            clusters: The reads of each codeword.
            channel: The rates of insertion, deletion and substitution to assume.
            decoder: The inner decoder, such as `decode_separately`, `decode_jointly` or `decode_beam`.
            rounds: The most times to run the inner decoder.
            iterations: The most rounds of belief propagation after each.
        """
        if rounds < 1:
            raise InputError(f"rounds is {rounds}; use 1 or more")
        count, size = len(clusters), self.outer.dimension
        frames = Frames(np.empty((count, size), np.uint8), np.zeros(count, bool), np.zeros(count, np.int64))
        rows, priors = np.arange(count), None
        for number in range(1, rounds + 1):
            soft = decoder(clusters.take(rows), self.inner, channel, priors)
            beliefs = decode_symbols(self.outer, soft.extrinsic, iterations)
            frames.messages[rows], frames.valid[rows], frames.rounds[rows] = (
                beliefs.words[:, :size],
                beliefs.valid,
                number,
            )
            rows, priors = rows[~beliefs.valid], beliefs.extrinsic[~beliefs.valid]
            if not len(rows):
                break
        return frames


@checked()
@functools.cache
def table_one(name: SchemeName) -> Scheme:
    """A scheme from Table I of Lenz et al. (2020).

    "convolutional" is their CC + B-LDPC, with 480 bits in 962 bases. "watermark" is their WM + NB-LDPC, with
    168 symbols of GF(8) in 1008 bases.

    Args:
        name: The inner code, which is "convolutional" or "watermark".

    Examples:
        >>> from dnacodec.traces import table_one
        >>> scheme = table_one("watermark")
        >>> scheme.outer.dimension, scheme.inner.length, scheme.rate
        (168, 1008, 0.25)
    """
    if name == "convolutional":
        return Scheme(convolutional_code(LENZ_GENERATORS, 960), wimax_code(960))
    if name == "watermark":
        return Scheme(watermark_code(3, 3, 336), wimax_code(336, 8))
    raise unknown_name("scheme", name, get_args(SchemeName))


@checked(symbols="int[count, symbols]", posteriors="float[count, symbols, values]")
def information_rates(code: SectionCode, symbols: np.ndarray, posteriors: np.ndarray) -> np.ndarray:
    """For each word of uniformly random `symbols`, the bits per base that `posteriors` give about them.

    The mean is a rate that an outer code can reach on these posteriors without iterating, also where they are
    approximate. Overconfident ones can make it negative.

    Args:
        code: The inner code.
        symbols: int[count, symbols], the messages that were sent.
        posteriors: float[count, symbols, values], from a soft decoder.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import watermark_code
        >>> from dnacodec.traces.concatenated import information_rates
        >>> code, symbols = watermark_code(3, 3, symbols=2), np.array([[5, 1]])
        >>> information_rates(code, symbols, np.eye(8)[symbols]).tolist()
        [1.0]
    """
    chances = np.take_along_axis(posteriors, symbols[..., None].astype(np.int64), axis=2)[..., 0]
    return (code.message_bits + np.log2(chances + 1e-300).sum(axis=1)) / code.length
