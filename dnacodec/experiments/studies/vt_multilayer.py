"""List sizes of the multilayer decoder, step by step, for random words and random edits."""

from functools import cache
from typing import Literal

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from dnacodec.channels.counted import FixedEdits
from dnacodec.codes.multilayer.code import MultilayerCode
from dnacodec.codes.multilayer.parity import Parity
from dnacodec.codes.multilayer.search import DEFAULT_BUDGET
from dnacodec.experiments.estimates import Exact, Mean, Measurements, Rate
from dnacodec.experiments.study import Settings


class Parameters(Settings):
    setup: int = 0
    """Only a label for the table and the plot."""
    counts: tuple[PositiveInt, ...]
    chunk_length: PositiveInt
    deletions: NonNegativeInt
    insertions: NonNegativeInt = 0
    parity: Literal["reed-solomon", "random"] = "reed-solomon"
    checks: NonNegativeInt = 0
    """Chunks for Reed-Solomon, digits for random checks."""
    chunk_order: Literal["highest first", "lowest first"] = "highest first"
    """How the checks read a chunk's symbols. The thesis's Example 4.1 has the highest first."""
    alphabet: PositiveInt = 2
    budget: PositiveInt = DEFAULT_BUDGET
    """Nodes per word. A search that reaches it is counted only in part, which lowers the mean lists."""

    def idle(self) -> dict[str, str]:
        return {} if self.checks else dict.fromkeys(("parity", "chunk_order"), "checks of 1 or more")


@cache
def _code(parameters: Parameters) -> MultilayerCode:
    bare = MultilayerCode(parameters.counts, parameters.chunk_length, alphabet=parameters.alphabet)
    if not parameters.checks:
        return bare
    if parameters.parity == "random":
        parity = Parity.random(bare.length, parameters.checks, bare.alphabet)
    else:
        parity = Parity.reed_solomon(
            bare.length // bare.chunk_length, bare.chunk_length, parameters.checks, bare.alphabet
        )
    if parameters.chunk_order == "lowest first":
        mirrored = np.arange(bare.length).reshape(-1, bare.chunk_length)[:, ::-1]
        parity = Parity(parity.matrix[mirrored.ravel()], parity.prime)
    return MultilayerCode(bare.counts, bare.chunk_length, parity, bare.alphabet)


def run(parameters: Parameters, rng: np.random.Generator, trials: int) -> Measurements:
    code = _code(parameters)
    words = rng.integers(code.alphabet, size=(trials, code.length), dtype=np.uint8)
    copies = FixedEdits(parameters.deletions, parameters.insertions, code.alphabet).transmit(words, rng)
    lists = code.decode(
        copies, code.message(words), parameters.deletions + parameters.insertions, parameters.budget
    )
    sizes = lists.sizes
    measured: dict[str, Exact | Mean | Rate] = {
        "sync rate": Exact(code.message_bits / code.length),
        "list after step 1": Mean.of(lists.counts[:, 0, 0]),
        "list after step 3": Mean.of(lists.counts[:, -1, 0]),
        "list after step 4": Mean.of(lists.counts[:, -1, 1]),
        "final list": Mean.of(sizes),
        **{f"lists of {size}": Rate.of(sizes == size) for size in (1, 2, 3)},
        **{f"lists of over {size}": Rate.of(sizes > size) for size in (1, 3)},
        "word not listed": Rate.of(~lists.holds(words)),
        "budget reached": Rate.of(~lists.complete),
    }
    return {("simulated", metric): estimate for metric, estimate in measured.items()}
