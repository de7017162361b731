"""Hold the arguments of the code library's public calls against their annotations.

An argument of the wrong kind would otherwise fail deep in numpy or in a kernel, with words that mean nothing to the
caller. A class says what else can stand for it in a class method `accepting`, which converts a value or returns None.
"""

import collections.abc
import functools
import inspect
import numbers
import types
import typing
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from dnacodec.core.errors import InputError

Subject = TypeVar("Subject", bound=Callable[..., Any])
_ARRAY_MAKERS = (list, tuple, range, numbers.Real, bytearray, memoryview)
_SEQUENCES = (tuple, collections.abc.Sequence, collections.abc.Iterable)


class WrongKindError(Exception):
    """Raised by `accepting` for a likely mistake, with its remedy."""


class _Kind(NamedTuple):
    wanted: str
    convert: Callable[[Any], Any]
    """Raises WrongKindError for a value that cannot stand for this kind."""


def _passing(wanted: str, test: Callable[[Any], bool]) -> _Kind:
    def convert(value: Any) -> Any:
        if not test(value):
            raise WrongKindError
        return value

    return _Kind(wanted, convert)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real | np.bool_)


def _number(value: Any) -> Any:
    number = value[()] if isinstance(value, np.ndarray) else value
    if not _is_number(number):
        raise WrongKindError
    return number


def _whole_number(value: Any) -> int:
    number = _number(value)
    if not (isinstance(number, int | np.integer) or float(number).is_integer()):
        raise WrongKindError
    return int(number)


def as_array(value: Any, shape: str) -> np.ndarray:
    """`shape` is written as in the docstrings: "int[count, length]", "float[length]", or "int" for any axes.

    The element "object" stands for Python's integers of any size.
    """
    # numpy would unpack any object that has a length, such as a batch of reads.
    if not (hasattr(value, "__array__") or isinstance(value, _ARRAY_MAKERS)):
        raise WrongKindError
    element, _, axes = shape.partition("[")
    try:
        array = np.asarray(value, object if element == "object" else None)
    except (ValueError, TypeError):
        raise WrongKindError("its rows must be equally long") from None
    if axes and array.ndim != axes.count(",") + 1:
        raise WrongKindError
    if element == "object":
        return np.array(list(map(_whole_number, array.flat)), object).reshape(array.shape)
    if array.dtype == object and all(map(_is_number, array.flat)):
        array = np.array(array.tolist())
    if array.dtype.kind not in "biuf":
        raise WrongKindError
    if element == "int" and array.dtype.kind == "f":
        if not (np.isfinite(array) & (array == np.round(array))).all():
            raise WrongKindError("it must hold whole numbers")
        return array.astype(np.int64)
    return array.astype(bool, copy=False) if element == "bool" else array


def members_of(value: Any) -> list[Any]:
    """Of anything that can be a list. One string is not taken for a list of letters."""
    if isinstance(value, str | bytes | dict):
        raise WrongKindError
    try:
        members = iter(value)
    except TypeError:
        raise WrongKindError from None
    return list(members)


def _sequence(member: _Kind, container: type) -> _Kind:
    def convert(value: Any) -> Any:
        return container(map(member.convert, members_of(value)))

    return _Kind(f"a list in which each is {member.wanted}", convert)


def _either(kinds: list[_Kind]) -> _Kind:
    def convert(value: Any) -> Any:
        remedy = ""
        for kind in kinds:
            try:
                return kind.convert(value)
            except WrongKindError as error:
                remedy = remedy or str(error)
        raise WrongKindError(remedy)

    return _Kind(", or ".join(kind.wanted for kind in kinds), convert)


def _with_article(name: str) -> str:
    return f"{'an' if name[0] in 'AEIOUaeiou' or name.startswith('Ldpc') else 'a'} {name}"


def _instance(kind: type) -> _Kind:
    def convert(value: Any) -> Any:
        if isinstance(value, kind):
            return value
        if (converted := kind.accepting(value) if hasattr(kind, "accepting") else None) is None:
            raise WrongKindError
        return converted

    return _Kind(_with_article(kind.__name__), convert)


_PLAIN_KINDS: dict[Any, _Kind] = {
    int: _Kind("a whole number", _whole_number),
    float: _Kind("a number", _number),
    bool: _passing("True or False", lambda value: _is_number(value) and value in (0, 1)),
    type(None): _passing("None", lambda value: value is None),
    np.random.Generator: _passing(
        "a generator from numpy.random.default_rng(seed)",
        lambda value: isinstance(value, np.random.Generator),
    ),
}


def _kind(annotation: Any, shape: str) -> _Kind:
    origin, members = typing.get_origin(annotation), typing.get_args(annotation)
    if annotation is np.ndarray or annotation == ArrayLike:
        return _Kind(f"an array {shape}", functools.partial(as_array, shape=shape))
    if origin in (typing.Union, types.UnionType):
        return _either([_kind(member, shape) for member in members])
    if origin in _SEQUENCES:
        return _sequence(_kind(members[0], shape), tuple if origin is tuple else list)
    if origin is typing.Literal:
        return _passing(f"one of {', '.join(map(repr, members))}", lambda value: isinstance(value, str))
    if origin is collections.abc.Callable:
        return _passing("a function", callable)
    return _PLAIN_KINDS.get(annotation) or _instance(annotation)


def _described(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"an array {value.dtype}{list(value.shape)}"
    if isinstance(value, type):
        return f"the class {value.__name__} itself"
    is_short = isinstance(value, numbers.Number | str | None) and len(repr(value)) < 30
    return repr(value) if is_short else _with_article(type(value).__name__)


def refusal(call: str, argument: str, wanted: str, value: Any, error: WrongKindError) -> InputError:
    remedy = f"; {error}" if str(error) else ""
    return InputError(f"{call}: `{argument}` must be {wanted}, and is {_described(value)}{remedy}")


def _checking(function: Callable[..., Any], title: str, shapes: dict[str, str]) -> Callable[..., Any]:
    parameters = inspect.signature(function).parameters
    kinds = {
        name: _kind(parameter.annotation, shapes.get(name, "float"))
        for name, parameter in parameters.items()
        if parameter.annotation is not parameter.empty
    }

    def converted(name: str, value: Any) -> Any:
        try:
            return kinds[name].convert(value) if name in kinds else value
        except WrongKindError as error:
            raise refusal(title, name, kinds[name].wanted, value, error) from None

    @functools.wraps(function)
    def call(*positional: Any, **named: Any) -> Any:
        given = [*map(converted, parameters, positional), *positional[len(parameters) :]]
        return function(*given, **{name: converted(name, value) for name, value in named.items()})

    return call


def checked(**shapes: str) -> Callable[[Subject], Subject]:
    """Check the arguments of a function or of a class's constructor. `shapes` are those of its arrays."""

    def decorate(subject: Any) -> Any:
        if not isinstance(subject, type):
            return _checking(subject, subject.__qualname__, shapes)
        maker = "__new__" if issubclass(subject, tuple) else "__init__"
        setattr(subject, maker, _checking(getattr(subject, maker), subject.__name__, shapes))
        return subject

    return decorate
