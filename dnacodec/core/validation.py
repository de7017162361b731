"""Read users' YAML and JSON into pydantic models, with one clear line for whatever is wrong."""

import json
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import yaml
from pydantic import BaseModel, ConfigDict, ValidationError

from dnacodec.core.errors import InputError, unknown_name
from dnacodec.core.files import read_text

MOST_LEVELS = 50
"""Of nesting in JSON and YAML. No file of ours needs ten."""
MOST_YAML_VALUES, MOST_YAML_CHARACTERS = 250_000, 5_000_000
"""With every alias written out. A fitted channel, which is usually JSON, has under 70,000 values."""
_MOST_DIGITS = 400
"""Of a number. YAML's numbers in base sixty take a time that grows with the square of their length."""


class Strict(BaseModel):
    """Frozen, and refusing unknown keys and numbers that are not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


Model = TypeVar("Model", bound=BaseModel)


class _Loader(yaml.SafeLoader):
    """Bounds what aliases come to, and refuses two equal keys, of which PyYAML would keep the last in silence."""

    def __init__(self, text: str) -> None:
        self._values = self._characters = 0
        self._weights: dict[yaml.Node, tuple[int, int]] = {}
        self._check_size(0, len(text))
        super().__init__(text)

    @staticmethod
    def _check_size(values: int, characters: int) -> None:
        if values > MOST_YAML_VALUES or characters > MOST_YAML_CHARACTERS:
            raise InputError(
                f"comes to more than {MOST_YAML_VALUES:,} values or {MOST_YAML_CHARACTERS:,} characters with "
                "any aliases written out, the limit for YAML; check that it is the right file"
            )

    def compose_node(self, parent: yaml.Node | None, index: Any) -> yaml.Node | None:
        values, characters, is_alias = self._values, self._characters, self.check_event(yaml.AliasEvent)
        node = cast(yaml.Node, super().compose_node(parent, index))
        if is_alias and node not in self._weights:
            raise RecursionError  # An alias inside its own anchor nests without end.
        added = self._weights[node] if is_alias else (1, len(node.value))
        self._values, self._characters = self._values + added[0], self._characters + added[1]
        self._check_size(self._values, self._characters)
        self._weights[node] = self._values - values, self._characters - characters
        return node

    def construct_object(self, node: yaml.Node, deep: bool = False) -> Any:
        try:
            if node.tag.endswith((":int", ":float")) and len(node.value) > _MOST_DIGITS:
                raise ValueError("a number is too long")
            return super().construct_object(node, deep)
        except (ValueError, OverflowError) as error:  # Such as a date with a thirteenth month.
            raise yaml.MarkedYAMLError(problem=str(error), problem_mark=node.start_mark) from error

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def _parse_shallow(parse: Callable[[str], Any], text: str) -> Any:
    """The parsers, and all code that walks their result, call themselves once for each level."""
    refusal = InputError(f"nests lists or keys more than {MOST_LEVELS} deep; check that it is the right file")
    try:
        level = [content := parse(text)]
    except RecursionError:
        raise refusal from None
    for _ in range(MOST_LEVELS + 1):
        nested = [each for each in level if isinstance(each, dict | list | tuple)]
        if not nested:
            return content
        level = [item for each in nested for item in (each.values() if isinstance(each, dict) else each)]
    raise refusal


def parse_json(text: str) -> Any:
    """Raises `json.JSONDecodeError` as `json.loads` does, and `InputError` beyond `MOST_LEVELS`."""
    return _parse_shallow(json.loads, text)


def _json_or_yaml(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return yaml.load(text, _Loader)


def parse_mapping(text: str) -> dict[str, Any]:
    """The keys and values in YAML or JSON text."""
    try:
        content = _parse_shallow(_json_or_yaml, text)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or "binary data"
        where = f"line {mark.line + 1}: " if mark else ""
        raise InputError(f"{where}not valid YAML or JSON ({problem}); correct it") from error
    if not isinstance(content, dict | None):
        raise InputError("holds no settings; write lines of 'key: value'")
    return content or {}


def load_mapping(path: str | Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return parse_mapping(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if (
        isinstance(annotation, type)
        and typing.get_origin(annotation) is None
        and issubclass(annotation, BaseModel)
    ):
        return [annotation]
    return [model for argument in typing.get_args(annotation) for model in _models_in(argument)]


def _keys_beside(model: type[BaseModel], location: tuple[int | str, ...]) -> list[str]:
    models = [model]
    for step in location[:-1]:
        fields = [each.model_fields[step] for each in models if step in each.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    return sorted({key for each in models for key in each.model_fields})


def validated(model: type[Model], content: Any, manual: str) -> Model:
    """`manual` is the page that the error sends the user to."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing; the misspelling is the better clue.
        first = min(
            error.errors(), key=lambda problem: (problem["type"] != "extra_forbidden", -len(problem["loc"]))
        )
        key = ".".join(str(step) for step in first["loc"] if "[" not in str(step))
        if first["type"] == "extra_forbidden":
            parent, _, name = key.rpartition(".")
            refusal = unknown_name("key", name, _keys_beside(model, first["loc"]))
            raise InputError(f"{parent}: {refusal}" if parent else str(refusal)) from error
        if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
            raise InputError(f"{key}: {cause}" if key else str(cause)) from error
        raise InputError(f"{key or 'settings'}: {first['msg']}; see {manual}") from error
