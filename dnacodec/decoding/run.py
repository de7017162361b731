"""Reads to files in one process: the same stages that the workflow runs as jobs."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dnacodec.core.arrays import ArrayFile
from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.core.files import Paths, as_paths, check_writable, write_json
from dnacodec.core.threads import usable_threads
from dnacodec.decoding.early_stop import decode_early
from dnacodec.decoding.explain.report import decode_report
from dnacodec.decoding.identify.manifest import given_manifest
from dnacodec.decoding.increments import Decoded, Increments, first_pass
from dnacodec.decoding.model.calibrate import Calibration
from dnacodec.decoding.model.error_fitting import given_model
from dnacodec.decoding.outer import deliver, recover_pools
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.run_ending import Ending
from dnacodec.decoding.search.cluster_decoder import MOST_EFFORT
from dnacodec.decoding.settings import DecodeSettings, given_codec
from dnacodec.decoding.trim import Trimmed, Trimming, trimmed_in_scratch
from dnacodec.decoding.watch import watch_folders


@dataclass(frozen=True)
class Recovery:
    """What `decode` delivered."""

    files: list[Path]
    """Each matches its stored hash or, in a peer's format, is confirmed (docs/guides/peers.md)."""
    report: dict[str, Any]


def decode_payloads(
    payloads: ArrayFile, trimmed: Trimmed, settings: DecodeSettings, threads: int
) -> tuple[Calibration, list[PoolProgress]]:
    """Every stage from clustering to outer decoding. `payloads` must be alone in a scratch folder."""
    calibration, parts, shard = first_pass(payloads, trimmed, settings, threads)
    return calibration, recover_pools(calibration, parts, [shard], threads)


def decode_in_steps(
    reads: Paths, mates: Paths, primers: str | None, salvage: bool, settings: DecodeSettings, threads: int
) -> tuple[Decoded, Ending]:
    with tempfile.TemporaryDirectory(prefix="dnacodec-") as scratch:
        trimming = Trimming.of_files(reads, mates, primers, salvage, threads)
        return decode_early(trimming, Increments(Path(scratch), settings, threads))


def _check_watching(watch: bool, timeout: float | None, mates: Paths, salvage: bool) -> None:
    if timeout is not None and not (watch and timeout >= 0):
        raise InputError("a timeout is the seconds that --watch waits; give both, or neither")
    if watch and (as_paths(mates) or salvage):
        raise InputError(
            "--watch pairs mates itself, and waits for whole files; leave out --mate and --salvage"
        )


def decode(
    reads: Paths,
    folder: str | Path,
    *,
    mates: Paths = (),
    primers: str | None = None,
    pool: str | None = None,
    channel: str | Path | dict[str, Any] | None = None,
    decoder: str = "joint",
    effort: int = MOST_EFFORT,
    codec: str | Path | dict[str, Any] | None = None,
    sha256: str | None = None,
    size: int | None = None,
    manifest: str | Path | None = None,
    deep_search: bool = False,
    early_stop: bool = False,
    watch: bool = False,
    timeout: float | None = None,
    salvage: bool = False,
    overwrite: bool = False,
    report: str | Path | None = None,
    threads: int | None = None,
) -> Recovery:
    """Recover the files of the pools in `reads` into `folder`.

    Unless every file is confirmed this raises RecoveryError, after writing the report and the files that are.
    """
    settings = DecodeSettings(
        effort=effort,
        decoder=decoder,
        pool=pool,
        model=given_model(channel),
        codec=given_codec(codec),
        sha256=sha256,
        size=size,
        manifest=given_manifest(manifest),
        deep_search=deep_search,
    )
    threads, folder = usable_threads(threads), Path(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; give the name of a folder to write to")
    check_writable(
        next(place for place in (folder, *folder.absolute().parents) if place.exists()) / ".dnacodec"
    )
    if report is not None:
        check_writable(report)
    _check_watching(watch, timeout, mates, salvage)
    ending = None
    if watch:
        with tempfile.TemporaryDirectory(prefix="dnacodec-") as scratch:
            increments = Increments(Path(scratch), settings, threads)
            decoded, ending = watch_folders(list(map(Path, as_paths(reads))), primers, timeout, increments)
    elif early_stop:
        decoded, ending = decode_in_steps(reads, mates, primers, salvage, settings, threads)
    else:
        with trimmed_in_scratch(reads, mates, primers, salvage, threads) as (payloads, trimmed):
            decoded = Decoded(trimmed, *decode_payloads(payloads, trimmed, settings, threads))
    content = decode_report(*decoded)
    recovery = Recovery(
        deliver(decoded.pools, folder, overwrite), ending.added_to(content) if ending else content
    )
    if report is not None:
        write_json(report, recovery.report)
    if not recovery.report["recovered"]:
        raise (InputError if recovery.report["limit"] in ("format", "parameters") else RecoveryError)(
            recovery.report["message"]
        )
    return recovery
