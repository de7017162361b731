"""Reads to files in one process: the same stages that the workflow runs as jobs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.core.files import Paths, check_writable, write_json
from dnacodec.core.threads import usable_threads
from dnacodec.pipeline.decode.calibrate import Calibration, DecodeSettings, calibrate
from dnacodec.pipeline.decode.cluster import cluster_parts
from dnacodec.pipeline.decode.cluster_decoder import MOST_EFFORT
from dnacodec.pipeline.decode.error_fitting import given_model
from dnacodec.pipeline.decode.inner import decode_shard
from dnacodec.pipeline.decode.outer import gather, named_entries
from dnacodec.pipeline.decode.pool_progress import Harvest
from dnacodec.pipeline.decode.report import decode_report
from dnacodec.pipeline.decode.trim import Trimmed, trimmed_in_scratch
from dnacodec.pool.extraction import write_files


@dataclass(frozen=True)
class Recovery:
    """What `decode` delivered."""

    files: list[Path]
    """Each matches its stored hash."""
    report: dict[str, Any]


def decode_payloads(
    payloads: Path, trimmed: Trimmed, settings: DecodeSettings, threads: int
) -> tuple[Calibration, list[Harvest]]:
    """Every stage from clustering to outer decoding. `payloads` must be alone in a scratch folder."""
    parts, shard = cluster_parts(payloads, trimmed, payloads.parent, threads), payloads.with_name("calls")
    payloads.unlink()
    calibration = calibrate(parts, settings, threads)
    decode_shard(parts, calibration, shard, threads)
    return calibration, gather(calibration, parts, [shard], threads)


def deliver(harvests: Sequence[Harvest], folder: Path, overwrite: bool) -> list[Path]:
    whole = [
        (name, item)
        for entries in named_entries(harvests)
        for name, item in entries
        if item.stored is not None
    ]
    if whole:
        write_files(whole, folder, overwrite)
    return [folder / name for name, _ in whole]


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
    salvage: bool = False,
    overwrite: bool = False,
    report: str | Path | None = None,
    threads: int | None = None,
) -> Recovery:
    """Recover the files of the pools in `reads` into `folder`.

    Unless every file matches its hash this raises RecoveryError, after writing the report and the files that do.
    """
    settings = DecodeSettings(effort=effort, decoder=decoder, pool=pool, model=given_model(channel))
    threads, folder = usable_threads(threads), Path(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; give the name of a folder to write to")
    check_writable(
        next(place for place in (folder, *folder.absolute().parents) if place.exists()) / ".dnacodec"
    )
    if report is not None:
        check_writable(report)
    with trimmed_in_scratch(reads, mates, primers, salvage, threads) as (payloads, trimmed):
        calibration, harvests = decode_payloads(payloads, trimmed, settings, threads)
    recovery = Recovery(deliver(harvests, folder, overwrite), decode_report(trimmed, calibration, harvests))
    if report is not None:
        write_json(report, recovery.report)
    if not recovery.report["recovered"]:
        raise (InputError if recovery.report["limit"] == "format" else RecoveryError)(
            recovery.report["message"]
        )
    return recovery
