"""What a run does before any job that is due."""

import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from dnacodec.experiments.freshness.receipts import listed_sheets

_OF_FILES = ("files", "report.json", "depths.tsv.gz", "titration.tsv")
_OF_STRANDS = ("strands.fasta", "strands.json")


def _with_companions(output: Path) -> Iterator[Path]:
    """Also the results that it replaces and that no rule declares."""
    yield output
    yield from listed_sheets(output)
    if output.parent.parent.name == "samples" and output.name in ("report.json", "strands.json"):
        yield from map(output.with_name, (*_OF_FILES, *_OF_STRANDS))


def remove_outdated(outputs: Iterable[str]) -> None:
    """What a user acts on must not outlive its input, even if this run fails or is killed."""
    for path in [path for output in outputs for path in _with_companions(Path(output))]:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
