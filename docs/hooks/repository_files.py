"""Give the site a page for each file of the repository that the manual links to.

The pages link to records, configs and scripts by their paths, so that they read well in the repository too.
"""

import csv
import posixpath
import re
import sys
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from benchmarks import records  # noqa: E402

BORROWED_PAGES = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "internals/contributing.md",
    "config/README.md": "reference/configuration.md",
}
CODE_OR_LINK = re.compile(r"(?ms)^```.*?^```$|`[^`\n]*`|\]\((?!\w+:)(?P<path>[^)\s#]+)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    waiting, done = (
        [*BORROWED_PAGES, *(f"docs/{file.src_uri}" for file in files.documentation_pages())],
        set(),
    )
    while waiting:
        if (path := waiting.pop()) in done or not _place(path).endswith(".md"):
            continue
        done.add(path)
        text, linked = _relinked(_markdown(path), path)
        waiting += linked
        if file := files.get_file_from_path(_place(path)):
            file.content_string = text
        else:
            files.append(File.generated(config, _place(path), content=text))
    return files


def _place(path: str) -> str:
    """Where in the site a file of the repository is shown."""
    if path.startswith("docs/") and path.endswith((".md", ".png", ".svg")):
        return path.removeprefix("docs/")
    return BORROWED_PAGES.get(path, f"files/{path.replace('/.', '/').lstrip('.')}.md")


def _relinked(text: str, path: str) -> tuple[str, list[str]]:
    """A page with its links as the site needs them, and the files that they lead to."""
    folder, linked = path if (ROOT / path).is_dir() else posixpath.dirname(path), []

    def moved(found: re.Match[str]) -> str:
        if not found["path"]:
            return found[0]
        target = posixpath.normpath(posixpath.join(folder, found["path"]))
        if (ROOT / target).exists():  # Otherwise MkDocs reports the dead link.
            linked.append(target)
        return f"]({posixpath.relpath(_place(target), posixpath.dirname(_place(path)) or '.')}"

    return CODE_OR_LINK.sub(moved, text), linked


def _markdown(path: str) -> str:
    file = ROOT / path
    if file.suffix == ".md":
        return file.read_text()
    if file.is_dir():
        names = sorted(each.name for each in file.iterdir() if not each.name.startswith((".", "__pycache__")))
        body = "\n".join(f"- [{name}]({name})" for name in names)
    elif file.suffix == ".tsv":
        body = _table(file)
    else:
        body = f"````{file.suffix[1:]}\n{file.read_text()}````"
    return f"# {path}\n\n{body}\n"


def _table(file: Path) -> str:
    rows = list(csv.DictReader(file.read_text().splitlines(), delimiter="\t"))
    if file.parent == records.RESULTS:
        rows = [{"outdated": "yes" if records.is_outdated(row) else "no"} | row for row in rows]
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "\n".join(
        "| " + " | ".join((cell or "").replace("|", r"\|") for cell in line) + " |" for line in lines
    )
