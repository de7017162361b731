"""The plug-ins of this process, by kind and name, and how they are loaded (docs/guides/extending.md).

Nothing is looked for until a name that is not built in is asked for, so a run without plug-ins pays nothing.
"""

import functools
import hashlib
import os
import sys
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from dnacodec.core.errors import DnacodecError, InputError, unknown_name
from dnacodec.core.files import read_bounded
from dnacodec.core.plugin_files import environment_files, set_environment_files

INNER_CODE, OUTER_CODE, CODEC = "inner code", "outer code", "codec"
TRACE_DECODER, CHANNEL, STUDY = "trace decoder", "channel", "study"
MANUAL = "docs/guides/extending.md"
ENTRY_POINTS = "dnacodec.plugins"


class PluginError(DnacodecError):
    """A plug-in that is broken. It is no InputError, which callers take for settings that do not fit."""

    exit_code = InputError.exit_code


@dataclass(frozen=True, eq=False)
class Plugin:
    kind: str
    name: str
    written: type
    """The class as its author wrote it."""
    used: Any
    """What the pipeline calls: the same, with its results checked."""
    file: Path | None
    """None for a class that was typed into the interpreter."""

    @property
    def origin(self) -> str:
        return str(self.file or self.written.__module__)


_TABLE: list[Plugin] = []
_FILES: dict[Path, bytes] = {}
"""The source of each file that has been loaded."""


def add(plugin: Plugin) -> None:
    """A class that is defined again, as when its file is loaded twice, replaces itself."""

    def identity(each: Plugin) -> tuple[str, ...]:
        return each.kind, each.name, each.origin, each.written.__qualname__

    _TABLE[:] = [*(each for each in _TABLE if identity(each) != identity(plugin)), plugin]


def _described(error: BaseException, files: Iterable[Path | None]) -> str | None:
    """The error in one line, at its last place in one of `files`; None if it has no place there."""
    names = {str(file) for file in files}
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    cause = str(error) if isinstance(error, DnacodecError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError):
        places, cause = [*places, (str(error.filename), error.lineno)], f"SyntaxError: {error.msg}"
    if not (places := [place for place in places if place[0] in names]):
        return None
    remedy = (
        "" if isinstance(error, DnacodecError) else "; correct the plug-in ('dnacodec --debug' shows more)"
    )
    return f"{places[-1][0]}: line {places[-1][1]}: {' '.join(cause.split())}{remedy}"


def blame(error: BaseException) -> str | None:
    """One line for an unexpected error, if it came through a plug-in's code."""
    return _described(error, (plugin.file for plugin in _TABLE))


def load_file(file: str | Path) -> None:
    """Run a plug-in's file, unless it has been run as it is now. It may import the modules beside it."""
    path = Path(file).expanduser().resolve()
    if not path.is_file():
        raise InputError(f"{file}: no such plug-in file; give the path of a Python file ({MANUAL})")
    if _FILES.get(path) == (source := read_bounded(path)):
        return
    # The name is the same in every process, so that pickle and numba's cache can find the module.
    module = ModuleType(f"dnacodec_plugin_{hashlib.sha256(os.fsencode(path)).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    before, _TABLE[:] = list(_TABLE), [plugin for plugin in _TABLE if plugin.file != path]
    try:
        _run(source, path, module)
        for plugin in _TABLE:
            _only(plugin.kind, plugin.name)
    except PluginError:
        _TABLE[:] = before
        raise
    _FILES[path] = source


def _run(source: bytes, path: Path, module: ModuleType) -> None:
    try:
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise PluginError(
            _described(error, [path]) or f"{path}: is not Python in UTF-8; give a .py file, saved as UTF-8"
        ) from error
    classes = [each for each in vars(module).values() if isinstance(each, type)]
    modules = [each.__name__ for each in vars(module).values() if isinstance(each, ModuleType)]
    if not any(
        each.file == path or each.written in classes or each.written.__module__ in modules for each in _TABLE
    ):
        raise PluginError(f"{path}: adds nothing; put @plugins.register(NAME) above its class ({MANUAL})")


def load_files(files: Iterable[str | Path]) -> None:
    for file in files:
        load_file(file)


def loaded_files() -> list[Path]:
    return list(_FILES)


def export_files() -> None:
    """List the loaded files in the environment, by full paths, for the processes that this one starts."""
    if files := dict.fromkeys(
        [*(Path(file).expanduser().resolve() for file in environment_files()), *_FILES]
    ):
        set_environment_files(files)


@functools.cache
def _discover() -> list[str]:
    """Load the environment's files and the installed packages. Gives a line for each package that is broken."""
    from importlib.metadata import entry_points

    load_files(environment_files())
    broken = []
    for entry in entry_points(group=ENTRY_POINTS):
        try:
            entry.load()
        except (Exception, SystemExit) as error:
            cause = " ".join(f"{type(error).__name__}: {error}".split())
            package = entry.dist.name if entry.dist else entry.module
            broken.append(f"the plug-in package {package} does not load ({cause}); mend or uninstall it")
    return broken


def broken_packages() -> list[str]:
    return _discover()


def _only(kind: str, name: str) -> Plugin | None:
    found = [plugin for plugin in _TABLE if (plugin.kind, plugin.name) == (kind, name)]
    if len(found) > 1:
        first, second = (f"{each.written.__name__} in {each.origin}" for each in found[:2])
        raise PluginError(f"the {kind} '{name}' is both {first} and {second}; rename or remove one")
    return found[0] if found else None


def all_plugins(kind: str | None = None) -> list[Plugin]:
    _discover()
    return [plugin for plugin in _TABLE if kind in (None, plugin.kind)]


def find(kind: str, name: str) -> Plugin | None:
    """For a name that is not built in."""
    _discover()
    return _only(kind, name)


def require(kind: str, name: str, built_in: Iterable[str], what: str | None = None) -> Plugin:
    """Like `find`, with the error for an unknown name. `what` is the user's word for the kind."""
    if plugin := find(kind, name):
        return plugin
    error = unknown_name(what or kind, name, [*built_in, *(each.name for each in all_plugins(kind))])
    raise InputError("; ".join([str(error), *(broken_packages() or [f"or load its plug-in ({MANUAL})"])]))
