"""Failures that more reads of the same kind would not mend: no reads, blank reads, cut ends, or nothing known."""

from pathlib import Path
from typing import NamedTuple

from dnacodec.decoding.explain.short_reads import described
from dnacodec.decoding.trim import Trimmed
from dnacodec.reads.clustering.agreement import Agreement
from dnacodec.reads.files.delivery import BLANK_READS
from dnacodec.reads.margins import Margins
from dnacodec.reads.tally import MERGED, read_fates

NO_READS, BLANK, UNEXPLAINED = "no reads", "blank reads", "unexplained"
_NAMED_FILES = 2
WHAT_TO_CHECK = (
    "check that they are this pool's, that no tool has cut, joined or masked them, and that no cycle of "
    "synthesis or sequencing failed"
)


class Fault(NamedTuple):
    limit: str
    message: str


def blank_files(trimmed: Trimmed) -> str:
    """Words for the files whose reads are blank; empty if there are none."""
    files = [file for file in trimmed.files if file["role"] == BLANK_READS]
    named = [f"{Path(file['path']).name}: {file['skipped']}" for file in files[:_NAMED_FILES]]
    return "; ".join(
        named + [f"so are those of {len(files) - _NAMED_FILES} more files"] * (len(files) > _NAMED_FILES)
    )


def blank_read(trimmed: Trimmed) -> Fault | None:
    if not (files := blank_files(trimmed)):
        return None
    rest = ", and the other reads do not suffice without them" * bool(trimmed.payloads)
    return Fault(BLANK, f"{files}{rest}; ask the sequencing facility to repeat the run")


def nothing_to_decode(trimmed: Trimmed) -> Fault | None:
    if trimmed.payloads:
        return None
    if not trimmed.reads:
        return Fault(
            NO_READS,
            "holds no reads; check the sample's index or barcode against the run's sample sheet, and look "
            "among the undetermined reads",
        )
    fates = ", ".join(
        f"{fate}: {count:,}" for fate, count in read_fates(trimmed.tally).items() if fate != MERGED
    )
    return blank_read(trimmed) or Fault(
        NO_READS, f"none of its reads holds a payload ({fates}); check the files, the primers and the library"
    )


def cut_ends(margins: Margins) -> Fault:
    return Fault(
        "read length",
        f"the reads have {margins}, which is more than the code can make up; decode the reads as they came from "
        "the sequencer, before any trimming, or sequence with longer ones",
    )


def unspanned(trimmed: Trimmed, oligo: int) -> Fault:
    """For reads that are long enough, and still do not show whole strands."""
    check = (
        "both reads' qualities, that the files are mates of one run, and"
        if trimmed.paired
        else "the reads' qualities, and"
    )
    return Fault(
        UNEXPLAINED,
        f"something is unexplained: {described(trimmed)} should span these {oligo} nt oligos, yet most show only "
        f"part of a strand; check {check} that no barcode, adapter or trimming has taken their bases",
    )


def unexplained(agreement: Agreement, spare: int) -> Fault:
    """For a run in which `spare` reads give next to no strand."""
    if agreement.good:
        seen = f"although the reads are good ({agreement})"
    else:
        seen = f"from {spare:,} reads, which are too unlike each other to show their error rate"
    noisy = "; very noisy reads look the same, so check their qualities too" * (not agreement.good)
    return Fault(
        UNEXPLAINED, f"something is unexplained: hardly any strand decodes {seen}; {WHAT_TO_CHECK}{noisy}"
    )
