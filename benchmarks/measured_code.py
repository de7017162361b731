"""A digest of the code that a benchmark measures, by which a record shows that it is outdated.

It is taken from the files alone, so it holds in a shallow or rebased clone, and under any version of Python.
"""

import ast
import functools
import hashlib
import io
import tokenize
from collections.abc import Iterator
from pathlib import Path

_BOOKKEEPING = "benchmarks.records"
"""It writes the results down, and has no part in them."""
_WHOLE_PRODUCT = {"dnacodec", "benchmarks.common.DNACODEC"}
"""The public functions and the command line load their modules by name, so any of them may run."""
_DIGITS = 10


def digest(benchmark: str, root: Path) -> str:
    """Of `benchmarks.BENCHMARK` in the clone at `root`, with all that it imports or runs."""
    total = hashlib.sha256()
    for path in sorted(measured_files(benchmark, root)):
        total.update(_file_digest(path, path.read_bytes()))
    return total.hexdigest()[:_DIGITS]


def measured_files(benchmark: str, root: Path) -> set[Path]:
    files, names, waiting = set(_files_in(root / "resources")), set(), [f"benchmarks.{benchmark}"]
    while waiting:
        name = waiting.pop()
        if name in names or name == _BOOKKEEPING:
            continue
        names.add(name)
        base = root.joinpath(*name.split("."))
        for path in (base.with_suffix(".py"), base / "__init__.py"):
            if path.is_file():
                files.add(path)
                waiting += imports(path.read_bytes())
    if names & _WHOLE_PRODUCT:
        files.update(*(_files_in(root / folder) for folder in ("dnacodec", "workflow", "config")))
    return files


def _files_in(folder: Path) -> Iterator[Path]:
    for path in folder.rglob("*"):
        scratch = any(part.startswith((".", "__pycache__")) for part in path.relative_to(folder).parts)
        if path.is_file() and path.suffix != ".md" and not scratch:
            yield path


@functools.cache
def imports(source: bytes) -> list[str]:
    """Each name that may be a module, those within functions included."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return names


@functools.cache
def _file_digest(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(
        _statements(content.decode()).encode() if path.suffix == ".py" else content
    ).digest()


def _statements(source: str) -> str:
    """The lines of a module, less comments, docstrings, blank lines and the release's number."""
    lines = source.split("\n")
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.COMMENT:
            row, column = token.start
            lines[row - 1] = lines[row - 1][:column]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and node.end_lineno:
            lines[node.lineno - 1 : node.end_lineno] = [""] * (node.end_lineno - node.lineno + 1)
    return "\n".join(line.rstrip() for line in lines if line.strip() and not line.startswith("__version__"))
