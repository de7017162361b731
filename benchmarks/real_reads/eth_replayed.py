"""The depth that our own format needs under the replayed errors and losses of real reads.

    DNACODEC_DATA=folder python -m benchmarks.real_reads.eth_replayed [CONDITION...] [--start DEPTH]

A random file is stored at the density of the rs_high design. Oligo i takes the place of that design's oligo
i: it gets a read for each real read of that oligo, with the same edits at the same places. The real inserts
end in a tag of 3 nt, which stays on. The design only builds the reads; the decoder gets nothing else.
"""

import tempfile
from pathlib import Path

import numpy as np

import dnacodec
from benchmarks.common import options
from benchmarks.real_reads.eth_reads import TAGS, inserts, origins, reads_of
from benchmarks.records import record
from dnacodec.channels.replay import Replay
from dnacodec.core.batches import Clusters, Reads, offsets_of
from dnacodec.reads.files.sources import read_sequences

DESIGN, FILE_BYTES, OLIGOS, LENGTH = "rs_high", 19_456, 823, 126
CONDITIONS, SUBSAMPLES, DEPTHS = ("best-1000", "worst-1000", "worst-5"), range(5), range(2, 31)
SETTINGS = dnacodec.PoolSettings(
    preset="illumina", density=8 * FILE_BYTES / ((OLIGOS + 0.5) * LENGTH), length=LENGTH, primers="none"
)


def replayed(real: list[str], oligos: list[str]) -> tuple[list[str], np.ndarray]:
    """For each real read in turn, a read of the oligo that stands in for its own; and that oligo's number."""
    designed = inserts(DESIGN)
    owners = origins(real, designed)[0]
    order, sizes = np.argsort(owners, kind="stable"), np.bincount(owners, minlength=len(designed))
    replay = Replay.of(Clusters(Reads.of(real).take(order), offsets_of(sizes)), Reads.of(designed))
    copies = np.argsort(order) - offsets_of(sizes)[owners]
    reads = replay.apply(Reads.of(oligos).take(owners), (np.cumsum(sizes > 0) - 1)[owners], copies)
    return reads.letters(), owners


class Trial:
    """One subsample's reads, replayed on a pool of its own."""

    def __init__(self, condition: str, subsample: int, folder: Path) -> None:
        self.content, self.folder = np.random.default_rng(subsample).bytes(FILE_BYTES), folder
        (folder / "file").write_bytes(self.content)
        self.pool = dnacodec.encode(folder / "file", folder / "pool.fasta", SETTINGS, threads=1)
        assert self.pool.oligos == OLIGOS, f"the pool has {self.pool.oligos} oligos"
        oligos = [oligo + TAGS[DESIGN] for oligo in read_sequences(folder / "pool.fasta")[1].letters()]
        self.reads, self.owners = replayed(reads_of(DESIGN, condition, subsample), oligos)

    def spare_oligos(self, depth: int) -> int:
        """No decoder can succeed where this is negative."""
        return len(np.unique(self.owners[: depth * OLIGOS])) - self.pool.data_strands

    def recovers(self, depth: int) -> bool:
        (self.folder / "reads.txt").write_text("\n".join(self.reads[: depth * OLIGOS]))
        with tempfile.TemporaryDirectory() as output:
            try:
                dnacodec.decode(self.folder / "reads.txt", output, threads=1)
            except dnacodec.RecoveryError as error:
                print(f"  at {depth} reads: {str(error).partition(': ')[2]}", flush=True)
                return False
            assert Path(output, "file").read_bytes() == self.content, "a wrong file was delivered"
        return True


def lowest_depth(trials: list[Trial], depths: list[int], start: int) -> int | None:
    """Failures take longest, so come down with the first trial until it fails, then go up until none does."""
    place = sum(depth <= start for depth in depths) - 1
    while place >= 0 and trials[0].recovers(depths[place]):
        place -= max(1, place // 3)
    for depth in depths[place + 1 :]:
        failed = next((trial for trial in trials if not trial.recovers(depth)), None)
        if failed is None:
            return depth
        trials = [failed, *(trial for trial in trials if trial is not failed)]
    return None


def main(conditions: list[str], start: int, folder: Path) -> None:
    for condition in conditions:
        trials = [Trial(condition, subsample, folder) for subsample in SUBSAMPLES]
        possible = [depth for depth in DEPTHS if all(trial.spare_oligos(depth) >= 0 for trial in trials)]
        trials.sort(key=lambda trial: trial.spare_oligos(possible[0]))
        depth = lowest_depth(trials, possible, start)
        record(
            "eth-replayed",
            f"{condition}, replayed",
            len(trials),
            len(trials) if depth else sum(trial.recovers(DEPTHS[-1]) for trial in trials),
            "0-4",
            depth=depth or f"over {DEPTHS[-1]}",
            bound=possible[0],
            needed=trials[0].pool.data_strands,
        )


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("conditions", nargs="*", default=CONDITIONS)
    parser.add_argument(
        "--start", type=int, default=DEPTHS[-1], help="the first depth; a good guess saves time"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(arguments.conditions, arguments.start, Path(scratch))
