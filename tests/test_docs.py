"""The examples of docs/reference/api.md run, the tables of keys are current, and no page has a broken link."""

import re
from pathlib import Path
from urllib.parse import unquote

import pytest

from dnacodec.channels.spec import MANUAL as CHANNEL_MANUAL
from dnacodec.channels.spec import ChannelSpec, Errors
from dnacodec.experiments import key_tables

ROOT = Path(__file__).parent.parent
API = ROOT / "docs/reference/api.md"
FOLDERS = ("benchmarks", "config", "dnacodec", "docs", "resources", "tests", "workflow")
PAGES = sorted([*ROOT.glob("*.md"), *(page for folder in FOLDERS for page in (ROOT / folder).rglob("*.md"))])
FENCED = re.compile(r"(?ms)^```(\w*)\n(.*?)^```$")
NAMED_PAGE = re.compile(r"\b(?:docs|config)/[\w/-]+\.md(?:#[\w-]+)?")


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = API.read_text(), {}
    blocks = [block for block in FENCED.finditer(text) if block[1] == "python"]
    assert blocks
    for block in blocks:
        padding = "\n" * text.count("\n", 0, block.start(2))  # A traceback then shows the page's own lines.
        exec(compile(padding + block[2], API, "exec"), names)


def test_the_tables_of_keys_and_columns_are_current():
    page = (ROOT / "config/README.md").read_text()
    assert key_tables.redrawn(page) == page, "run make schemas"
    assert "| `effort` |" in page and "| None |" not in page, "give each field a description"


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"(?m)^#+ (.*)$", FENCED.sub("", page.read_text()))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(page, link):
    path, _, anchor = unquote(link).partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or target.suffix != ".md" or anchor in anchors(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_relative_links_resolve(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCED.sub("", page.read_text()))
    links = [link for link in re.findall(r"\]\(([^)\s]+)", prose) if not re.match(r"\w+:", link)]
    assert [link for link in links if not resolves(page, link)] == []


def test_the_pages_that_code_and_configs_name_exist():
    suffixes = {".py", ".smk", ".yaml", ".html", ".rst", ".sh"}
    sources = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*") if path.suffix in suffixes]
    named = [(path, link) for path in sources for link in NAMED_PAGE.findall(path.read_text())]
    dead = [
        f"{path.relative_to(ROOT)}: {link}" for path, link in named if not resolves(ROOT / "README.md", link)
    ]
    assert named and dead == []


@pytest.mark.parametrize("model", [ChannelSpec, Errors])
def test_the_page_that_a_channel_file_is_referred_to_has_all_its_keys(model):
    page = (ROOT / CHANNEL_MANUAL).read_text()
    assert [key for key in model.model_fields if f"`{key}`" not in page] == []


def test_guides_hold_no_table_of_records():
    assert [
        page.name for page in (ROOT / "docs/guides").glob("*.md") if "<!-- record" in page.read_text()
    ] == []
