"""A study refuses a parameter that it would ignore at every point."""

import pytest
import yaml

from dnacodec.core.errors import InputError
from dnacodec.experiments.study import load_study

LENZ = {"scheme": "watermark", "reads": 1, "indel_rate": 0.1}
TRACES = {"blocks": 2, "block_length": 8, "deletions": 1, "traces": 2}
LAYERS = {"counts": [2, 2], "chunk_length": 4, "deletions": 1}


@pytest.mark.parametrize(
    ("study", "parameters", "key", "value", "without", "with_it"),
    [
        ("lenz_frames", LENZ, "beam", 8, {}, {"decoders": ["beam"]}),
        ("lenz_rates", LENZ, "most_drift", 8, {"decoders": ["beam"]}, {"decoders": ["exact"]}),
        ("vt_traces", TRACES, "list_width", 8, {"decoders": ["joint"]}, {"decoders": ["list"]}),
        ("vt_traces", TRACES, "ladder", [[4, 9.0]], {"decoders": ["list"]}, {"decoders": ["joint"]}),
        ("vt_multilayer", LAYERS, "parity", "random", {}, {"checks": 2}),
    ],
)
def test_a_parameter_must_count_at_some_point(study, parameters, key, value, without, with_it, tmp_path):
    config = {"study": study, "title": "A study", "parameters": parameters | {key: value}}
    (path := tmp_path / "study.yaml").write_text(yaml.dump(config | {"cases": [without]}))
    with pytest.raises(InputError, match=f"study.yaml: '{key}' has no effect without"):
        load_study(path)
    path.write_text(yaml.dump(config | {"cases": [without, with_it]}))
    assert len(load_study(path).points()) == 2
