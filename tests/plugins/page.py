"""The examples of docs/guides/extending.md, which the tests use as their plug-ins."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "docs/guides/extending.md").read_text()


def blocks(language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", TEXT)


_INNER, TRELLIS, _IMPORTS, *_OTHERS = blocks("python")
SOURCES = {
    re.search(r'register\("(\w+)"\)', source)[1]: source
    for source in [_INNER, *(_IMPORTS + other for other in _OTHERS)]
}


def write(folder, name, old="", new="", file=None):
    """The example of that name as a file, with one piece of its text replaced."""
    assert old in SOURCES[name]
    path = folder / (file or f"{name}.py")
    path.write_text(SOURCES[name].replace(old, new))
    return path
