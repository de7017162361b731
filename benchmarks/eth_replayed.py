"""The depth that our own format needs under the replayed errors and losses of real reads.

    DNACODEC_DATA=folder python benchmarks/eth_replayed.py [CONDITION...]

A random file is stored at the density of the rs_high design. Oligo i takes the place of that design's oligo
i, tag included: it gets a read for each real read of that oligo, with the same edits at the same places.
The design only builds the reads; the decoder gets nothing else.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from eth_reads import TAGS, inserts, origins, reads_of
from records import record

import dnacodec
from dnacodec.channels.replay import Replay
from dnacodec.core.batches import Clusters, Reads, offsets_of
from dnacodec.reads.files.sources import read_sequences

DESIGN, FILE_BYTES, OLIGOS, LENGTH = "rs_high", 19_456, 823, 126
CONDITIONS, SUBSAMPLES, DEPTHS = ("best-1000", "worst-1000", "worst-5"), range(5), range(2, 31)
SETTINGS = dnacodec.PoolSettings(
    preset="illumina", density=8 * FILE_BYTES / ((OLIGOS + 0.5) * LENGTH), length=LENGTH, primers="none"
)


def replayed(real: list[str], oligos: list[str]) -> list[str]:
    """For each real read in turn, a read of the oligo that stands in for its own."""
    designed = inserts(DESIGN)
    owners = origins(real, designed)[0]
    order, sizes = np.argsort(owners, kind="stable"), np.bincount(owners, minlength=len(designed))
    replay = Replay.of(Clusters(Reads.of(real).take(order), offsets_of(sizes)), Reads.of(designed))
    copies = np.argsort(order) - offsets_of(sizes)[owners]
    stand_ins = Reads.of([oligo + TAGS[DESIGN] for oligo in oligos]).take(owners)
    return replay.apply(stand_ins, (np.cumsum(sizes > 0) - 1)[owners], copies).letters()


def trial(condition: str, subsample: int, depth: int, folder: Path) -> bool:
    content = np.random.default_rng(subsample).bytes(FILE_BYTES)
    (folder / "file").write_bytes(content)
    dnacodec.encode(folder / "file", folder / "pool.fasta", SETTINGS, threads=1)
    oligos = read_sequences(folder / "pool.fasta")[1].letters()
    assert len(oligos) == OLIGOS, f"the pool has {len(oligos)} oligos"
    (folder / "reads.txt").write_text(
        "\n".join(replayed(reads_of(DESIGN, condition, subsample, depth), oligos))
    )
    try:
        dnacodec.decode(folder / "reads.txt", folder / "out", threads=1)
    except dnacodec.RecoveryError as error:
        print(f"  {condition}.{subsample} at {depth} reads: {str(error).partition(': ')[2]}", flush=True)
        return False
    assert (folder / "out/file").read_bytes() == content, "a wrong file was delivered"
    return True


def recovers(condition: str, subsample: int, depth: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        return trial(condition, subsample, depth, Path(folder))


def main(conditions: list[str]) -> None:
    for condition in conditions:
        for depth in DEPTHS:
            if all(recovers(condition, subsample, depth) for subsample in SUBSAMPLES):
                lowest, successes = str(depth), len(SUBSAMPLES)
                break
        else:
            lowest = f"over {DEPTHS[-1]}"
            successes = sum(recovers(condition, subsample, DEPTHS[-1]) for subsample in SUBSAMPLES)
        record("eth-replayed", f"{condition}, replayed", len(SUBSAMPLES), successes, "0-4", depth=lowest)


if __name__ == "__main__":
    main(sys.argv[1:] or list(CONDITIONS))
