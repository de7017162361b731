"""All that dnacodec takes from numba's private parts: lean compiler options, a hook for the cache, and vectors.

Each is checked before use. Where a release of numba has changed one, a warning says so, and the caller
falls back on numba's documented behaviour, which gives the same results more slowly.
"""

import functools
import operator
import pickle
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from numba import types

from dnacodec.core import kernel_cache
from dnacodec.core.fingerprint import fingerprint, is_ours

LANES = 16
_TESTED_RELEASE = "0.68"
_warned: set[str] = set()


def warn_of_change(part: str, consequence: str, error: Exception) -> None:
    if part not in _warned:
        _warned.add(part)
        cause = f"{type(error).__name__}: {error}".splitlines()[0][:120]
        warnings.warn(
            f"dnacodec cannot use {part} of numba {numba.__version__} ({cause}), so {consequence}; "
            f"results are not affected. For full speed, install 'numba=={_TESTED_RELEASE}.*'",
            RuntimeWarning,
            stacklevel=2,
        )


def lean_options(allocates: bool, called_from_python: bool) -> dict[str, bool]:
    """Options for `numba.njit` that leave out unused wrappers and the counting of references."""
    options = {"no_cfunc_wrapper": True}
    if not allocates:
        options["_nrt"] = False
    if not called_from_python:
        options |= {"no_cpython_wrapper": True, "forceinline": True}
    return {name: value for name, value in options.items() if _is_option(name)}


@functools.cache
def _is_option(name: str) -> bool:
    try:
        from numba.core.compiler import Flags
        from numba.core.cpu import CPUTargetOptions

        CPUTargetOptions.parse_as_flags(Flags(), {name: True})
    except Exception as error:
        warn_of_change("the private compiler options", "kernels run more slowly", error)
        return False
    return True


def attach_cache(dispatcher: Any) -> bool:
    """Make a jitted function keep its code in `kernel_cache`. False if this numba does not allow it."""
    try:
        from numba.core.compiler import CompileResult
        from numba.core.runtime import rtsys

        operator.attrgetter("load_overload", "save_overload")(dispatcher._cache)
        operator.attrgetter("_reduce", "_rebuild")(CompileResult)
        dispatcher._cache = _Cache(dispatcher, rtsys.initialize, CompileResult._rebuild)
    except Exception as error:
        warn_of_change("the cache hooks", "each node compiles for itself", error)
        return False
    return True


class _Cache:
    """What a dispatcher asks before it compiles for a signature, and tells afterwards."""

    def __init__(
        self, dispatcher: Any, start_runtime: Callable[..., Any], rebuild: Callable[..., Any]
    ) -> None:
        self._dispatcher, self._start_runtime, self._rebuild = dispatcher, start_runtime, rebuild

    @property
    def cache_path(self) -> str:
        return str(kernel_cache.cache_root())

    def flush(self) -> None:
        """Nothing can be stale: an entry is named after what it was compiled from."""

    def _entry(self, signature: Any, codegen: Any) -> Path | None:
        if " at 0x" in str(signature):
            return None  # A function passed as an argument is known only by its address in this process.
        code = self._dispatcher.py_func.__code__
        processor = codegen.magic_tuple()
        return kernel_cache.entry(code.co_name, processor, fingerprint(self._dispatcher, signature))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            content = kernel_cache.read(self._entry(signature, context.codegen()))
            if content is None:
                return None
            # A refresh imports all that numba can compile, SciPy too: a third of a small job's time.
            # Our kernels need only the runtime, but a plug-in's may call on any of it.
            if not is_ours(self._dispatcher.py_func):
                context.refresh()
            self._start_runtime(context)
            return self._rebuild(context, *pickle.loads(content))
        except Exception as error:
            warn_of_change("the saved code", "kernels are compiled afresh", error)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            from numba.core.serialize import dumps

            holds_addresses = compiled.lifted or compiled.library.has_dynamic_globals
            if not holds_addresses:
                kernel_cache.write(self._entry(signature, compiled.codegen), dumps(compiled._reduce()))
        except Exception as error:
            warn_of_change("the saved code", "kernels are compiled afresh", error)


