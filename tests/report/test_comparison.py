import csv
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import yaml

from dnacodec.core.errors import InputError
from dnacodec.core.files import file_sha256
from dnacodec.experiments.experiment import Experiment
from dnacodec.report import page as page_module
from dnacodec.report.graphics.axis import linear_axis, log_axis
from dnacodec.report.groups import Groups
from dnacodec.report.page import write_page
from dnacodec.report.provenance import Provenance, provenance_json
from tests.format.golden_pools import REPORT
from tests.report.made_up import NEEDED, study
from tests.report.reader import Page

SVG = "{http://www.w3.org/2000/svg}"
FIGURES = "recovery titration lowest-depth error-rates cross-talk depth-distribution errors-by-position reads"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    sources, provenance = study(folder / "samples")
    beside = (folder / name for name in ("figures", "multiqc", "methods.md"))
    write_page(sources, folder / "report.html", folder / "plots", provenance, *beside)
    return folder


def rows_of(path):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return list(csv.DictReader(lines, delimiter="\t"))


def report_of(written, sample):
    return json.loads((written / f"samples/{sample}/report.json").read_text())


def page_of(folder, sources, provenance=None, **beside):
    write_page(sources, folder / "report.html", provenance=provenance, **beside)
    return Page(folder / "report.html")


def test_each_figure_comes_as_svg_and_pdf_with_its_data(written):
    page, captions = (written / "report.html").read_text(), (written / "figures/captions.md").read_text()
    for name in FIGURES.split():
        svg, pdf = (
            (written / f"figures/{name}.svg").read_text(),
            (written / f"figures/{name}.pdf").read_bytes(),
        )
        assert svg in page and "(simulated reads)" in ElementTree.fromstring(svg).itertext()
        assert (
            pdf.startswith(b"%PDF") and b"/FontFile2" in pdf and b"/Type3" not in pdf and b"Date" not in pdf
        )
        assert {"sample", "weeks"} < set(rows_of(written / f"figures/{name}.tsv")[0])
        assert re.search(f"`{name}`.* simulated reads", captions)
    assert (written / "plots/errors/dry6_2@song.svg").is_file() and (
        written / "plots/lengths/dry6_2.svg"
    ).is_file()


def test_the_data_are_each_pools_own_counts(written):
    rows = {(row["sample"], row["pool"]): row for row in rows_of(written / "figures/recovery.tsv")}
    assert len(rows) == 18
    for sample in ("dry1_2", "dry6_1"):
        report = report_of(written, sample)
        for decoded, counted in zip(report["pools"], report["metrics"]["pools"], strict=True):
            row = rows[sample, counted["pool"]]
            assert float(row["reads_per_oligo"]) == counted["reads_per_oligo"] and row["weeks"] == sample[3]
            assert float(row["spare_share"]) == pytest.approx(
                decoded["recovered_strands"] / NEEDED - 1, abs=1e-5
            )
    starts = [row for row in rows_of(written / "figures/depth-distribution.tsv") if row["reads"] == "0"]
    assert [float(row["share_with_at_most"]) for row in starts] == [
        float(row["dropout"]) for row in rows.values()
    ]
    lowest = {(row["weeks"], row["lowest_depth"]) for row in rows_of(written / "figures/lowest-depth.tsv")}
    assert lowest == {("0", "4.5"), ("1", "6.0")}
    lengths = [row for row in rows_of(written / "figures/reads.tsv") if row["measure"] == "read_lengths"]
    counts = dict(report_of(written, "dry0_1")["metrics"]["read_lengths"])
    (share,) = (row["share"] for row in lengths if (row["sample"], row["from"]) == ("dry0_1", "190"))
    assert (
        float(share) == pytest.approx(counts[190] / 2001, abs=1e-6)
        and max(int(row["to"]) for row in lengths) < 210
    )


def test_a_point_read_off_its_axis_gives_its_value(written):
    svg = ElementTree.parse(written / "figures/error-rates.svg").getroot()
    texts = [text for text in svg.iter(f"{SVG}text") if float(text.get("x")) < 333]
    heights = {text.text: float(text.get("y")) - 4.55 for text in texts}
    across = {text.text: float(text.get("x")) for text in texts}
    dots = [dot for dot in svg.iter(f"{SVG}circle") if len(dot) and float(dot.get("cx")) < 333]
    assert len(dots) == 18
    assert (across["6"] - across["0"]) / (across["1"] - across["0"]) == pytest.approx(6, rel=0.05)
    for dot in dots:
        sample, pool = dot[0].text.partition(":")[0].split(", ")
        (counted,) = (each for each in report_of(written, sample)["metrics"]["pools"] if each["pool"] == pool)
        rate = 0.03 * (heights["0%"] - float(dot.get("cy"))) / (heights["0%"] - heights["3%"])
        assert rate == pytest.approx(counted["substitution"], abs=3e-4)
        assert abs(float(dot.get("cx")) - across[sample[3]]) < 10 and (dot.get("fill") == "#fff") == (
            "6" in sample
        )


