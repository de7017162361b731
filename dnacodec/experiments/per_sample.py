"""`dnacodec.decode_samples`: decode each sample of a run alone, and sum them up as the workflow does."""

from pathlib import Path
from typing import Any

from dnacodec.core.errors import InputError, RecoveryError
from dnacodec.core.files import Paths, write_json
from dnacodec.core.progress import LOG
from dnacodec.core.scratch import scratch_folder
from dnacodec.core.threads import usable_threads
from dnacodec.decoding.account.measured_pools import measure_decode
from dnacodec.decoding.driver import scratch_driver
from dnacodec.decoding.explain.metric_tables import OLIGO_TABLE, write_oligo_counts
from dnacodec.decoding.run import Recovery, check_outputs, delivered, feed, settings_of
from dnacodec.decoding.trim import Trimming
from dnacodec.experiments.metrics import write_metrics
from dnacodec.experiments.summary import write_summary
from dnacodec.reads.files.read_source import FileSource
from dnacodec.reads.primers import Primers
from dnacodec.reads.samples.given import GivenSamples, load_barcodes
from dnacodec.reads.samples.split import SampleReads, split_samples

_INPUT = "input"
"""The limit of a sample that could not be tried, or whose files could not be written."""
_MOST_FAILURES_NAMED = 5


def _refused(sample: SampleReads, error: InputError) -> Recovery:
    message = f"{sample.name}: {str(error).removeprefix(f'{sample.name}: ')}"
    counts = {"reads": {"total": sample.records}, "pools": []}
    return Recovery([], {"recovered": False, "limit": _INPUT, "message": message, **counts})


def _overall(reports: dict[str, dict[str, Any]], unclassified: int, errors: list[str]) -> dict[str, Any]:
    failed = [name for name, report in reports.items() if not report["recovered"]]
    parts = [f"{len(reports) - len(failed)} of {len(reports)} samples recovered and verified"]
    if failed:
        more = ", ..." * (len(failed) > _MOST_FAILURES_NAMED)
        parts.append(f"summary.tsv says what {', '.join(failed[:_MOST_FAILURES_NAMED])}{more} lacked")
    parts += [f"{unclassified:,} reads belong to no sample, and were not used"] * bool(unclassified)
    return {
        "recovered": not (failed or errors),
        "message": "; ".join(parts + errors[:1]),
        "unclassified": unclassified,
        "samples": reports,
    }


def decode_samples(
    reads: Paths,
    folder: str | Path,
    *,
    barcodes: str | Path | None = None,
    mates: Paths = (),
    primers: str | None = None,
    early_stop: bool = False,
    salvage: bool = False,
    overwrite: bool = False,
    report: str | Path | None = None,
    threads: int | None = None,
    **settings: Any,
) -> Recovery:
    """Recover the files of each sample in `reads` from that sample's reads alone.

    Args:
        reads: The run's folder, or its files.
        folder: Gets a folder of files for each sample, `summary.tsv` and, unless `metrics` names another folder,
            the tables of metrics.
        barcodes: A table with the columns `sample`, and `read_tag` or `inline_barcode`. By default the samples are
            those that the names of files and the marks of reads show.
        mates: As for `decode`.
        primers: As for `decode`.
        early_stop: Decode only as many of each sample's reads as it takes. The whole run is still read once.
        salvage: Use what is readable of damaged files. Without it, such a file fails its own samples.
        overwrite: Replace files that have other content.
        report: Write the report to this JSON file, on failure too.
        threads: All usable cores by default.
        **settings: The other keywords of `decode`, but for `watch` and `timeout`. They hold for each sample.

    Returns:
        The paths of all samples' files, and a report whose `samples` has each sample's own under its name.

    Raises:
        RecoveryError: A sample was not recovered. All samples are tried, and all results are written, first.
        InputError: A file or a setting cannot be used. If only some samples are affected, the others are decoded.
    """
    metrics = Path(settings.pop("metrics", None) or folder)
    decoding, threads, folder = settings_of(**settings), usable_threads(threads), Path(folder)
    if primers is not None:
        Primers.parse(primers)
    check_outputs(folder, report)
    check_outputs(metrics / "metrics", None)
    sorter = None if barcodes is None else GivenSamples(load_barcodes(barcodes))
    source = FileSource(reads, mates, salvage=salvage, keep_going=True, threads=threads, sorter=sorter)

    def recover(sample: SampleReads, results: Path) -> Recovery:
        try:
            with scratch_driver(decoding, threads) as driver:
                decoded, ending = feed(driver, Trimming(sample.source(), primers, threads), early_stop)
                measures = measure_decode(driver, decoded, whole=True)
            write_oligo_counts(sample.name, measures.oligos, results / "metrics" / OLIGO_TABLE)
            return delivered(decoded, ending, folder / sample.name, overwrite, measures)
        except InputError as error:
            return _refused(sample, error)

    files, reports = list[Path](), dict[str, dict[str, Any]]()
    with scratch_folder() as scratch:
        run = split_samples(source, scratch)
        for sample in run.samples:
            recovery = recover(sample, scratch / "reports" / sample.name)
            files, reports[sample.name] = files + recovery.files, recovery.report
            write_json(scratch / "reports" / sample.name / "report.json", recovery.report)
            LOG.info("%s: %s", sample.name, recovery.report["message"].removeprefix(f"{sample.name}: "))
        paths = [scratch / "reports" / name / "report.json" for name in reports]
        write_summary(paths, folder / "summary.tsv")
        write_metrics(paths, metrics)
    overall = _overall(reports, sum(share.records for share in run.unclassified), [*source.errors.values()])
    if report is not None:
        write_json(report, overall)
    if not overall["recovered"]:
        bad_input = source.errors or any(each["limit"] == _INPUT for each in reports.values())
        raise (InputError if bad_input else RecoveryError)(f"{folder}: {overall['message']}")
    return Recovery(files, overall)
