import hashlib
import re
import tomllib

import dnacodec
from dnacodec.core.bundle import bundled
from dnacodec.pipeline.ordering.order import order
from dnacodec.reads.primers import shipped_primers
from tests.test_docs import anchors

PAGES = sorted(bundled("docs/reference").glob("format*.md"))


def paper(folder, **options):
    (folder / "thesis.txt").write_text("Chapter one")
    dnacodec.encode(folder / "thesis.txt", folder / "pool.fasta", threads=1, **options)
    written = order(folder / "pool.fasta", threads=1, codec=options.get("codec")).specification
    assert written == folder / "pool.order.format.md"
    text = written.read_text()
    assert "Keep this file with the DNA" in text and hashlib.sha256(b"Chapter one").hexdigest() in text
    return written, text


def test_an_order_has_a_specification_that_needs_no_other_file(tmp_path):
    written, text = paper(tmp_path, settings=dnacodec.PoolSettings(primers="second"))
    forward, reverse = str(shipped_primers()["second"]).split(",")
    assert f"forward `{forward}`, reverse `{reverse}`" in text and '"thesis.txt"' in text
    assert all(page.read_text().partition("\n")[0] in text for page in PAGES)
    links = re.findall(r"\]\(([^)]*)\)", re.sub(r"`[^`\n]*`", "", text))
    assert links and set(links) <= {f"#{anchor}" for anchor in anchors(written)}
    assert "tests/" not in text and ".md" not in text


def test_another_programs_pool_gets_its_parameters_and_not_our_format(tmp_path):
    _, text = paper(tmp_path, codec={"name": "dna-rs", "n": 40, "k": 20})
    assert '"n": 40, "k": 20' in text and "Pool format 1" not in text


def test_the_wheel_holds_every_page():
    wheel = tomllib.loads(bundled("pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    names = [f"docs/reference/{page.name}" for page in PAGES]
    assert [wheel["force-include"].get(name) for name in names] == [
        f"dnacodec/_bundle/{name}" for name in names
    ]
