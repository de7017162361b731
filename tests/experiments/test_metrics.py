"""An experiment's tables of metrics, against what an independent sequencer did. The jobs run in this process."""

import json
from pathlib import Path

import numpy as np
import pytest

import dnacodec
from dnacodec.core.batches import Reads
from dnacodec.experiments.experiment import Experiment
from dnacodec.experiments.freshness.recipes import Recipes
from dnacodec.experiments.metrics import write_metrics
from dnacodec.pipeline.sample import process_sample
from tests.pipeline.lab import misread, oligos_in, table_in, write_reads

PRIMERS = {"photo": "default", "text": "second", "twin": "default", "song": "third"}
CONFIG = {
    "pools": {name: {"files": f"{name}.bin", "primers": pair} for name, pair in PRIMERS.items()},
    "samples": "samples.tsv",
    "decode": {"effort": 0},
}
SHEET = """sample\tpool\treads\tdesign\tweeks
aged\tphoto,text\taged.fq\t\t4
swapped\tphoto\tswapped.fq\t\t0
foreign\t\tforeign.fq\tdesign.csv\t0
"""
RATES = {"substitution": 0.02, "insertion": 0.01, "deletion": 0.02}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The folder of results; and by sample and pool, the reads of each oligo."""
    rng, oligos, truth = np.random.default_rng(5), {}, {}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("study"))
        for name, pair in PRIMERS.items():
            Path(f"{name}.bin").write_bytes(rng.bytes(1500 + 300 * len(oligos)))
            fasta = Path(f"results/pools/{name}/oligos.fasta")
            dnacodec.encode(f"{name}.bin", fasta, dnacodec.PoolSettings(primers=pair), threads=1)
            fasta.with_suffix(".json").rename(fasta.with_name("pool.json"))
            oligos[name] = oligos_in(fasta)
        oligos["junk"] = Reads.of(rng.integers(4, size=(300, 190))).letters()
        oligos["design"] = Reads.of(rng.integers(4, size=(60, 100))).letters()
        Path("design.csv").write_text(
            "Name,Sequence\n" + "".join(f"=o{n},{o}\n" for n, o in enumerate(oligos["design"]))
        )
        mixes = {
            "aged": {
                "photo": (12, 0),
                "text": (20, 0.4),
                "twin": (0.2, 0),
                "song": (0.5, 0),
                "junk": (0.2, 0),
            },
            "swapped": {"song": (3, 0)},
            "foreign": {"design": (8, 0.2)},
        }
        for sample, mix in mixes.items():
            reads = []
            for pool, (depth, loss) in mix.items():
                left = np.flatnonzero(rng.random(len(oligos[pool])) >= loss)
                drawn = rng.choice(left, int(depth * len(left)))
                truth[sample, pool] = np.bincount(drawn, minlength=len(oligos[pool]))
                reads += misread(rng, [oligos[pool][row] for row in drawn], *RATES.values())
            write_reads(rng, Path(f"{sample}.fq"), reads)
        Path("samples.tsv").write_text(SHEET)
        experiment = Experiment(CONFIG)
        for sample in mixes:
            process_sample(experiment.sample_work(sample), Path("results/samples", sample), 1)
        reports = list(map(Path, experiment.sample_reports()))
        write_metrics(reports, Path("results"), **Recipes(experiment).metrics().settings)
    return folder / "results", truth


def rows_of(results, table):
    return {(row["sample"], row["pool"]): row for row in table_in(results / table)}


@pytest.mark.parametrize(
    ("sample", "pool", "recovered"),
    [("aged", "photo", "True"), ("aged", "text", "False"), ("foreign", "design", "")],
)
def test_the_figures_are_the_true_ones_whatever_the_verdict(study, sample, pool, recovered):
    row, depths = rows_of(study[0], "metrics.tsv")[sample, pool], study[1][sample, pool]
    assert row["recovered"] == recovered and row["weeks"] == "40"[sample != "aged"]
    assert float(row["reads_per_oligo"]) == pytest.approx(depths.mean(), rel=0.01)
    assert float(row["dropout"]) == pytest.approx(np.mean(depths == 0), abs=0.001)
    assert {kind: float(row[kind]) for kind in RATES} == pytest.approx(RATES, rel=0.15)
    own = [each for each in table_in(study[0] / "metrics/oligos.tsv.gz") if each["pool"] == pool]
    own = [each for each in own if each["sample"] == sample]
    assert np.abs([int(each["reads"]) for each in own] - depths).sum() <= 0.01 * depths.sum()
    undecoded = np.mean([each["decoded"] == "0" and each["reads"] != "0" for each in own])
    assert float(row["undecoded"]) == pytest.approx(undecoded, abs=1e-4) and undecoded < 0.2
    assert row["spare_strands"].startswith("-") == (recovered == "False")


def test_the_details_agree_with_the_rates(study):
    results, ours = study[0], lambda row: (row["sample"], row.get("pool", "photo")) == ("aged", "photo")
    places = list(filter(ours, table_in(results / "metrics/positions.tsv")))
    assert len(places) == 152 and np.mean([float(row["deletion"]) for row in places]) == pytest.approx(
        0.02, rel=0.15
    )
    for row in filter(ours, table_in(results / "metrics/substitutions.tsv")):
        assert float(row["rate"]) == pytest.approx(
            0.98 if row["designed"] == row["read"] else 0.007, abs=0.004
        )
    total = sum(depths.sum() for (sample, _), depths in study[1].items() if sample == "aged")
    assert (
        sum(int(row["reads"]) for row in filter(ours, table_in(results / "metrics/read_lengths.tsv")))
        == total
    )
    (quality,) = filter(ours, table_in(results / "metrics/qualities.tsv"))
    assert (quality["quality"], quality["reads"]) == ("20", str(total))
    assert table_in(results / "metrics/oligos.tsv.gz")[-1]["oligo"] == "'=o59"


def test_other_pools_are_cross_talk_whether_or_not_they_share_the_primers(study):
    (results, truth), found = study, rows_of(study[0], "metrics/cross_talk.tsv")
    for sample, pool in [("aged", "twin"), ("aged", "song"), ("swapped", "song"), ("swapped", "text")]:
        assert found[sample, pool]["expected"] == "False"
        assert int(found[sample, pool]["reads"]) == np.sum(truth.get((sample, pool), 0))
    fates = json.loads((results / "samples/aged/report.json").read_text())["reads"]["fates"]
    assert fates["from another pool"] == pytest.approx(truth["aged", "song"].sum(), abs=2)
    assert fates["no primer found"] == pytest.approx(truth["aged", "junk"].sum(), abs=2)


def test_a_sample_that_holds_only_another_pool_is_a_result(study):
    row = rows_of(study[0], "metrics.tsv")["swapped", "photo"]
    assert [row[key] for key in ("recovered", "reads", "dropout", "deletion", "cross_talk")] == [
        "False",
        "0",
        "1.0",
        "",
        "1.0",
    ]
