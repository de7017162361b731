"""The CPU time of a whole run of many small samples, against that of the same decodes in one process.

    python -m benchmarks.experiments.many_samples [COUNT...]

Each sample is a file of simulated reads of one pool of 20 kB. The run also encodes the pool, checks its order
and writes the report. The floor only decodes, and includes the start of its process.
"""

import random
import subprocess
import sys
import tempfile
from pathlib import Path

import dnacodec
from benchmarks.common import DNACODEC, options, timed
from benchmarks.records import record

FLOOR = """
import sys, dnacodec
for number in range(int(sys.argv[1])):
    dnacodec.decode(f"reads/{number}.fastq.gz", f"floor/{number}", primers="default", threads=1)
"""


def measure(folder: Path, count: int) -> None:
    (folder / "file.bin").write_bytes(random.Random(0).randbytes(20_000))
    dnacodec.encode(folder / "file.bin", folder / "pool.fasta")
    for number in range(count):
        dnacodec.simulate(folder / "pool.fasta", folder / f"reads/{number}.fastq.gz", seed=number)
    (folder / "config").mkdir()
    (folder / "config/config.yaml").write_text("pools: {p: {files: file.bin}}\n")
    rows = "".join(f"s{number},p,reads/{number}.fastq.gz\n" for number in range(count))
    (folder / "config/samples.tsv").write_text(f"sample,pool,reads\n{rows}")
    dnacodec.decode(folder / "reads/0.fastq.gz", folder / "warm")  # No kernel is compiled while timed.
    floor = timed(sys.executable, "-c", FLOOR, count, folder=folder).cpu_seconds
    whole = timed("sh", "-c", '"$@" > shown.txt 2>&1', "sh", *DNACODEC, "run", folder=folder).cpu_seconds
    lines = len((folder / "shown.txt").read_text().splitlines())
    reports = sorted(folder.glob("results/samples/*/report.json"))
    before = [path.stat().st_mtime_ns for path in reports]
    (folder / "config/samples.tsv").write_text(f"sample,pool,reads,effort\n{rows.replace('.gz', '.gz,1', 1)}")
    subprocess.run([*DNACODEC, "run", "results/summary.tsv"], cwd=folder, capture_output=True, check=True)
    record(
        "workflow-samples",
        f"{count} samples",
        count,
        (folder / "results/summary.tsv").read_text().count("\tTrue\t"),
        f"0 to {count - 1}",
        floor=f"{floor:.0f}",
        whole=f"{whole:.0f}",
        ratio=f"{whole / floor:.1f}",
        lines=lines,
        redone=sum(path.stat().st_mtime_ns != then for path, then in zip(reports, before, strict=True)),
    )


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("counts", nargs="*", type=int, default=[24, 96], metavar="COUNT")
    for count in parser.parse_args().counts:
        with tempfile.TemporaryDirectory() as scratch:
            measure(Path(scratch), count)


if __name__ == "__main__":
    main()
