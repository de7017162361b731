"""The examples of docs/reference/api.md run, its list of names is true, and no page has a broken link."""

import inspect
import re
from pathlib import Path
from urllib.parse import unquote

import pytest

import dnacodec

ROOT = Path(__file__).parent.parent
API = ROOT / "docs/reference/api.md"
FOLDERS = ("benchmarks", "config", "dnacodec", "docs", "resources", "tests", "workflow")
PAGES = sorted([*ROOT.glob("*.md"), *(page for folder in FOLDERS for page in (ROOT / folder).rglob("*.md"))])
FENCED = re.compile(r"(?ms)^```(\w*)\n(.*?)^```$")


def test_the_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = API.read_text(), {}
    blocks = [block for block in FENCED.finditer(text) if block[1] == "python"]
    assert blocks
    for block in blocks:
        padding = "\n" * text.count("\n", 0, block.start(2))  # A traceback then shows the page's own lines.
        exec(compile(padding + block[2], API, "exec"), names)


def listed_names():
    """{name: its arguments as the page writes them, if it does}."""
    table = API.read_text().partition("## Names\n\n")[2].partition("\n\n")[0]
    return dict(re.findall(r"(?m)^\| `(\w+)(\(.*?\))?` \|", table))


def test_the_page_lists_exactly_the_public_names():
    assert sorted(listed_names()) == sorted(dnacodec.__all__)


def test_the_page_gives_each_function_its_true_arguments():
    for name, written in listed_names().items():
        if inspect.isfunction(function := getattr(dnacodec, name)):
            parameters = inspect.signature(function).parameters.values()
            bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
            assert name + written == f"{name}{bare}"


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
