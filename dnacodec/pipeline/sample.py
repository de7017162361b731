"""One sample's work in the workflow. A small sample's is done in one process, and a large one's in several jobs.

Both ways end in `finish_sample`, which writes all of the sample's results.
"""

from pathlib import Path
from typing import Any

from dnacodec.core.files import write_json
from dnacodec.core.progress import LOG
from dnacodec.decoding.deliver import deliver, write_depths
from dnacodec.decoding.driver import Decoded, Driver, scratch_driver
from dnacodec.decoding.early_stop import decode_early
from dnacodec.decoding.explain.report import decode_report
from dnacodec.decoding.model.error_fitting import given_model
from dnacodec.decoding.pool_progress import PoolProgress
from dnacodec.decoding.run_ending import Ending
from dnacodec.decoding.settings import DecodeSettings, NamedPool, given_codec
from dnacodec.decoding.trim import Trimming
from dnacodec.formats.native.container import FILE
from dnacodec.formats.native.manifest import read_manifest
from dnacodec.formats.protocol import Expected
from dnacodec.pipeline.sample_metrics import measure_files, measure_strands, write_counts
from dnacodec.pipeline.sample_work import ExpectedPool, SampleReads, SampleWork, stored_hashes
from dnacodec.reads.files.read_source import FileSource
from dnacodec.reads.samples.given import GivenSample, GivenSamples
from dnacodec.reads.samples.sorter import OneSample


def open_reads(reads: SampleReads, threads: int) -> Trimming:
    given = [GivenSample(*fields) for fields in reads.barcodes]
    sorter = GivenSamples(given, only=given[0].sample) if given else OneSample() if reads.by_pool else None
    source = FileSource(reads.paths, reads.mates, salvage=reads.salvage, threads=threads, sorter=sorter)
    # A blank, or a barcode that holds other pools, is a failed sample and no failed job.
    return Trimming(source, reads.primers, threads, strict=False)


def decode_settings(work: SampleWork) -> DecodeSettings:
    if work.wants_strands:
        return DecodeSettings()
    told = [pool for pool in work.pools if pool.codec or work.use_manifests]
    named = [
        NamedPool(
            Expected(pool.sha256, pool.size, None if pool.codec else read_manifest(pool.manifest), pool.name),
            given_codec(pool.codec),
        )
        for pool in told
    ]
    # Without its manifest, a pool of ours can only be looked for and counted.
    untold = len(work.pools) - len(told)
    return DecodeSettings(
        effort=work.effort,
        decoder=work.decoder,
        model=given_model(work.model),
        codec=given_codec(work.codec),
        sha256=work.sha256,
        size=work.size,
        deep_search=work.deep_search,
        named=(*named, *[NamedPool(Expected())] * bool(untold and named)),
        expect=len(work.pools) if untold and len(work.pools) > 1 else 0,
    )


def _stand_in(expected: ExpectedPool, pools: list[PoolProgress]) -> PoolProgress | None:
    """A pool without a name that is this one: by its label, or since its files are the same."""
    unnamed = [pool for pool in pools if not pool.given_name]
    label = read_manifest(expected.manifest).name
    for pool in sorted(unnamed, key=lambda pool: not pool.complete):
        held = {item.entry.sha256.hex() for item in pool.assembly.entries if item.entry.kind == FILE}
        if pool.shape.name == label or (
            pool.complete and held == set(stored_hashes(expected.stored).values())
        ):
            return pool
    return None


def with_users_names(work: SampleWork, decoded: Decoded) -> Decoded:
    """The DNA may have been ordered before a setting of the pool was changed, or be decoded with no manifest."""
    pools = decoded.pools
    for expected in work.pools:
        back = any(pool.complete and pool.given_name == expected.name for pool in pools)
        if not (back or expected.codec) and (found := _stand_in(expected, pools)):
            pools = [pool for pool in pools if pool.given_name != expected.name]
            found.given_name, found.trace = expected.name, False
    return decoded._replace(pools=pools)


def _write_files(
    work: SampleWork, driver: Driver, decoded: Decoded, ending: Ending | None, folder: Path
) -> dict[str, Any]:
    decoded = with_users_names(work, decoded)
    (folder / "files").mkdir(parents=True, exist_ok=True)
    deliver(decoded.pools, folder / "files", overwrite=False)
    write_depths(decoded.pools, folder / "depths.tsv.gz")
    measures = measure_files(work, driver, decoded)
    write_counts(work.name, measures, decoded.trimmed, folder / "metrics")
    report = decode_report(*decoded) | {"metrics": measures.report(decoded.trimmed)}
    write_json(folder / "report.json", report := ending.added_to(report) if ending else report)
    return report


def _write_strands(work: SampleWork, driver: Driver, folder: Path) -> dict[str, Any]:
    from dnacodec.pipeline.uncoded.compare import reconstruct_sample  # Most samples need none of its kernels.

    report = reconstruct_sample(
        driver.store.parts(),
        driver.trimmed,
        Path(work.design) if work.design else None,
        work.length,
        given_model(work.model),
        folder / "strands.fasta",
        driver.threads,
        work.decoder,
    )
    measures = measure_strands(work, driver, folder / "strands.fasta")
    write_counts(work.name, measures, driver.trimmed, folder / "metrics")
    report["metrics"] = measures.report(driver.trimmed)
    write_json(folder / "strands.json", report)
    return report


def finish_sample(
    work: SampleWork,
    driver: Driver,
    folder: Path,
    decoded: Decoded | None = None,
    ending: Ending | None = None,
) -> None:
    """Write the sample's results into `folder`. A failed recovery is a result, and not an error.

    `decoded` is None for a sample that wants strands, whose `driver` has only clustered the reads.
    """
    report = (
        _write_files(work, driver, decoded, ending, folder)
        if decoded
        else _write_strands(work, driver, folder)
    )
    LOG.info("%s", report["message"])


def process_sample(work: SampleWork, folder: Path, threads: int) -> None:
    """Every stage, from the files of reads to the results in `folder`."""
    with scratch_driver(decode_settings(work), threads) as driver:
        reads = open_reads(work.reads, threads)
        if work.early_stop:
            finish_sample(work, driver, folder, *decode_early(reads, driver))
            return
        driver.add(reads)
        if work.wants_strands:
            driver.cluster(thorough=True)
        finish_sample(work, driver, folder, None if work.wants_strands else driver.result())