def test_replicates_share_a_colour_on_shared_axes(written):
    svg = ElementTree.parse(written / "figures/depth-distribution.svg").getroot()
    lines = {path[0].text: path.get("stroke") for path in svg.iter(f"{SVG}path") if len(path)}
    assert (
        len(lines) == 18
        and len({(name[3], colour) for name, colour in lines.items()}) == len({*lines.values()}) == 3
    )
    words = [text.text for text in svg.iter(f"{SVG}text")]
    assert all(words.count(tick) == 3 for tick in words[words.index("10") :] if tick[0] in "123456789")


@pytest.mark.parametrize(
    "values", [[0], [0.3, 0.3], [-7, 19], [1e-7, 3e-7], [0.07], [123456789], [float("nan")]]
)
def test_an_axis_covers_its_values_with_distinct_ticks(values):
    positive = [value for value in values if value > 0]
    axes = [linear_axis("", [values], from_zero=zero) for zero in (True, False)]
    for axis in axes + [log_axis("", [positive]) for _ in positive[:1]]:
        assert not any(value < axis.low or value > axis.high for value in (positive if axis.log else values))
        assert 2 <= len({label for _, label in axis.ticks}) == len(axis.ticks) <= 9


@pytest.mark.parametrize(
    ("columns", "chosen", "levels"),
    [
        (
            {"heat": "100°C 9°C 100°C 9°C", "Rep": "1 1 2 2", "well": "A B C D", "by": "x x x x"},
            ["heat"],
            "9°C 100°C",
        ),
        ({"well": "A B C D", "days": "8 0,5 2 4"}, ["days"], "0,5 2 4 8"),
        ({"days": "control 10 2 2", "prep": "p q p q"}, ["days", "prep"], "2 10 control"),
        ({"bio_replicate": "1 2 1 2"}, [], "a b c d"),
    ],
)
def test_by_default_the_columns_that_tell_conditions_apart_are_compared(columns, chosen, levels):
    rows = {
        name: {key: cells.split()[row] for key, cells in columns.items()} for row, name in enumerate("abcd")
    }
    groups = Groups(rows, Provenance(samples=rows, own_columns=list(columns)))
    assert (groups.columns, groups.levels) == (chosen, levels.split())


def test_compare_names_columns_of_the_sheet(tmp_path):
    (sheet := tmp_path / "s.csv").write_text(
        "sample,pool,channel,depth,Weeks\na,p,illumina,12,0\nb,p,illumina,5,0\n"
    )
    config = {"pools": {"p": {"files": str(sheet)}}, "samples": str(sheet)}
    provenance = Provenance(
        **json.loads(provenance_json(Experiment(config | {"compare": "depth, weeks"}), ""))
    )
    assert Groups("ab", provenance).cells == {"a": ["12", "0"], "b": ["5", "0"]}
    for compare, complaint in (
        (["week"], "compare: unknown column 'week'.*Weeks"),
        (["Weeks", "weeks"], "twice"),
    ):
        with pytest.raises(InputError, match=complaint):
            Experiment(config | {"compare": compare}).check()


def test_the_workflows_verdict_stands_above_the_decoders(tmp_path):
    (report, *_), provenance = study(tmp_path, weeks=(0,), replicates=1, pools=("photo", "text"))
    (original := tmp_path / "today.bin").write_bytes(b"changed since")
    (report.parent / "files").mkdir()
    (report.parent / "files/today.bin").write_bytes(b"as it was")
    content = json.loads(report.read_text())
    content["pools"][0]["files"] = [
        {"name": "today.bin", "size": 9, "sha256": file_sha256(original), "whole": True}
    ]
    report.write_text(json.dumps(content))
    expected = {"paths": [str(original)], "named": True}
    originals = {"dry0_1": {"photo": expected, "text": {"paths": []}, "song": expected | {"may_fail": True}}}
    text = page_of(tmp_path, [report], replace(provenance, originals=originals)).text
    assert "Recovery failed" in text and "Pool photo failed" in text and "'today.bin' differs" in text
    assert "Pool song failed" in text and "Pool text recovered" in text and "allows 1 failure" in text


def test_a_pool_that_came_back_unasked_gets_the_users_name(tmp_path):
    (report, *_), provenance = study(tmp_path, weeks=(0,), replicates=1, pools=("pool-8822",), compare=[])
    content = json.loads(report.read_text())
    content["pools"][0]["label"] = "pool-8822"
    report.write_text(json.dumps(content))
    spread = {"min": 45, "max": 55}
    check = {
        "format": 1,
        "dnacodec": "0.3.0",
        "name": "song",
        "fasta": "none.fasta",
        "pool": content["pools"][0],
    }
    check |= {
        "compared": True,
        "files": [],
        "oligos": 400,
        "oligo_length": 152,
        "primer_hits": 0,
        "primers": [],
    }
    check |= {
        "gc_percent": spread,
        "melting_temperature": spread,
        "oligos_by_longest_run": [0],
        "warnings": [],
    }
    (tmp_path / "song.json").write_text(json.dumps(check))
    text = page_of(tmp_path, [report, tmp_path / "song.json"], provenance).text
    assert "Pool song recovered" in text and "Pool pool-8822" not in text and "The reads held" not in text


