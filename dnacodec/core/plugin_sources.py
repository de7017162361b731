"""The source files on which a plug-in depends, for the workflow to watch."""

import ast
import functools
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from dnacodec.core.plugin_table import Plugin, all_plugins

_CODE_SUFFIXES = (".py", ".so", ".pyd")


def _imported(path: Path) -> Iterator[str]:
    """The top-level names that a file imports, inside functions too."""
    try:
        nodes = ast.walk(ast.parse(path.read_bytes()))
    except (SyntaxError, ValueError):
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _package_files(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.suffix in _CODE_SUFFIXES]


def _with_neighbours(file: Path) -> set[Path]:
    """A file, and the modules and packages beside it that it imports, directly or not."""
    found, waiting = set[Path](), [file]
    while waiting:
        if (path := waiting.pop()) not in found and path.is_file():
            found.add(path)
            for name in set(_imported(path)) - {"dnacodec"}:
                waiting.append(file.with_name(f"{name}.py"))
                if (file.parent / name / "__init__.py").is_file():
                    waiting += _package_files(file.parent / name)
    return found


@functools.cache
def _sources(plugin: Plugin) -> set[Path]:
    if plugin.file is None:
        return set()
    top = sys.modules.get(plugin.written.__module__.partition(".")[0])
    if folders := getattr(top, "__path__", None):
        return {path for folder in folders for path in _package_files(Path(folder))}
    installed = plugin.file.parent.name in ("site-packages", "dist-packages")
    return {plugin.file} if installed else _with_neighbours(plugin.file)


def source_files(plugins: Iterable[Plugin | None]) -> list[str]:
    """Those under the current folder are named from it, so that moving an experiment reruns nothing."""
    paths = {path for plugin in plugins if plugin for path in _sources(plugin)}
    return sorted(os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path) for path in paths)


def plugin_versions() -> dict[str, str]:
    """For a report: each plug-in's file, and a fingerprint of its code."""
    versions = {}
    for plugin in all_plugins():
        code = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_sources(plugin)))).hexdigest()
        versions[f"{plugin.kind} '{plugin.name}'"] = f"{Path(plugin.origin).name} (code {code[:16]})"
    return versions
