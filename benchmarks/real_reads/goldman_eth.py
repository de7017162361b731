"""Goldman's format, from the first reads of each real file of Gimpel et al. The decoder gets the SPEC alone.

DNACODEC_DATA=folder python -m benchmarks.real_reads.goldman_eth [ROW...]
"""

import hashlib
import tempfile
import time
from pathlib import Path

import dnacodec
from benchmarks.common import chosen_names
from benchmarks.real_reads.eth_reads import reads_of
from benchmarks.records import record

SHA256 = "674ae7c60cb71e7eae73da4705a901b6116ef857a90e6418e2f8e0f29d74d9b7"
ROWS = ("best-1000@8", "worst-1000@20", "best-1000@4")


def outcome(reads: list[str]) -> tuple[bool, bool, float]:
    """Whether a file was confirmed, whether it or the best guess is right, and the CPU seconds."""
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "reads.txt")).write_text("\n".join(reads))
        start, folder = time.process_time(), Path(scratch, "out")
        try:
            print(dnacodec.decode(path, folder, codec="goldman", threads=1).report["message"], flush=True)
        except dnacodec.RecoveryError as error:
            print(error, flush=True)
        right = SHA256 in (hashlib.sha256(file.read_bytes()).hexdigest() for file in folder.glob("*"))
        return (folder / "recovered.bin").exists(), right, time.process_time() - start


if __name__ == "__main__":
    for row in chosen_names(__doc__, ROWS, "ROW"):
        condition, _, depth = row.partition("@")
        outcomes = [outcome(reads_of("goldman", condition, subsample, int(depth))) for subsample in range(5)]
        record(
            "goldman-eth",
            f"{condition}, {depth} reads",
            len(outcomes),
            sum(confirmed and right for confirmed, right, _ in outcomes),
            "subsamples 0-4",
            right_but_unverified=sum(right and not confirmed for confirmed, right, _ in outcomes),
            wrong=sum(confirmed and not right for confirmed, right, _ in outcomes),
            cpu_seconds=f"{max(seconds for *_, seconds in outcomes):.0f}",
        )
