"""Inner codes as a chain of trellis sections: the one form that convolutional and watermark codes take."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dnacodec.codes.trellis import FORBIDDEN, Trellis
from dnacodec.core.arguments import checked
from dnacodec.core.batches import offsets_of
from dnacodec.core.errors import InputError
from dnacodec.core.jit import kernel
from dnacodec.core.prng import stream

NO_SYMBOL = -1
MOST_EDGES = 1 << 25


@dataclass(frozen=True, eq=False)
class Section:
    """Takes one symbol, whose values number a power of two, and spells a few bases."""

    next_state: np.ndarray
    """int[states, values]."""
    words: np.ndarray
    """uint8[states, values, bases]."""

    @cached_property
    def layers(self) -> list[np.ndarray]:
        """For each base, int[edges, 4] of source, target, base and value. Equal prefixes share a node."""
        states, values, bases = self.words.shape
        source, value = np.divmod(np.arange(states * values), values)
        words, layers = self.words.reshape(-1, bases), []
        for base in words.T[:-1]:
            steps, target = np.unique(4 * source + base, return_inverse=True)
            layers.append(np.column_stack([steps >> 2, np.arange(len(steps)), steps & 3, 0 * steps]))
            source = target
        last = np.column_stack([source, self.next_state.ravel(), words[:, -1], value])
        return [*layers, last[np.argsort(source, kind="stable")]]


class Graph(NamedTuple):
    """A code base by base, as kernels take it. Paths start at node 0 and may end in any node."""

    nodes: np.ndarray
    """int64[length + 1]: the number of nodes before each base, and after the last."""
    first_edge: np.ndarray
    """int32[length, most nodes + 1]: a node's edges run from its entry to the next."""
    edges: np.ndarray
    """int32[edges, 4]: source, target, base, and the value of the symbol that the base completes."""
    symbols: np.ndarray
    """int64[length]: the symbol that each base completes, or NO_SYMBOL."""


def random_offset(seed: int, length: int, alphabet: int) -> np.ndarray:
    return ((stream(seed, length) >> np.uint64(32)) % np.uint64(alphabet)).astype(np.uint8)


@kernel(allocates=False)
def _spell(
    shapes: np.ndarray, next_state: np.ndarray, words: np.ndarray, symbols: np.ndarray, strands: np.ndarray
) -> None:
    """`shapes` is int64[sections, 3], that of each section's words; the tables lie end to end."""
    for row in range(len(symbols)):
        state = symbol = position = first_step = first_base = 0
        for section in range(len(shapes)):
            states, values, bases = shapes[section, 0], shapes[section, 1], shapes[section, 2]
            step = state * values + (symbols[row, symbol] if values > 1 else 0)
            for base in range(bases):
                strands[row, position + base] = words[first_base + step * bases + base]
            state, symbol, position = next_state[first_step + step], symbol + (values > 1), position + bases
            first_step, first_base = first_step + states * values, first_base + states * values * bases


