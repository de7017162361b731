"""Reads to files in one process: the same stages that the workflow runs as jobs."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.core.files import Paths, check_writable, write_json
from dnacodec.core.threads import usable_threads
from dnacodec.pipeline.decode.calibrate import Calibration, calibrate
from dnacodec.pipeline.decode.cluster import cluster_parts
from dnacodec.pipeline.decode.cluster_decoder import MOST_EFFORT
from dnacodec.pipeline.decode.error_fitting import given_model
from dnacodec.pipeline.decode.inner import decode_shard
from dnacodec.pipeline.decode.outer import deliver, recover_pools
from dnacodec.pipeline.decode.pool_progress import PoolProgress
from dnacodec.pipeline.decode.report import decode_report
from dnacodec.pipeline.decode.settings import DecodeSettings, given_codec
from dnacodec.pipeline.decode.trim import Trimmed, trimmed_in_scratch


@dataclass(frozen=True)
class Recovery:
    """What `decode` delivered."""

    files: list[Path]
    """Each matches its stored hash or, in a peer's format, is confirmed (docs/peers.md)."""
    report: dict[str, Any]


def decode_payloads(
    payloads: Path, trimmed: Trimmed, settings: DecodeSettings, threads: int
) -> tuple[Calibration, list[PoolProgress]]:
    """Every stage from clustering to outer decoding. `payloads` must be alone in a scratch folder."""
    parts, shard = (
        cluster_parts(payloads, trimmed, payloads.parent, threads, settings.codec is not None),
        payloads.with_name("candidates"),
    )
    payloads.unlink()
    calibration = calibrate(parts, settings, threads)
    decode_shard(parts, calibration, shard, threads)
    return calibration, recover_pools(calibration, parts, [shard], threads)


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
    )
    threads, folder = usable_threads(threads), Path(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; give the name of a folder to write to")
    check_writable(
        next(place for place in (folder, *folder.absolute().parents) if place.exists()) / ".dnacodec"
    )
    if report is not None:
        check_writable(report)
    with trimmed_in_scratch(reads, mates, primers, salvage, threads) as (payloads, trimmed):
        calibration, pools = decode_payloads(payloads, trimmed, settings, threads)
    recovery = Recovery(deliver(pools, folder, overwrite), decode_report(trimmed, calibration, pools))
    if report is not None:
        write_json(report, recovery.report)
    if not recovery.report["recovered"]:
        raise (InputError if recovery.report["limit"] in ("format", "parameters") else RecoveryError)(
            recovery.report["message"]
        )
    return recovery
