"""Give a plug-in its name."""

import re
import sys
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, TypeVar

from dnacodec.channels.spec import shipped_channels
from dnacodec.core import plugin_table as table
from dnacodec.core.plugin_table import MANUAL, Plugin, PluginError
from dnacodec.experiments.study_names import built_in_studies
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.outer.registry import OUTER_CODES
from dnacodec.formats.plugin.consensus_codec import ConsensusCodec
from dnacodec.formats.registry import BUILT_IN
from dnacodec.formats.spec import Codec
from dnacodec.plugins.bases import Channel, InnerCode, OuterCode, Study, TraceDecoder
from dnacodec.plugins.guards import GUARDS, Guard
from dnacodec.traces.plugged import DECODERS

_NAME = re.compile("[a-z][a-z0-9_-]*")
"""What a name strand can spell, and what cannot be taken for a file."""
_KINDS: dict[type, tuple[str, Callable[[], Collection[str]]]] = {
    InnerCode: (table.INNER_CODE, lambda: INNER_CODES.entries),
    OuterCode: (table.OUTER_CODE, lambda: OUTER_CODES.entries),
    Codec: (table.CODEC, lambda: BUILT_IN),
    TraceDecoder: (table.TRACE_DECODER, lambda: DECODERS),
    Channel: (table.CHANNEL, shipped_channels),
    Study: (table.STUDY, built_in_studies),
}
"""By base class: the kind, and its built-in names."""

Class = TypeVar("Class", bound=type)


def _plugin(name: str, written: Any) -> Plugin:
    kinds = [kind for base, kind in _KINDS.items() if isinstance(written, type) and issubclass(written, base)]
    if len(kinds) != 1:
        bases = "InnerCode, OuterCode, ConsensusCodec, TraceDecoder, Channel or Study"
        raise PluginError(f"'{name}' is no class of one kind; derive it from {bases} of dnacodec.plugins")
    ((kind, built_in),) = kinds
    if name in built_in():
        raise PluginError(f"the {kind} '{name}' is built in; give the plug-in another name")
    source = getattr(sys.modules.get(written.__module__), "__file__", None)
    file, lacking = Path(source).resolve() if source else None, sorted(written.__abstractmethods__)
    if lacking:
        raise PluginError(f"the {kind} '{name}' lacks {' and '.join(lacking)}; add that ({MANUAL})")
    if issubclass(written, Codec):
        written.title = vars(written).get("title", name)
        if not issubclass(written, ConsensusCodec):
            return Plugin(kind, name, written, written, file)
    guard = Guard(f"{file or written.__module__}: the {kind} '{name}'")
    return Plugin(kind, name, written, GUARDS[kind](written, guard), file)


def register(name: str) -> Callable[[Class], Class]:
    """A decorator that makes a class usable by `name`. Its base class tells what kind of plug-in it is.

    Args:
        name: A small letter, and then small letters, digits, - or _. No built-in or other plug-in of the same
            kind may have it.
    """
    if not (isinstance(name, str) and _NAME.fullmatch(name)):
        raise PluginError(
            f'{name!r} cannot name a plug-in; write @register("name") with a small letter, and then small '
            "letters, digits, - or _"
        )

    def registered(written: Class) -> Class:
        table.add(_plugin(name, written))
        return written

    return registered


def load(file: str | Path) -> None:
    """Run a Python file that registers plug-ins, as `--plugin` does. After an edit, call it again.

    Args:
        file: The path of the Python file.
    """
    table.load_file(file)