def test_each_pool_has_its_own_failure(tmp_path):
    (report, *_), _ = study(tmp_path, weeks=(6,), replicates=1)
    content = json.loads(report.read_text())
    content["pools"][0] |= {"recovered": True, "limit": None, "recovered_strands": NEEDED + 1}
    content["pools"][2] |= {"limit": "depth", "depth_factor": 2.5}
    report.write_text(json.dumps(content))
    text = page_of(tmp_path, [report]).text
    assert re.search(
        "photo recovered.*1 \\(0.3%\\) more.*text failed.*are missing.*song failed.*2.5 times as deep", text
    )


def test_reports_of_earlier_releases_are_compared_but_never_with_counts(tmp_path, written):
    text = page_of(tmp_path, [REPORT, REPORT]).text
    assert "Errors in the reads between the primers, as the decoder estimated them" in text
    assert (
        "dnacodec 0.1.0" in text
        and "simulated" not in text
        and "Snakemake" not in text
        and "dropout" not in text
    )
    text = page_of(tmp_path, [REPORT, written / "samples/dry0_1/report.json"]).text
    assert re.search(
        "counted against the design. Each point[^:]*Left out, for want of a value: golden, pool-d500", text
    )


def test_a_titration_alone_makes_a_page_and_a_bad_row_is_named(tmp_path, written):
    table = (written / "samples/titration.tsv").read_text()
    (path := tmp_path / "t.tsv").write_text(table)
    assert "dry1_2, song: 8 of 10 at 4.8" in page_of(tmp_path, [path]).text
    path.write_text(table.replace("\t0.8\t", "\tmost\t", 1))
    with pytest.raises(InputError, match=r"t\.tsv: row 4: share"):
        write_page([path], tmp_path / "report.html")


def test_what_is_too_large_for_the_page_is_named_and_failures_keep_their_plots(tmp_path, monkeypatch):
    monkeypatch.setattr(page_module, "MOST_PLOTTED_POOLS", 1)
    monkeypatch.setattr(page_module, "_MOST_FIGURE_BYTES", 9000)
    text = page_of(tmp_path, *study(tmp_path, weeks=(0, 6), replicates=1, pools=("photo",))).text
    assert "It is errors-by-position.pdf" in text
    assert (
        re.search("Sample dry0_1.*too many pools.*Sample dry6_1.*never read", text)
        and text.count("too many pools") == 1
    )


def test_multiqc_gets_tables_with_their_settings(written):
    for path in (written / "multiqc").glob("*_mqc.tsv"):
        header = yaml.safe_load(
            "\n".join(line[1:] for line in path.read_text().splitlines() if line[0] == "#")
        )
        assert header["plot_type"] in ("generalstats", "table", "bargraph") and path.name.startswith(
            header["id"]
        )
    rows = {row["Sample"]: row for row in rows_of(written / "multiqc/dnacodec_pools_mqc.tsv")}
    counted = report_of(written, "dry6_2")["metrics"]["pools"][1]
    assert rows["dry6_2, text"]["verdict"] == "failed: loss"
    assert float(rows["dry6_2, text"]["dropout"]) == pytest.approx(100 * counted["dropout"])
    assert [row["failed"] for row in rows_of(written / "multiqc/dnacodec_samples_mqc.tsv")] == list("003003")
    lines = json.loads((written / "multiqc/dnacodec_titration_mqc.json").read_text())
    assert lines["plot_type"] == "linegraph" and [3, 30] in lines["data"]["dry0_1, song"]


def test_the_methods_are_true_of_the_run(written, tmp_path):
    methods = (written / "methods.md").read_text()
    wanted = (
        "dnacodec 0.3.0",
        "Snakemake 9.27",
        "6 samples",
        "were simulated",
        "seeds 1 and 2",
        "up to 10 random subsamples",
    )
    assert [
        part
        for part in (*wanted, "- Press et al. (2020)", "grouped by weeks", "effort 2 at most")
        if part not in methods
    ] == []
    assert not re.search("Erlich|Lenz|from files|another program", methods)
    (first, second, *_), provenance = study(tmp_path, weeks=(0,), pools=("photo",))
    content = json.loads(first.read_text())
    content["pools"][0] |= {"label": "dna-fountain", "parameters_from": "codec"}
    first.write_text(json.dumps(content))
    origins = {"dry0_1": "from files", "dry0_2": "replayed: eth, depth 20, seed 1"}
    provenance.samples["dry0_2"]["channel"] = "aged"
    channels = {"nanopore-r9": {"molecules": 9.0}, "aged": {"molecules": 9.0, "half_lives": 2.5}}
    text = page_of(tmp_path, [first, second], replace(provenance, channels=channels)).text
    assert "the channels nanopore-r9 and aged (half_lives 2.5), all with molecules 9." in text
    text = page_of(tmp_path, [first, second], replace(provenance, origins=origins)).text
    assert re.search(
        r"1 sample \S+ were taken from files. The reads of 1 sample \S+ were simulated by replaying", text
    )
    assert (
        "replayed reads in 1 of 2 samples" in text
        and "Erlich and Zielinski (2017)" in text
        and "titration" not in text
    )
