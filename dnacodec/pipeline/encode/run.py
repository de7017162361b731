"""Files to oligos in one process: the same stages that the workflow runs as jobs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError
from dnacodec.core.files import as_paths, check_writable
from dnacodec.core.scratch import scratch_folder
from dnacodec.core.threads import usable_threads
from dnacodec.formats.native.manifest import write_manifest
from dnacodec.formats.native.settings import AUTO_PRIMERS, PoolSettings
from dnacodec.pipeline.encode.inner_code import apply_inner_code
from dnacodec.pipeline.encode.layout_file import PoolSummary
from dnacodec.pipeline.encode.outer_code import apply_outer_code
from dnacodec.pipeline.encode.pack_files import pack_files
from dnacodec.pipeline.encode.write_fasta import write_fasta


def encode(
    paths: Sequence[str | Path] | str | Path,
    fasta: str | Path,
    settings: PoolSettings | None = None,
    *,
    codec: str | Path | dict[str, Any] | None = None,
    threads: int | None = None,
) -> PoolSummary:
    """Store files and folders in a pool of oligos, written to `fasta`. The same input gives the same pool.

    The pool's manifest goes beside it, with the suffix .json.

    Args:
        paths: The files and folders to store.
        fasta: The file of oligos to write, compressed if its name ends in .gz, .bz2, .xz or .zst.
        settings: The pool's codes, length, primers and constraints; by default those of `PoolSettings()`.
        codec: Another program's format, as a dict, inline YAML or a YAML file. It stores one file, and has no
            primers unless `settings` are given.
        threads: The most threads to use; by default one for each usable core.
    """
    paths, threads = as_paths(paths), usable_threads(threads)
    check_writable(fasta)
    if Path(fasta).resolve() in {Path(path).resolve() for path in paths}:
        raise InputError(f"{fasta}: is one of the files to store; write the pool to another name")
    if settings and settings.primers == AUTO_PRIMERS:
        from dnacodec.pipeline.encode.tube import encode_with_own_primers  # It calls this function.

        return encode_with_own_primers(paths, Path(fasta), settings, codec, threads)
    if codec is not None:
        from dnacodec.pipeline.encode.encode_codec import (
            encode_codec,  # It needs pydantic, which is slow to import.
        )

        return encode_codec(paths, codec, settings or PoolSettings(primers="none"), Path(fasta))
    with scratch_folder() as scratch:
        bits, plan, payloads, strands = (
            Path(scratch, name) for name in ("bits", "plan", "payloads", "strands")
        )
        pack_files(paths, settings or PoolSettings(), bits, plan)
        apply_outer_code(bits, plan, payloads, threads)
        apply_inner_code(payloads, plan, strands, plan, threads)
        replaced = Path(fasta).exists()
        summary = write_fasta(strands, plan, Path(fasta), threads)
        write_manifest(plan, Path(fasta), replaced, {Path(path).resolve() for path in paths})
        return summary
