"""Download a public data set from its pinned commit. resources/datasets/ lists each one's files and their hashes."""

import hashlib
import http.client
import lzma
import urllib.error
import urllib.request
from io import BufferedIOBase
from pathlib import Path
from typing import BinaryIO

from dnacodec.core.bundle import bundled
from dnacodec.core.errors import InputError, unknown_name
from dnacodec.core.progress import progress
from dnacodec.core.validation import Strict, load_mapping, validated
from dnacodec.reads.files.writers import open_output

_MANUAL = "docs/guides/public-reads.md"
_BLOCK_BYTES = 1 << 20
_PATIENCE_SECONDS = 60
"""For a server that has gone silent."""


class RemoteFile(Strict):
    """It is kept compressed with xz. `size` and `sha256` are of its content, which is what the server has."""

    path: str
    size: int
    sha256: str

    def is_in(self, stream: BufferedIOBase, copy: BinaryIO | None = None) -> bool:
        """Reads no further than one byte past the file's end, however much the stream holds."""
        digest, left = hashlib.sha256(), self.size + 1
        while left and (block := stream.read(min(left, _BLOCK_BYTES))):
            digest.update(block)
            left -= len(block)
            if copy:
                copy.write(block)
        return digest.hexdigest() == self.sha256


class Dataset(Strict):
    credit: str
    source: str
    files: dict[str, RemoteFile]


def load_dataset(name: str) -> Dataset:
    known = {path.stem: path for path in bundled("resources/datasets").glob("*.yaml")}
    if name not in known:
        raise unknown_name("data set", name, known)
    return validated(Dataset, load_mapping(known[name]), _MANUAL)


def _is_intact(path: Path, file: RemoteFile) -> bool:
    try:
        with lzma.open(path) as stream:
            return file.is_in(stream)
    except (FileNotFoundError, lzma.LZMAError, EOFError):
        return False


def _download(address: str, file: RemoteFile, path: Path) -> None:
    try:
        with urllib.request.urlopen(address, timeout=_PATIENCE_SECONDS) as reply, open_output(path) as copy:
            if not file.is_in(reply, copy):
                raise InputError(
                    f"{address}: was cut short, or is not the file that was pinned, so {path} was not written; "
                    "try again, or give another --mirror"
                )
    except (urllib.error.URLError, http.client.HTTPException, ConnectionError, TimeoutError) as error:
        cause = error.reason if type(error) is urllib.error.URLError else error
        raise InputError(
            f"{address}: cannot be fetched ({cause}); check the network and run the command again, which keeps "
            "the files that it has"
        ) from error


def fetch(dataset: Dataset, folder: Path, mirror: str | None = None, overwrite: bool = False) -> list[Path]:
    """Download the files that `folder` lacks, and give their paths. If it lacks none, no server is asked."""
    source = (mirror or dataset.source).rstrip("/")
    if not source.startswith(("https://", "http://")):
        raise InputError(f"{source}: is not a web address; give one that begins with https:// or http://")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; name another folder for the data")
    missing = {
        folder / name: file for name, file in dataset.files.items() if not _is_intact(folder / name, file)
    }
    for path in missing:
        if path.exists() and not overwrite:
            raise InputError(f"{path}: is not the published file; move it away, or add --overwrite")
    for number, (path, file) in enumerate(missing.items()):
        progress("Fetching", number, len(missing))
        _download(f"{source}/{file.path}", file, path)
    return list(missing)
