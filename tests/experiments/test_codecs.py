import json
from pathlib import Path

import pytest
import yaml

from dnacodec.core.bundle import bundled
from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.experiments.config import load_config, load_pool_keys
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.pools import expected_bases
from dnacodec.experiments.verdict import write_verdict
from dnacodec.formats.registry import PUBLISHED
from tests.experiments.reports import write_report

FOUNTAIN = "{name: dna-fountain, size: 20, rs: 2}"
HASH = "ab" * 32


@pytest.fixture(autouse=True)
def _beside_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file").write_bytes(bytes(range(190)))


def checked(pool, /, **row):
    Path("s.tsv").write_text("\t".join(["sample", *row]) + "\n" + "\t".join(["s", *row.values()]))
    (experiment := Experiment(yaml.safe_load(f"{{pools: {{p: {{{pool}}}}}, samples: s.tsv}}"))).check()
    return experiment


def flags(experiment):
    work = experiment.sample_work("s")
    return vars(work.pools[0] if work.pools else work)


def test_a_simulated_sample_is_told_its_pools_codec_and_size_but_no_hash():
    experiment = checked(f"files: file, codec: {FOUNTAIN}", pool="p", channel="illumina")
    told = flags(experiment)
    assert (json.loads(told["codec"])["chunks"], told["size"], told["sha256"]) == (10, 190, None)
    assert "--primers=none" in experiment.codec_arguments("p")
    assert experiment.sample_reads("s").primers == "none"


def test_encode_takes_the_codec_from_a_config():
    Path("c.yaml").write_text(f"pools: {{p: {{files: file, codec: {FOUNTAIN}}}}}")
    keys = load_pool_keys(Path("c.yaml"))
    assert (keys["codec"], keys["primers"]) == (yaml.safe_load(FOUNTAIN), "none")


def test_real_reads_need_only_a_codec_and_an_edit_of_its_file_changes_the_job():
    for size in (20, 21):
        Path("spec.yaml").write_text(f"name: dna-fountain\nsize: {size}\n")
        told = flags(checked("files: file", reads="file", codec="spec.yaml", sha256=HASH, size="7"))
        assert (json.loads(told["codec"])["size"], told["sha256"], told["size"]) == (size, HASH, 7)


@pytest.mark.parametrize(
    ("pool", "row", "clue"),
    [
        (f"files: file, density: 1, codec: {FOUNTAIN}", {}, "density is a key of dnacodec's own format"),
        (f"files: [file, s.tsv], codec: {FOUNTAIN}", {}, "holds one file"),
        ("files: file, codec: dna-rz", {}, "did you mean 'dna-rs'"),
        ("files: file", {"sha256": HASH}, "sha256 and size are for a codec"),
        ("files: file", {"codec": "dna-rs", "sha256": "abc"}, "line 2: sha256"),
        (
            "files: file",
            {"reads": "", "pool": "p", "channel": "illumina", "codec": "dna-rs"},
            "no real reads",
        ),
    ],
)
def test_mistakes_are_refused_before_any_job(pool, row, clue):
    with pytest.raises(InputError, match=clue):
        checked(pool, **{"reads": "file"} | row)


def test_a_file_that_comes_back_nameless_is_compared_by_content():
    originals = checked(f"files: file, codec: {FOUNTAIN}", pool="p", reads="file").originals()
    Path("s/files").mkdir(parents=True)
    Path("s/files/.snakemake_timestamp").touch()
    write_report("s", p=["recovered.bin"])
    Path("s/files/recovered.bin").write_bytes(Path("file").read_bytes())
    write_verdict([Path("s/report.json")], Path("verified.txt"), originals)
    Path("file").write_bytes(bytes(190))
    with pytest.raises(RecoveryError, match="holds today"):
        write_verdict([Path("s/report.json")], Path("verified.txt"), originals)


def test_the_shipped_comparison_is_at_equal_density(caplog):
    experiment = Experiment(load_config(bundled("config/codecs.yaml")) | {"samples": None})
    experiment.check()
    grid, bits = experiment.sweeps["codecs"].grid, 8 * bundled("resources/demo/helix.png").stat().st_size
    assert [bits / expected_bases(pool) for pool in grid.pools.values()] == pytest.approx(
        [1.3] * 3, abs=0.002
    )
    assert {cells[0] for cells, _ in grid.points} == {"dnacodec", "dna-rs", "dna-fountain"}
    grid = experiment.sweeps["all-formats"].grid
    densities = sorted(bits / expected_bases(pool) for pool in grid.pools.values())
    assert densities == pytest.approx([0.34, *[1.015] * 5], abs=0.01)
    assert {cells[0] for cells, _ in grid.points} == {"dnacodec", *PUBLISHED}
    assert not caplog.text