def vector_operations() -> SimpleNamespace:
    """The operations of `dnacodec.core.lanes` on LLVM's vector values. Any step may raise under a new numba."""
    from llvmlite import ir
    from numba.extending import intrinsic, models, overload, register_model

    vector_type, index = ir.VectorType(ir.FloatType(), LANES), ir.IntType(32)
    lanes_type = _LanesType()

    @register_model(_LanesType)
    class LanesModel(models.PrimitiveModel):
        def __init__(self, manager: Any, numba_type: Any) -> None:
            super().__init__(manager, numba_type, vector_type)

    def pick(builder: Any, first: Any, second: Any, lanes: Sequence[int]) -> Any:
        return builder.shuffle_vector(
            first, second, ir.Constant(ir.VectorType(index, len(lanes)), list(lanes))
        )

    def as_vector(context: Any, builder: Any, value: Any, value_type: Any) -> Any:
        if value_type == lanes_type:
            return value
        number = context.cast(builder, value, value_type, types.float32)
        first = builder.insert_element(vector_type(ir.Undefined), number, index(0))
        return pick(builder, first, first, [0] * LANES)

    def address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.bitcast(builder.gep(data, [arguments[1]]), vector_type.as_pointer())

    def is_flat_float32(array: Any) -> bool:
        return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"

    @intrinsic
    def load(_: Any, array: Any, start: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(address(context, builder, signature, arguments), align=4)

        return (lanes_type(array, types.intp), generate) if is_flat_float32(array) else None

    @intrinsic
    def store(_: Any, array: Any, start: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            value = as_vector(context, builder, arguments[2], signature.args[2])
            builder.store(value, address(context, builder, signature, arguments), align=4)

        return (types.none(array, types.intp, vector), generate) if is_flat_float32(array) else None

    @intrinsic(prefer_literal=True)
    def shift(_: Any, vector: Any, distance: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            sources = [lane - distance.literal_value for lane in range(LANES)]
            return pick(
                builder, arguments[0], vector_type(None), [s if 0 <= s < LANES else LANES for s in sources]
            )

        return (
            (lanes_type(lanes_type, distance), generate)
            if isinstance(distance, types.IntegerLiteral)
            else None
        )

    def fold(builder: Any, vector: Any, width: int) -> Any:
        while (half := vector.type.count // 2) >= width:
            low, high = range(half), range(half, 2 * half)
            vector = builder.fadd(pick(builder, vector, vector, low), pick(builder, vector, vector, high))
        return vector

    def add_neighbours(builder: Any, first: Any, second: Any) -> Any:
        return builder.fadd(
            pick(builder, first, second, [0, 2, 4, 6]), pick(builder, first, second, [1, 3, 5, 7])
        )

    @intrinsic
    def total(_: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.extract_element(fold(builder, arguments[0], 1), index(0))

        return types.float32(lanes_type), generate

    @intrinsic
    def totals(_: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            folded = [fold(builder, vector, 4) for vector in arguments]
            pairs = add_neighbours(builder, *folded[:2]), add_neighbours(builder, *folded[2:])
            sums = add_neighbours(builder, *pairs)
            values = [builder.extract_element(sums, index(lane)) for lane in range(4)]
            return context.make_tuple(builder, signature.return_type, values)

        return types.UniTuple(types.float32, 4)(lanes_type, lanes_type, lanes_type, lanes_type), generate

    @intrinsic
    def below(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            bits = builder.bitcast(builder.fcmp_ordered("<", *arguments), ir.IntType(LANES))
            return builder.zext(bits, ir.IntType(64))

        return types.int64(lanes_type, lanes_type), generate

    def define(operation: Callable[..., Any], instruction: str) -> None:
        @intrinsic
        def apply(_: Any, left: Any, right: Any) -> Any:
            def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
                vectors = [
                    as_vector(context, builder, *pair) for pair in zip(arguments, signature.args, strict=True)
                ]
                return getattr(builder, instruction)(*vectors, flags=("contract",))

            return lanes_type(left, right), generate

        # numba compares this function's annotations with the lambda's, so it can have none.
        def choose(left, right):  # type: ignore[no-untyped-def]
            return (lambda left, right: apply(left, right)) if lanes_type in (left, right) else None

        overload(operation, jit_options={"forceinline": True})(choose)

    define(operator.add, "fadd")
    define(operator.sub, "fsub")
    define(operator.mul, "fmul")
    define(operator.truediv, "fdiv")
    return SimpleNamespace(load=load, store=store, shift=shift, total=total, totals=totals, below=below)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")
