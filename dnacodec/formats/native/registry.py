"""Names of codes, their numbers in a pool's label, and their classes, imported only when used."""

from dataclasses import dataclass
from importlib import import_module
from typing import Generic, TypeVar

from dnacodec.core.plugin_table import Plugin, require

Code = TypeVar("Code")


@dataclass(frozen=True)
class Registry(Generic[Code]):
    kind: str
    package: str
    entries: dict[str, tuple[int, str]]
    """Each built-in name's number, which pools store and so never changes, and its `module.Class`."""
    plugin_number: int
    """The number of every plug-in, which name strands tell apart."""

    def plugin(self, name: str) -> Plugin | None:
        """None for a built-in code."""
        return None if name in self.entries else require(self.kind, name, self.entries)

    def number(self, name: str) -> int:
        return self.plugin_number if self.plugin(name) else self.entries[name][0]

    def name(self, number: int) -> str | None:
        return next((name for name, entry in self.entries.items() if entry[0] == number), None)

    def load(self, name: str) -> type[Code]:
        if plugin := self.plugin(name):
            return plugin.used
        module, _, member = self.entries[name][1].partition(".")
        return getattr(import_module(f"{self.package}.{module}"), member)
