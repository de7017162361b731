"""Snakemake reads configs as UTF-8 only, so it is handed a copy of one that Windows saved as UTF-16."""

from pathlib import Path

from dnacodec.core.errors import InputError
from dnacodec.core.files import read_text, write_text
from dnacodec.core.validation import load_mapping

_COPIES = ".snakemake/utf-8"


def readable_config(path: str | Path, folder: Path = Path()) -> str:
    """`path` itself, or a UTF-8 copy within `folder`, where Snakemake works.

    A faulty config is refused here, since Snakemake would answer it with a traceback.
    """
    if not Path(path).is_file():
        return str(path)
    load_mapping(path)
    if b"\0" in (raw := Path(path).read_bytes()):
        copy = folder.joinpath(_COPIES, *Path(path).resolve().parts[1:])
        write_text(copy, read_text(path))
        return str(copy)
    try:
        raw.decode()
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is neither UTF-8 nor UTF-16; save it as UTF-8") from error
    return str(path)


def original_config(path: str | Path) -> str:
    """The name under which the user knows a config that `readable_config` gave."""
    _, copied, original = str(path).partition(_COPIES)
    return original if copied else str(path)
