"""What the benchmarks share: options, real reads, dt4dds, and the command line as a timed process."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dnacodec.core.batches import Clusters
from dnacodec.reads.files.sources import read_clusters, read_sequences

DNACODEC = (sys.executable, "-m", "dnacodec")


def options(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )


def options_with_trials(description: str | None) -> argparse.ArgumentParser:
    """For a script whose cases each have their own number of trials."""
    parser = options(description)
    parser.add_argument("--trials", type=int, default=sys.maxsize, help="the most for any case")
    return parser


def add_names(parser: argparse.ArgumentParser, known: Iterable[str], noun: str) -> None:
    """The argument `names`: any of the `known` parts or rows of a benchmark, and all if none is given."""
    names = list(known)

    def checked(name: str) -> str:
        if name not in names:
            raise argparse.ArgumentTypeError(f"there is no '{name}'; choose from {', '.join(names)}")
        return name

    parser.add_argument("names", nargs="*", type=checked, default=names, metavar=noun, help=", ".join(names))


def chosen_names(description: str | None, known: Iterable[str], noun: str) -> list[str]:
    """For a script that has no other option."""
    add_names(parser := options(description), known, noun)
    return parser.parse_args().names


def real_data(name: str) -> Path:
    if not (folder := os.environ.get("DNACODEC_DATA")):
        sys.exit("DNACODEC_DATA is not set; set it to the folder of real reads (docs/evidence/benchmarks.md)")
    return Path(folder, name)


def cnr(half: str) -> tuple[Clusters, np.ndarray]:
    """The clusters that `nanopore-r9` is "fitted" to, or those that are "scored"; and their strands."""
    clusters = Clusters.join(list(read_clusters(real_data("cnr") / "clusters.txt")))
    strands = read_sequences(real_data("cnr") / "centers.txt")[1].bases.reshape(len(clusters), -1)
    start, stop = (0, len(clusters) // 2) if half == "fitted" else (len(clusters) // 2, len(clusters))
    return clusters.part(start, stop), strands[start:stop]


def dt4dds_reads(
    pool: Path, fidelity: str, redundancy: float, seed: int, folder: Path, *flags: str
) -> tuple[Path, Path]:
    if not (python := os.environ.get("DT4DDS_PYTHON")):
        sys.exit(
            "DT4DDS_PYTHON is not set; set it to a Python that has dt4dds (benchmarks/recovery/dt4dds_reads.py)"
        )
    timed(
        python,
        Path(__file__).parent / "recovery/dt4dds_reads.py",
        pool,
        fidelity,
        redundancy,
        seed,
        folder,
        *flags,
    )
    return folder / "R1.fq.gz", folder / "R2.fq.gz"


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    """The peak of the largest process."""


def timed(*command: object, folder: Path | None = None, exit_code: int = 0) -> Cost:
    """Run a command that must end with `exit_code`."""
    start = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, command)), cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    output = process.stdout.read() if process.stdout else b""
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) != exit_code:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{output.decode()[-2000:]}")
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
