import contextlib
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from Bio import SeqIO
from Bio.SeqUtils import gc_fraction

import dnacodec
from dnacodec.core.bundle import bundled
from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.experiments.experiment import Experiment
from dnacodec.pipeline.ordering.order import order
from dnacodec.reads.files.writers import open_output
from dnacodec.report.advice import advise
from dnacodec.report.documents import SampleReport
from dnacodec.report.gc_loss import loss_by_gc, strand_gc
from dnacodec.report.outcomes import sample_outcomes
from dnacodec.report.page import write_page
from dnacodec.report.provenance import Provenance, provenance_json
from tests.pipeline.lab import make_pool, sequence, write_reads
from tests.report.reader import Page

MARKUP = "<img src=x onerror=alert(1)>$^$"


def advice_on(report):
    return advise(sample_outcomes("s", SampleReport.model_validate(report))[0])


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A pool with its check, a decode that succeeded and one that failed, and depths with loss at high GC."""
    folder, rng = tmp_path_factory.mktemp("lab"), np.random.default_rng(3)
    oligos = make_pool(folder, {MARKUP: rng.bytes(2000)})
    name = order(folder / "pool.fasta").check["pool"]["name"]
    for sample, kept in (("good", oligos), ("bad", oligos[: len(oligos) // 2])):
        reads = write_reads(rng, folder / "reads.fastq", sequence(rng, kept, 5, 0.005))
        with contextlib.suppress(RecoveryError):
            dnacodec.decode(
                reads, folder / sample / "files", report=folder / sample / "report.json", effort=0
            )
    with (folder / "pool.fasta").open() as fasta, open_output(folder / "good/depths.tsv.gz") as table:
        table.write(b"pool\tstrand\treads\npool-other\tstrand_99999\t1\n")
        for record in SeqIO.parse(fasta, "fasta"):
            if record.id.startswith("strand") and gc_fraction(record.seq[20:-20]) < 0.51:
                table.write(f"{name}\t{record.id}\t5\n".encode())
    return folder


def report_of(lab, sample):
    return json.loads((lab / sample / "report.json").read_text())


def test_a_page_is_self_contained_and_the_same_each_time(lab, tmp_path):
    sources = [lab / "good/report.json", lab / "pool.order.json"]
    write_page(sources, tmp_path / "one.html", tmp_path / "plots")
    write_page(sources, tmp_path / "two.html")
    assert (tmp_path / "one.html").read_bytes() == (tmp_path / "two.html").read_bytes()
    page, pool = Page(tmp_path / "one.html"), report_of(lab, "good")["pools"][0]
    assert all(link.startswith(("#", "data:image/svg+xml")) for link in page.links)
    assert not page.tags & {"script", "link"} and MARKUP in page.text
    assert "Every file came back" in page.text
    assert f"{pool['total_strands'] - pool['data_strands']} spare" in page.text
    files = [tmp_path / f"plots/{kind}/good.svg" for kind in ("reads", "depths", "errors", "gc")]
    assert all(path.read_text() in (tmp_path / "one.html").read_text() for path in files)
    assert all(ElementTree.parse(path).getroot().tag.endswith("svg") for path in files)


def test_the_page_lists_the_files_of_the_delivery(lab, tmp_path):
    report = report_of(lab, "good")
    report["delivery"].append({"path": MARKUP, "role": "design", "reads": 0, "skipped": "it is a design"})
    (tmp_path / "report.json").write_text(json.dumps(report))
    write_page([tmp_path / "report.json"], tmp_path / "page.html")
    page = Page(tmp_path / "page.html")
    assert "What was read: 1 of 2 files" in page.text
    assert f"reads.fastqreads{report['reads']['total']:,} {MARKUP}design0it is a design" in page.text


def test_a_failure_says_what_limited_it_and_what_to_do(lab, tmp_path):
    write_page([lab / "bad/report.json"], tmp_path / "page.html")
    text = Page(tmp_path / "page.html").text
    assert "Recovery failed" in text and re.search(r"✗ loss \d+ short", text)
    assert re.search("What limited it Too many strands are missing.*What to do Prepare a new library", text)


@pytest.mark.parametrize(
    "limit",
    [
        "depth",
        "noise",
        "loss",
        "read length",
        "wrong strands",
        "label",
        "unconfirmed",
        "parameters",
        "format",
    ],
)
def test_every_limit_has_a_cause_and_a_remedy(lab, limit):
    reads = {"total": 1000, "fates": {"used": 600, "no primer found": 400}}
    report = report_of(lab, "bad") | {"limit": limit, "reads": reads}
    advice = advice_on(report)
    assert (
        advice.finding and advice.steps[1:] and advice.steps[-1].startswith("40% of the reads show no primer")
    )


def test_a_depth_factor_becomes_a_number_of_reads(lab):
    report = report_of(lab, "bad") | {"limit": "depth", "reads": {"total": 1000, "fates": {}}}
    report["pools"][0]["depth_factor"] = 3.5
    assert "3.5 times as deep (some 2,500 more reads)" in advice_on(report).steps[0]


def test_short_reads_and_open_questions_reach_the_page(lab):
    report = report_of(lab, "bad")
    report["pools"][0] |= {"reads_needed": {"single": 192, "paired": 150, "count": 900}}
    steps = advice_on(report | {"limit": "read length"}).steps
    assert "900 or more" in steps[1] and "2 x 150" in steps[1]
    report["pools"][0] |= {"depth_factor": 3, "futile_chance": 0.7}
    finding = advice_on(report).finding
    assert "cannot tell" in finding and "will not help" not in finding


def test_a_page_names_the_decoder_and_what_is_unconfirmed(lab, tmp_path):
    report = report_of(lab, "bad")
    report["pools"][0] |= {"note": "padding may follow", "unverified": "recovered.bin.unverified"}
    (tmp_path / "report.json").write_text(json.dumps(report))
    write_page([tmp_path / "report.json"], tmp_path / "page.html")
    text = Page(tmp_path / "page.html").text
    assert all(report["pools"][0][key] in text for key in ("decoder", "note", "unverified"))


def test_loss_follows_gc(lab):
    pool = report_of(lab, "good")["pools"][0]
    loss = loss_by_gc(strand_gc(lab / "pool.fasta"), lab / "good/depths.tsv.gz", pool["name"])
    assert {(percent > 51, rate.value) for percent, rate in loss.items()} == {(False, 0), (True, 1)}
    assert sum(rate.trials for rate in loss.values()) == pool["total_strands"]


def test_a_sweep_gets_a_curve_for_each_line(tmp_path):
    rows = [
        f"{depth}\t{code}\tsimulated\tfailure\t0.5\t0.2\t0.8\t10\t5"
        for code in ("None", MARKUP)
        for depth in (4, 2, 8)
    ]
    lone = "\t\tsimulated\tlowest depth\t3.25\t3\t3.5\t10\t"
    (tmp_path / "codes.tsv").write_text(
        "\n".join(["depth\tcode\tseries\tmetric\tvalue\tlow\thigh\ttrials\terrors", *rows, lone])
    )
    write_page([tmp_path / "codes.tsv"], tmp_path / "page.html", figures=tmp_path)
    page = Page(tmp_path / "page.html")
    (plot,) = page.images()
    labels = [text.strip() for text in ElementTree.fromstring(plot).itertext()]
    assert {"depth", "failure", "simulated, code None", f"simulated, code {MARKUP}"} <= set(labels)
    assert "lowest depth3.25" in page.text and "dc:date" not in plot
    svg, pdf, data = (tmp_path / f"sweep-codes@failure.{end}" for end in ("svg", "pdf", "tsv"))
    assert svg.read_text() == plot and b"/FontFile2" in pdf.read_bytes() and b"Date" not in pdf.read_bytes()
    assert len(data.read_text().splitlines()) == 1 + len(rows)


def test_a_failed_job_is_on_the_page_with_the_seeds(tmp_path):
    (tmp_path / "samples.csv").write_text("sample,pool,channel,seed\nfirst,demo,illumina,4711\n")
    (log := tmp_path / "trim.log").write_text("dnacodec: error: reads.fq: is cut short; copy it again\n")
    experiment = Experiment({"pools": {"demo": {"files": "file"}}, "samples": str(tmp_path / "samples.csv")})
    provenance = provenance_json(experiment, "c0de", [str(log), "killed.log"], ["first/report.json"])
    write_page([], tmp_path / "page.html", provenance=Provenance(**json.loads(provenance)))
    text = Page(tmp_path / "page.html").text
    wanted = "did not finish", "is cut short", "probably killed", "seed: 4711", "max_run: 4", np.__version__
    assert [part for part in wanted if part not in text] == []


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("a.json", "{", "is not JSON"),
        ("a.json", "[1]", "is not a report of dnacodec"),
        ("a.json", '{"format": 2, "dnacodec": "9"}', "upgrade dnacodec"),
        ("a.json", '{"format": 1, "dnacodec": "0.1.0"}', "message: Field required"),
        ("a.tsv", "sample\treads\n", "is not a sweep's table"),
        ("page.html", "{}", "is one of the files to show"),
    ],
)
def test_a_wrong_file_is_explained(tmp_path, name, content, complaint):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=f"{name}: .*{complaint}"):
        write_page([tmp_path / name], tmp_path / "page.html")


def keys_of(part):
    if isinstance(part, dict):
        return {*part, *(key for value in part.values() for key in keys_of(value))}
    return {key for value in part for key in keys_of(value)} if isinstance(part, list) else set()


@pytest.mark.parametrize(
    ("document", "pages"),
    [("good/report.json", ["report", "metrics"]), ("pool.order.json", ["report"])],
)
def test_every_key_is_documented(lab, document, pages):
    manual = "".join(bundled(f"docs/reference/{page}.md").read_text() for page in pages)
    documented = set(re.findall("`([^`\n]+)`", manual))
    assert keys_of(json.loads((lab / document).read_text())) - documented == set()


def test_strands_with_no_code_and_a_run_with_no_pool_get_a_page(lab, tmp_path):
    shared = {key: report_of(lab, "good")[key] for key in ("format", "dnacodec", "reads", "notes", "primers")}
    (tmp_path / "other.json").write_text(json.dumps(shared | {"message": "7 strands reconstructed"}))
    nothing = {"total": 0, "fates": {}}
    empty = {"recovered": False, "limit": "label", "message": "", "reads": nothing, "payloads": nothing}
    (tmp_path / "empty.json").write_text(json.dumps(shared | empty))
    write_page([tmp_path / "other.json", tmp_path / "empty.json"], tmp_path / "page.html")
    text = Page(tmp_path / "page.html").text
    assert re.search(
        "Sample other.*strands only 7 strands reconstructed.*Sample empty.*pool was not found", text
    )
