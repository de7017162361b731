"""Write workflow/schemas and the tables of config/README.md from the models of the files: `make schemas`."""

import sys
from pathlib import Path
from typing import Any

from dnacodec.channels.spec import ChannelSpec
from dnacodec.core.bundle import bundled
from dnacodec.core.files import write_json, write_text
from dnacodec.experiments import key_tables
from dnacodec.experiments.axes import Range
from dnacodec.experiments.config import MANUAL, Config, Point
from dnacodec.experiments.samples import Sample

_RANGE = {"$ref": "#/$defs/Range"}
_NAME = {"type": "string"}


def _swept(model: dict[str, Any], definitions: dict[str, Any]) -> dict[str, Any]:
    """The schema of a model in which any value may be a list or a range, and `base` may stand for the rest."""
    properties = {}
    for name, field in model["properties"].items():
        notes = {key: field[key] for key in ("description", "default") if key in field}
        one = [
            _swept(definitions[each["$ref"].rpartition("/")[2]], definitions) if "$ref" in each else each
            for each in field.get("anyOf", [{key: field[key] for key in field if key not in notes}])
        ]
        one += [_NAME] * (name in ("pool", "channel", "files", "reads", "mates")) + [_RANGE]
        definitions[key := f"Swept{model['title']}.{name}"] = {"anyOf": one}
        value = {"$ref": f"#/$defs/{key}"}
        properties[name] = {"anyOf": [value, {"type": "array", "items": value, "minItems": 1}], **notes}
    if model["title"] == "Pool":
        properties["base"] = {"type": ["string", "array"], "description": "The pool to start from."}
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _config_schema() -> dict[str, Any]:
    schema, point = Config.model_json_schema(), Point.model_json_schema()
    schema["$defs"] |= point["$defs"] | {"Range": Range.model_json_schema()}
    schema["properties"]["sweeps"]["additionalProperties"] = _swept(point, schema["$defs"])
    for heading in ("pools", "tubes", "channels", "sweeps"):
        schema["properties"][heading]["type"] = ["object", "null"]
    return schema


def schemas() -> dict[str, dict[str, Any]]:
    return {
        "config.schema.json": _config_schema(),
        "samples.schema.json": Sample.model_json_schema(),
        "channel.schema.json": ChannelSpec.model_json_schema(),
    }


if __name__ == "__main__":
    for name, schema in schemas().items():
        write_json(Path(sys.argv[1], name), schema)
    write_text(bundled(MANUAL), key_tables.redrawn(bundled(MANUAL).read_text()))
