"""A file to DNA Fountain strands, byte for byte as the original and its Python 3 port write them."""

import warnings

import numpy as np

from dnacodec.core.errors import InputError
from dnacodec.core.progress import progress
from dnacodec.formats.dna_fountain.droplets import (
    MOST_CANDIDATES,
    Droplets,
    candidate_seeds,
    degree_table,
    droplets_of,
    payloads_of,
)
from dnacodec.formats.dna_fountain.elimination import solve
from dnacodec.formats.dna_fountain.parameters import DnaFountainParameters
from dnacodec.formats.dna_fountain.screen import passes_screen
from dnacodec.formats.peers.symbols import parity, to_digits

_FIRST_BATCH, _LARGEST_BATCH = 1 << 10, 1 << 15
_FAIR_TRIAL = 1 << 16
"""The candidates after which the share that passes the screen is believed."""
_LEAST_PASSING = 1e-4


def _warn_if_unreadable(seeds: np.ndarray, table: np.ndarray, python: int) -> None:
    """The original does not test this, and a pool of few chunks often fails it."""
    solution = solve(droplets_of(seeds, table, python), np.zeros((len(seeds), 1), np.uint8), len(table))
    if solution.missing:
        warnings.warn(
            "even perfect reads of all these strands do not give the file; raise alpha", stacklevel=1
        )
    elif not solution.checks.any(axis=1).all():
        warnings.warn(
            "too few strands are spare to confirm the file; raise alpha, or keep its SHA-256", stacklevel=1
        )


def chunks_of(codec: DnaFountainParameters, content: bytes) -> np.ndarray:
    return np.frombuffer(content + bytes(-len(content) % codec.size), np.uint8).reshape(-1, codec.size)


def spell_messages(codec: DnaFountainParameters, seeds: np.ndarray, payloads: np.ndarray) -> np.ndarray:
    messages = np.hstack([seeds[:, None].astype(">u4").view(np.uint8), payloads])
    return to_digits(np.hstack([messages, parity(messages, codec.rs, 256)]), 4)


def spell_droplets(
    codec: DnaFountainParameters, seeds: np.ndarray, droplets: Droplets, chunks: np.ndarray
) -> np.ndarray:
    return spell_messages(codec, seeds, payloads_of(droplets, chunks))


def write(codec: DnaFountainParameters, content: bytes) -> tuple[np.ndarray, np.ndarray]:
    """A strand's index is its seed's place among the candidates."""
    wanted, python = codec.strand_count(len(content)), codec.python or 3
    chunks = chunks_of(codec, content)
    table, seeds = degree_table(len(chunks), codec.c, codec.delta), np.empty(0, np.uint32)
    indices, strands, tried, accepted = [], [], 0, 0
    while accepted < wanted:
        if tried >= _FAIR_TRIAL and accepted + 1 < tried * max(_LEAST_PASSING, wanted / MOST_CANDIDATES):
            raise InputError(
                f"only {accepted:,} of {tried:,} candidate strands pass the screen (run {codec.run}, gc "
                f"{codec.gc:g}), since DNA Fountain does not scramble the file; compress it, or loosen the screen"
            )
        stop = tried + min(max(tried, _FIRST_BATCH), _LARGEST_BATCH)
        seeds = seeds if stop <= len(seeds) else candidate_seeds(2 * stop)
        candidates = spell_droplets(
            codec, seeds[tried:stop], droplets_of(seeds[tried:stop], table, python), chunks
        )
        passed = np.flatnonzero(passes_screen(candidates, codec.run, codec.gc))[: wanted - accepted]
        indices.append(tried + passed)
        strands.append(candidates[passed])
        tried, accepted = stop, accepted + len(passed)
        progress("Screening droplets", accepted, wanted)
    _warn_if_unreadable(seeds[np.concatenate(indices)], table, python)
    return np.concatenate(indices), np.concatenate(strands)
