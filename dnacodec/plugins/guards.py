"""Put checks around a plug-in's methods, so that a wrong result is one clear line, and never reaches a kernel."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from dnacodec.channels.model import ErrorModel
from dnacodec.core.batches import UNKNOWN, Clusters, Reads
from dnacodec.core.plugin_table import (
    CHANNEL,
    CODEC,
    INNER_CODE,
    MANUAL,
    OUTER_CODE,
    STUDY,
    TRACE_DECODER,
    PluginError,
)
from dnacodec.formats.native.inner.protocol import Attempt, Decoded
from dnacodec.formats.strands import Strands

MOST_CHECK_BITS, MOST_EFFORTS = 32, 5
_BYTE = 255


class Guard:
    """The checks of one plug-in. `title` begins each message."""

    def __init__(self, title: str) -> None:
        self.title = title

    def demand(self, holds: object, fault: str) -> None:
        if not holds:
            raise PluginError(f"{self.title} {fault}; correct it ({MANUAL})")

    def numbers(self, given: Any, what: str, shape: tuple[int, ...], dtype: type) -> np.ndarray:
        try:
            array = np.asarray(given)
        except ValueError:
            array = np.empty((), object)
        self.demand(array.dtype.kind in "biuf", f"gave {what} that are no array of numbers")
        if not array.size and not shape[0]:
            return np.empty(shape, dtype)
        self.demand(array.shape == shape, f"gave {what} of shape {array.shape}, where {shape} is due")
        self.demand(array.dtype.kind != "f" or not np.isnan(array).any(), f"gave {what} that hold NaN")
        return np.ascontiguousarray(array, dtype)

    def symbols(self, given: Any, what: str, shape: tuple[int, ...], highest: int) -> np.ndarray:
        cast = self.numbers(given, what, shape, np.uint8)
        exact = not cast.size or ((cast == np.asarray(given)).all() and cast.max() <= highest)
        self.demand(exact, f"gave {what} with values other than 0 to {highest}")
        return cast

    def reads(self, given: Any, what: str, count: int) -> Reads:
        try:
            reads = given if isinstance(given, Reads) else Reads.of(given)
        except (TypeError, ValueError, OverflowError):
            self.demand(False, f"gave {what} that are no sequences of bases")
        self.demand(len(reads) == count, f"gave {len(reads)} {what}, where {count} are due")
        return Reads.plain(self.symbols(reads.bases, what, (reads.offsets[-1],), UNKNOWN), reads.offsets)

    def pair(self, given: Any, what: str) -> tuple[Any, Any]:
        self.demand(isinstance(given, tuple) and len(given) == 2, f"must give {what} from decode")
        return given


def _inner_code(written: Any, guard: Guard) -> Any:
    guard.demand(
        written.check_bits in range(MOST_CHECK_BITS + 1), f"needs check_bits of 0 to {MOST_CHECK_BITS}"
    )
    guard.demand(written.efforts in range(1, MOST_EFFORTS + 1), f"needs efforts of 1 to {MOST_EFFORTS}")
    guard.demand(
        set(written.decoders) - {"published"} == {"joint"},
        "needs the decoder 'joint', and may add 'published'",
    )

    class Guarded:
        check_bits, efforts, gives_llrs, decoders = (
            written.check_bits,
            written.efforts,
            written.gives_llrs,
            written.decoders,
        )

        def __init__(self, shape: Any) -> None:
            self.shape, self.code = shape, written(shape)

        @staticmethod
        def capacity(length: int, constraints: Any) -> int:
            bits = written.capacity(length, constraints)
            guard.demand(isinstance(bits, int | np.integer), "gave a capacity that is no whole number")
            return int(bits)

        def encode(self, messages: np.ndarray) -> np.ndarray:
            shape = len(messages), self.shape.length
            return guard.symbols(
                self.code.encode(messages.copy()) if shape[0] else [], "strands", shape, UNKNOWN
            )

        def decode(self, clusters: Clusters, model: ErrorModel, attempt: Attempt) -> Decoded:
            attempt.require(self.decoders)
            shape = len(clusters), self.shape.message_bits
            found = self.code.decode(clusters, model, attempt) if shape[0] else Decoded(*np.empty((3, 0)))
            guard.demand(isinstance(found, Decoded), "must give a Decoded from decode")
            return Decoded(
                guard.symbols(found.messages, "messages", shape, 1),
                guard.numbers(found.evidence, "evidence values", shape[:1], np.float32),
                None if found.llrs is None else guard.numbers(found.llrs, "llrs", shape, np.float32),
            )

    return Guarded


def _outer_code(written: Any, guard: Guard) -> Any:
    class Guarded:
        takes_llrs = written.takes_llrs

        def __init__(self, shape: Any) -> None:
            self.shape, self.code = shape, written(shape)
            self.needed = self.code.needed

        def encode(self, data: np.ndarray, threads: int) -> np.ndarray:
            shape = self.shape.total_strands, self.shape.payload_bytes
            payloads = guard.symbols(self.code.encode(data.copy(), threads), "payloads", shape, _BYTE)
            guard.demand(np.array_equal(payloads[: len(data)], data), "must put the data first, unchanged")
            return payloads

        def decode(self, strands: Strands, threads: int) -> tuple[np.ndarray, np.ndarray]:
            found = self.code.decode(strands, threads) if len(strands) else ([], [])
            indices, payloads = guard.pair(found, "indices and payloads")
            indices = guard.numbers(indices, "indices", (np.size(indices),), np.int64)
            steps = np.diff(indices, prepend=-1, append=self.shape.data_strands)
            guard.demand(
                (steps > 0).all(), "gave indices that are not those of data strands, in ascending order"
            )
            return indices, guard.symbols(
                payloads, "payloads", (len(indices), self.shape.payload_bytes), _BYTE
            )

    return Guarded


def _codec(written: Any, guard: Guard) -> Any:
    def encode(self: Any, content: bytes) -> np.ndarray:
        strands = written.encode(self, content)
        guard.demand(hasattr(strands, "__len__") and len(strands), "gave no strands")
        return guard.symbols(strands, "strands", (len(strands), self.length), UNKNOWN - 1)

    def locate(self: Any, strands: np.ndarray) -> np.ndarray:
        indices = written.locate(self, strands.copy()) if len(strands) else []
        return guard.numbers(indices, "indices", (len(strands),), np.int64)

    def decode(self: Any, indices: np.ndarray, strands: np.ndarray, size: int | None) -> tuple[Any, bool]:
        content, confirmed = guard.pair(
            written.decode(self, indices, strands, size), "a file and a truth value"
        )
        guard.demand(isinstance(content, bytes | bytearray | None), "gave a file that is not bytes or None")
        guard.demand(isinstance(confirmed, bool | np.bool_), "must say True or False of its file")
        return None if content is None else bytes(content), bool(confirmed)

    return _derived(written, encode, locate, decode)


def _trace_decoder(written: Any, guard: Guard) -> Any:
    decoder = written()

    def reconstruct(clusters: Clusters, length: int, model: ErrorModel) -> Reads:
        rows = np.flatnonzero(clusters.sizes)
        found = decoder.reconstruct(clusters.take(rows), length, model) if len(rows) else []
        strands = guard.reads(found, "strands", len(rows))
        return Reads.plain(
            strands.bases, strands.offsets[np.searchsorted(rows, np.arange(len(clusters) + 1))]
        )

    return reconstruct


def _channel(written: Any, guard: Guard) -> Any:
    def transmit(self: Any, molecules: Reads, rng: np.random.Generator) -> Reads:
        return guard.reads(written.transmit(self, molecules, rng), "reads", len(molecules))

    return _derived(written, transmit)


def _study(written: Any, guard: Guard) -> Any:
    def run(parameters: Any, rng: np.random.Generator, trials: int) -> Any:
        from dnacodec.experiments.estimates import Estimate

        measured = parameters.run(rng, trials)
        guard.demand(isinstance(measured, dict) and measured, "must give a dict of measurements")
        for key, estimate in measured.items():
            guard.demand(
                isinstance(key, tuple) and len(key) == 2, f"has the key {key!r}, and no (series, metric)"
            )
            guard.demand(isinstance(estimate, Estimate), f"gave no Rate, Mean or Exact for {key}")
        return measured

    return SimpleNamespace(Parameters=written, run=run)


def _derived(written: Any, *methods: Callable[..., Any]) -> Any:
    members = {method.__name__: method for method in methods}
    return type(written)(written.__name__, (written,), members | {"__module__": written.__module__})


GUARDS: dict[str, Callable[[Any, Guard], Any]] = {
    INNER_CODE: _inner_code,
    OUTER_CODE: _outer_code,
    CODEC: _codec,
    TRACE_DECODER: _trace_decoder,
    CHANNEL: _channel,
    STUDY: _study,
}
"""For each kind, what makes `Plugin.used` of the author's class."""
