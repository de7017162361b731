"""A file to DNA-RS strands, byte for byte as the original writes them with zeros as padding."""

import numpy as np

from dnacodec.formats.dna_rs.layout import INNER_BITS, file_symbols, index_symbols, outer_masks
from dnacodec.formats.dna_rs.outer_code import BITS, fill
from dnacodec.formats.dna_rs.parameters import DnaRsParameters
from dnacodec.formats.peers.symbols import parity, regroup, to_digits


def spell_blocks(codec: DnaRsParameters, blocks: list[np.ndarray]) -> np.ndarray:
    """The strands of whole blocks of the outer code."""
    columns = np.concatenate(blocks) ^ outer_masks(codec.masks, len(blocks), codec.n, codec.nuss)
    messages = np.hstack(
        [regroup(columns, BITS, INNER_BITS)[:, ::-1], index_symbols(codec.masks, len(columns))]
    )
    return to_digits(np.hstack([messages, parity(messages, codec.N - codec.K, 1 << INNER_BITS)]), 3)


def write(codec: DnaRsParameters, content: bytes) -> tuple[np.ndarray, np.ndarray]:
    count, symbols = codec.strand_count(len(content)), file_symbols(content)
    rows = np.pad(symbols, (0, -len(symbols) % (codec.nuss * codec.k))).reshape(-1, codec.nuss, codec.k)
    blocks = [fill(np.arange(codec.n - codec.k, codec.n), block.T, codec.n) for block in rows]
    return np.arange(count), spell_blocks(codec, blocks)
