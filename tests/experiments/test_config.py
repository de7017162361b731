import json
import re

import jsonschema
import pytest
import yaml

from dnacodec.core.bundle import bundled
from dnacodec.core.errors import InputError
from dnacodec.experiments.config import load_config, load_pool_keys, parse_config
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.schemas import schemas

SHIPPED = sorted(bundled("config").glob("*.yaml"))


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def refusal(text):
    with pytest.raises(InputError) as caught:
        Experiment(yaml.safe_load(text), "my.yaml").check()
    assert "\n" not in str(caught.value)
    return str(caught.value)


def test_empty_headings_and_a_lone_file_are_accepted():
    config = parse_config(yaml.safe_load("pools: {7: {files: a.txt}}\nchannels:\nsweeps:\n"))
    assert config.pools["7"].files == ["a.txt"]
    assert config.channels == config.sweeps == {}


def test_the_usual_sheet_is_read_only_if_it_is_there(tmp_path):
    assert Experiment({}).samples == {}
    assert "config/samples.tsv: cannot read" in refusal("samples: config/samples.tsv")
    (tmp_path / "config").mkdir()
    (tmp_path / "config/samples.tsv").write_text("sample\tpool\tchannel\nleft\tdemo\tillumina\n")
    assert list(Experiment({}).samples) == ["left"]
    assert "samples: null" in refusal("{}")


@pytest.mark.parametrize(
    ("text", "clue"),
    [
        ("pool: {}", "did you mean 'pools'"),
        ("pools: {a: {files: x, densty: 1}}", "pools.a: unknown key 'densty': did you mean 'density'"),
        ("pools: {a/b: {files: x}}", "cannot name a folder"),
        ("pools: {a: {files: x}}", "pools.a: x: does not exist"),
        ("pools: {a: {files: x, length: 20}}", "the nearest is 80"),
        ("pools: {a: {files: x, primers: [ACGTACGTACGT, TTGGCCAATTGG]}}", "as ACGTACGTACGT,TTGGCCAATTGG"),
        ("pools: {a: {files: x, length: 100..200}}", "{from: 100, to: 200}"),
        ("pools: [a, b]", "pools: Input should be a valid dictionary"),
        ("decode: {effort: 9}", "decode.effort"),
        ("channels: {c: {base: nanopore}}", "did you mean 'nanopore-r9'"),
    ],
)
def test_mistakes_are_named_with_the_file(text, clue):
    assert refusal(text).startswith("my.yaml: ")
    assert clue in refusal(text)


@pytest.mark.parametrize(
    ("path", "several", "column", "points"),
    [
        ("pools.a.density", [1.0, 1.2], "density", 2),
        ("pools.a.length", {"from": 100, "to": 200, "step": 50}, "length", 3),
        ("pools.a.files", [["x"], ["y"]], "files", 2),
        ("channels.c.error_rate", [0.01, 0.02], "error_rate", 2),
        ("decode.decoder", ["joint", "published"], "decoder", 2),
    ],
)
def test_several_values_outside_a_sweep_are_answered_with_a_sweep_that_works(path, several, column, points):
    plain = "{pools: {a: {files: x}}, channels: {c: {base: illumina}}, decode: {}}"
    *parents, key = path.split(".")
    content = section = yaml.safe_load(plain)
    for parent in parents:
        section = section[parent]
    section[key] = several
    suggested = re.search("'(sweeps: .*)'", refusal(json.dumps(content)))[1]
    grid = Experiment(yaml.safe_load(plain) | yaml.safe_load(suggested)).sweeps["trial"].grid
    assert (grid.columns, len(grid.points)) == ([column], points)


@pytest.mark.parametrize(
    ("text", "clue"),
    [("a: 1\nb: 2\na: 3\n", "line 3.*given twice"), ("sweeps:\n  s: {depth: 2:10:2}\n", "line 2: '2:10:2'")],
)
def test_what_yaml_would_misread_in_silence_is_refused(tmp_path, text, clue):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(InputError, match=clue):
        load_config(tmp_path / "c.yaml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", ["density: 0.9\r\n", "pools:\r\n  a: {files: x, density: 0.9}\r\n"])
def test_pool_keys_come_from_either_form_of_file(tmp_path, text, encoding):
    (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
    assert load_pool_keys(tmp_path / "c.yaml")["density"] == 0.9


def test_the_shipped_schemas_are_current():
    for name, schema in schemas().items():
        assert json.loads(bundled(f"workflow/schemas/{name}").read_text()) == schema, "run make schemas"


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_shipped_configs_pass_the_schema_and_the_checks(path, monkeypatch, request):
    monkeypatch.chdir(bundled(""))
    jsonschema.validate(content := load_config(path), schemas()["config.schema.json"])
    if path.stem == "eth-pool":
        monkeypatch.setenv("DNACODEC_DATA", str(request.getfixturevalue("real_data")))
    Experiment(content).check()


@pytest.mark.parametrize(
    "sweep", [{"dept": 3}, {"pool": {"densty": [1]}}, {"depth": {"from": 1}}, {"depth": ["x"]}]
)
def test_the_schema_refuses_mistakes_in_a_sweep(sweep):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"sweeps": {"s": sweep}}, schemas()["config.schema.json"])