class SectionCode:
    """An inner code that spells a row of symbols, as `convolutional_code` and `watermark_code` return it.

    A message is `symbols` symbols below `values`, and a codeword is `length` letters below `alphabet`: the
    sections' words in turn from state 0, plus `offset` modulo the alphabet. A section with one value takes no
    symbol. Soft decoders give float[count, symbols, values]; `trellis` is the code for hard decisions.

    Examples:
        >>> import numpy as np
        >>> from dnacodec.codes import SectionCode, watermark_code
        >>> code = watermark_code(bases=3, bits=2, symbols=2)
        >>> isinstance(code, SectionCode), code.length, code.values
        (True, 6, 4)
        >>> symbols, valid = code.invert(code.encode(np.array([[3, 1]])))
        >>> symbols.tolist(), valid.tolist()
        ([[3, 1]], [True])
    """

    def __init__(self, sections: Sequence[Section], offset: np.ndarray, alphabet: int = 4) -> None:
        if alphabet not in (2, 4):
            raise InputError(f"the alphabet has {alphabet} letters; use 2 or 4")
        self.sections, self.offset, self.alphabet = tuple(sections), offset, alphabet
        self._shapes = np.array([section.words.shape for section in sections], np.int64).reshape(-1, 3)
        self.length = int(self._shapes[:, 2].sum())
        self.symbol_bits = np.log2(self._shapes[self._shapes[:, 1] > 1, 1]).astype(np.int64)
        if not len(self.symbol_bits) or len(offset) != self.length:
            raise InputError(f"give at least one symbol, and an offset of {self.length} bases")
        self.symbols, self.values = len(self.symbol_bits), 1 << int(self.symbol_bits.max())
        self.message_bits = int(self.symbol_bits.sum())

    @cached_property
    def _tables(self) -> tuple[np.ndarray, np.ndarray]:
        return (
            np.concatenate([section.next_state.ravel() for section in self.sections]).astype(np.int32),
            np.concatenate([section.words.ravel() for section in self.sections]).astype(np.uint8),
        )

    @checked(symbols="int[count, symbols]")
    def encode(self, symbols: np.ndarray) -> np.ndarray:
        """The codewords, as uint8[count, length].

        Args:
            symbols: int[count, symbols], each below `values`.
        """
        if symbols.shape[1:] != (self.symbols,) or (symbols >> self.symbol_bits).any():
            raise InputError(f"give rows of {self.symbols} symbols, each from 0 to {self.values - 1}")
        strands = np.empty((len(symbols), self.length), np.uint8)
        _spell(self._shapes, *self._tables, np.ascontiguousarray(symbols, np.int64), strands)
        return (strands + self.offset.astype(np.uint8)) & np.uint8(self.alphabet - 1)

    @cached_property
    def graph(self) -> Graph:
        layers = [layer for section in self.sections for layer in section.layers]
        nodes = np.array([*(layer[-1, 0] + 1 for layer in layers), layers[-1][:, 1].max() + 1], np.int64)
        sizes, sources = [len(layer) for layer in layers], np.arange(nodes.max() + 1)
        within = np.array([np.searchsorted(layer[:, 0], sources) for layer in layers])
        edges = np.concatenate(layers).astype(np.int32)
        edges[:, 2] = (edges[:, 2] + np.repeat(self.offset, sizes)) % self.alphabet
        symbols = np.full(self.length, NO_SYMBOL)
        symbols[np.cumsum(self._shapes[:, 2])[self._shapes[:, 1] > 1] - 1] = np.arange(self.symbols)
        return Graph(nodes, (within + offsets_of(sizes)[:-1, None]).astype(np.int32), edges, symbols)

    @cached_property
    def _edge_by_base(self) -> np.ndarray:
        """int32[length, nodes, 4]: the edge that spells each base, or FORBIDDEN."""
        nodes, first_edge, edges, _ = self.graph
        table = np.full((self.length, nodes.max(), 4), FORBIDDEN, np.int32)
        positions = np.repeat(np.arange(self.length), first_edge[:, -1] - first_edge[:, 0])
        table[positions, edges[:, 0], edges[:, 2]] = np.arange(len(edges))
        if np.count_nonzero(table != FORBIDDEN) < len(edges):
            raise InputError("two symbols spell the same bases from one state; use a soft decoder")
        return table

    @cached_property
    def trellis(self) -> Trellis:
        """The same code for the hard-decision beam search."""
        table = self._edge_by_base
        return Trellis(np.where(table == FORBIDDEN, FORBIDDEN, self.graph.edges[table, 1]).astype(np.int32))

    @checked(strands="int[count, length]")
    def invert(self, strands: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The symbols of each error-free strand, and whether the strand is a codeword at all.

        Args:
            strands: int[count, length], one strand a row.
        """
        if strands.shape[1] != self.length:
            raise InputError(f"the strands have {strands.shape[1]} symbols; give rows of {self.length}")
        symbols = np.zeros((len(strands), self.symbols), np.int64)
        node, valid = np.zeros(len(strands), np.int32), strands.max(axis=1) < self.alphabet
        for position, symbol in enumerate(self.graph.symbols.tolist()):
            edge = self._edge_by_base[position, node, strands[:, position] & 3]
            valid &= edge != FORBIDDEN
            node = self.graph.edges[edge, 1] * valid
            if symbol != NO_SYMBOL:
                symbols[:, symbol] = self.graph.edges[edge, 3] * valid
        return symbols, valid

    @cached_property
    def _bit_places(self) -> tuple[np.ndarray, np.ndarray]:
        """For each message bit, its symbol and its shift. A symbol's highest bit comes first."""
        owners = np.repeat(np.arange(self.symbols), self.symbol_bits)
        return owners, np.cumsum(self.symbol_bits)[owners] - 1 - np.arange(self.message_bits)

    def symbols_of(self, bits: np.ndarray) -> np.ndarray:
        return np.add.reduceat(bits << self._bit_places[1], offsets_of(self.symbol_bits)[:-1], axis=1)

    def bits_of(self, symbols: np.ndarray) -> np.ndarray:
        owners, shifts = self._bit_places
        return (symbols[:, owners] >> shifts & 1).astype(np.uint8)

    def chances_of_one(self, posteriors: np.ndarray) -> np.ndarray:
        """float[count, message_bits] from float[count, symbols, values]."""
        owners, shifts = self._bit_places
        ones = np.arange(self.values)[:, None] >> np.arange(shifts.max() + 1) & 1
        return (posteriors @ ones.astype(posteriors.dtype))[:, owners, shifts]

    def uniform(self) -> np.ndarray:
        """float64[1, symbols, values]: the priors that say nothing."""
        counts = 1 << self.symbol_bits[None, :, None]
        return (np.arange(self.values) < counts) / counts
