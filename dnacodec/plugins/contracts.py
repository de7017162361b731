"""What each kind of plug-in must do. The built-in codes are tested against the same contracts.

A contract tests what the pipeline relies on, and not how strong a code is.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.codes.constraints import Constraints
from dnacodec.core import plugin_table as table
from dnacodec.core.batches import UNKNOWN, Clusters, Reads, reverse_complement
from dnacodec.core.errors import InputError
from dnacodec.core.plugin_table import Plugin, PluginError
from dnacodec.core.validation import validated
from dnacodec.formats.native.inner.protocol import Attempt, StrandShape
from dnacodec.formats.native.outer.protocol import PoolShape
from dnacodec.formats.plugin.consensus_codec import ConsensusCodec
from dnacodec.formats.plugin.whole_codec import confirms_a_wrong_file
from dnacodec.formats.strands import VERIFIED, Strands
from dnacodec.plugins.guards import Guard

_LENGTH, _COUNT, _SEED = 152, 4, 7
_POOL = PoolShape(40, 60, 10)
_FILE_BYTES, _RANDOM_STRANDS, _MOST_LOCATED = 1000, 400, 0.1
_STUDY_TRIALS = 2
_MODEL = ErrorModel.uniform(0.01, 0.01, 0.01)
_SURE_EVIDENCE, _SURE_LLR = 30, 80


def _awkward_reads(length: int, rng: np.random.Generator) -> list[np.ndarray]:
    return [
        np.empty(0, np.uint8),
        np.full(length, UNKNOWN),
        rng.integers(4, size=3),
        rng.integers(4, size=6 * length),
    ]


def _with_awkward_clusters(strands: np.ndarray, rng: np.random.Generator) -> Clusters:
    """Two clean reads of each strand; then an empty cluster, and some with one absurd read."""
    absurd = [[read] for read in _awkward_reads(strands.shape[1], rng)]
    return Clusters.of([*([strand] * 2 for strand in strands), [], *absurd])


def inner_code_contract(kind: Any, guard: Guard, rng: np.random.Generator, length: int = _LENGTH) -> None:
    capacity = kind.capacity(length, Constraints())
    guard.demand(0 < capacity <= 2 * length, f"has a capacity of {capacity} bits in {length} bases")
    for bits in (capacity, capacity * 3 // 4):
        shape = StrandShape(length, bits, Constraints(), _SEED)
        code, messages = kind(shape), rng.integers(2, size=(_COUNT, bits), dtype=np.uint8)
        strands = code.encode(messages)
        again = kind(shape).encode(messages[::-1].copy())[::-1]
        guard.demand(np.array_equal(strands, again), "writes a strand that depends on more than its message")
    guard.demand(strands.max() < UNKNOWN, "cannot write messages of three quarters of its capacity")
    clusters = _with_awkward_clusters(strands, rng)
    for decoder in kind.decoders:
        decoded = code.decode(clusters, _MODEL, Attempt(0, decoder, soft=True))
        guard.demand(decoded.messages.shape == (len(clusters), bits), "must give a message for each cluster")
        guard.demand((decoded.messages[:_COUNT] == messages).all(), f"misreads clean reads as '{decoder}'")
        enough = decoded.evidence[:_COUNT] + kind.check_bits >= VERIFIED
        guard.demand(
            enough.all(), f"gives clean reads an evidence that, with check_bits, is below {VERIFIED:g}"
        )
        guard.demand(decoded.evidence[_COUNT] == -np.inf, "must give an empty cluster the evidence -inf")
        guard.demand(not np.isnan(decoded.evidence).any(), "gives an evidence that is NaN")
        if kind.gives_llrs:
            signs = decoded.llrs is not None and ((decoded.llrs[:_COUNT] < 0) == messages).all()
            guard.demand(signs, "must give llrs that are negative for the 1 bits of clean reads")
    for effort in range(1, kind.efforts):
        harder = code.decode(clusters.part(0, 1), _MODEL, Attempt(effort)).messages
        guard.demand((harder == messages[:1]).all(), f"misreads clean reads at effort {effort}")


def _received(payloads: np.ndarray, rows: np.ndarray, soft: bool) -> Strands:
    llrs = _SURE_LLR * (1 - 2 * np.unpackbits(payloads[rows], axis=1).astype(np.int8))
    evidence = np.full(len(rows), _SURE_EVIDENCE, np.float32)
    return Strands(rows, payloads[rows], evidence, llrs if soft else llrs[:, :0], evidence)


def outer_code_contract(kind: Any, guard: Guard, rng: np.random.Generator, **sizes: int) -> None:
    shape = PoolShape(**vars(_POOL) | sizes)
    code, data = (
        kind(shape),
        rng.integers(256, size=(shape.data_strands, shape.payload_bytes), dtype=np.uint8),
    )
    payloads, everything = code.encode(data, 1), np.arange(shape.total_strands)
    guard.demand(np.array_equal(payloads[: len(data)], data), "must put the data first, unchanged")
    guard.demand(
        np.array_equal(payloads, kind(shape).encode(data, 2)),
        "writes parity that depends on more than the data",
    )
    receptions = {
        "all strands, shuffled and some of them twice": (
            rng.permutation(np.resize(everything, len(everything) + 5)),
            len(data),
        ),
        "all strands but the first": (everything[1:], len(data)),
        "half of the data strands": (everything[: len(data) // 2], len(data) // 2),
        "one parity strand": (everything[-1:], 0),
    }
    for reception, (rows, fewest) in receptions.items():
        strands = _received(payloads, rows, kind.takes_llrs)
        indices, found = code.decode(strands, 1)
        guard.demand(np.array_equal(found, data[indices]), f"gives wrong data from {reception}")
        guard.demand(
            len(indices) >= fewest, f"gives {len(indices)} data strands from {reception}, and not {fewest}"
        )
        guard.demand(code.needed(strands) >= len(data), "needs fewer strands than the data has")


def _codec_contract(codec: Any, guard: Guard, rng: np.random.Generator) -> None:
    content = rng.bytes(_FILE_BYTES)
    indices, strands = codec.write(content)
    guard.demand(np.array_equal(strands, codec.write(content)[1]), "writes other strands each time")
    guard.demand(
        strands.shape == (codec.strand_count(len(content)), codec.strand_length), "miscounts its strands"
    )
    if not isinstance(codec, ConsensusCodec):
        return
    guard.demand(
        np.array_equal(codec.locate(strands), indices), "does not locate its own strands at their rows"
    )
    foreign = np.vstack(
        [reverse_complement(strands), rng.integers(4, size=(_RANDOM_STRANDS, codec.length), dtype=np.uint8)]
    )
    located = codec.locate(foreign) >= 0
    taken = max(located[: len(strands)].mean(), located[len(strands) :].mean())
    guard.demand(taken <= _MOST_LOCATED, f"locates {taken:.0%} of random or reversed strands")
    rows = rng.permutation(np.resize(indices, len(indices) + 2))
    guess = codec.decode(rows, strands[rows], len(content))[0]
    guard.demand(
        guess and guess[: len(content)] == content,
        "misreads its strands when they are shuffled, and two repeated",
    )
    damage = confirms_a_wrong_file(codec, content)
    guard.demand(not damage, f"confirms a wrong file from {damage}")


def _trace_decoder_contract(
    reconstruct: Any, guard: Guard, rng: np.random.Generator, length: int = _LENGTH
) -> None:
    strands = rng.integers(4, size=(_COUNT, length), dtype=np.uint8)
    found = reconstruct(_with_awkward_clusters(strands, rng), length, _MODEL)
    guard.demand(found.letters()[:_COUNT] == Reads.of(strands).letters(), "misreads clean reads")


def _channel_contract(channel: Any, guard: Guard, rng: np.random.Generator) -> None:
    molecules = Reads.of([*rng.integers(4, size=(_RANDOM_STRANDS, _LENGTH)), *_awkward_reads(_LENGTH, rng)])
    sent = molecules.letters()
    reads = [channel.transmit(molecules, np.random.default_rng(_SEED)).letters() for _ in range(2)]
    guard.demand(molecules.letters() == sent, "changes the molecules that it is given")
    guard.demand(reads[0] == reads[1], "draws chance from elsewhere than rng")


def _study_contract(study: Any, guard: Guard, rng: np.random.Generator, **parameters: Any) -> None:
    point = validated(study.Parameters, parameters, table.MANUAL)
    runs = [study.run(point, np.random.default_rng(_SEED), _STUDY_TRIALS) for _ in range(2)]
    guard.demand(repr(runs[0]) == repr(runs[1]), "draws chance from elsewhere than rng")


_CONTRACTS: dict[str, Callable[..., None]] = {
    table.INNER_CODE: inner_code_contract,
    table.OUTER_CODE: outer_code_contract,
    table.CODEC: _codec_contract,
    table.TRACE_DECODER: _trace_decoder_contract,
    table.CHANNEL: _channel_contract,
    table.STUDY: _study_contract,
}


def check_plugin(plugin: Plugin, parameters: dict[str, Any]) -> None:
    subject = plugin.used
    if plugin.kind in (table.CODEC, table.CHANNEL):
        named = {"name": plugin.name} if plugin.kind == table.CODEC else {}
        subject, parameters = validated(subject, named | parameters, table.MANUAL), {}
    guard = Guard(f"{plugin.origin}: the {plugin.kind} '{plugin.name}'")
    _CONTRACTS[plugin.kind](subject, guard, np.random.default_rng(_SEED), **parameters)


def check(plugin: type | str, **parameters: Any) -> None:
    """Run the contract tests on a plug-in. It raises a DnacodecError at the first fault.

    Args:
        plugin: A registered class, or a name, which stands for all plug-ins of that name.
        **parameters: Those of a codec, channel or study; the `length` for an inner code or a trace decoder; or
            the fields of `PoolShape` for an outer code.
    """
    found = [each for each in table.all_plugins() if plugin in (each.name, each.written)]
    if not found:
        raise PluginError(
            f"{plugin!r} is not registered; load its file, or put @register(NAME) above the class"
        )
    for each in found:
        try:
            check_plugin(each, parameters)
        except InputError as error:
            raise InputError(
                f"the {each.kind} '{each.name}' cannot be checked with these parameters ({error}); "
                f"give others to dnacodec.plugins.check ({table.MANUAL})"
            ) from error
