"""The tables of keys and columns in config/README.md, drawn from the models that validate the files."""

import json
import re
import typing
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from dnacodec.channels.spec import ChannelSpec
from dnacodec.experiments.config import Config, Point
from dnacodec.experiments.samples import Sample

_BLOCK = re.compile(r"(?ms)^(<!-- generated (keys|columns)\b[^\n]*-->\n).*?^(<!-- end -->)")


def redrawn(page: str) -> str:
    """`page` with today's tables after `<!-- generated keys -->` and `<!-- generated columns -->`."""
    tables = {"keys": "\n\n".join(_config_parts()), "columns": _table(Sample, "Column")}
    return _BLOCK.sub(lambda found: f"{found[1]}\n{tables[found[2]]}\n\n{found[3]}", page)


def _config_parts() -> Iterator[str]:
    yield _table(Config, "Key")
    for key, field in Config.model_fields.items():
        # A sweep is checked point by point, and a channel's keys need the whole of their own page.
        model = Point if key == "sweeps" else _model_in(field.annotation)
        if model and model is not ChannelSpec:
            yield from (f"### `{key}`", _table(model, "Key"))


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if not typing.get_args(annotation):
        return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, typing.get_args(annotation))), None)


def _table(model: type[BaseModel], heading: str) -> str:
    fields = sorted(model.model_fields.items(), key=lambda item: not item[1].is_required())
    rows = [
        f"| `{field.alias or name}` | {field.description} | {_default(field)} |" for name, field in fields
    ]
    return "\n".join([f"| {heading} | Meaning | Default |", "|---|---|---|", *rows])


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, BaseModel) or value in (None, (), [], {}):
        return ""
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"
