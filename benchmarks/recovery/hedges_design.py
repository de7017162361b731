"""The HEDGES design of Gimpel et al., from simulated reads with the errors of their benchmark.

    DNACODEC_DATA=folder python -m benchmarks.recovery.hedges_design [READS=ERRORS...] [--seeds 5]

No real reads of this design are public. The decoder gets the reads and the SPEC: no design, no hash and no size.
"""

import hashlib
import lzma
import tempfile
import time
from pathlib import Path

import numpy as np

import dnacodec
from benchmarks.common import options, real_data
from benchmarks.records import record
from benchmarks.recovery.eth import exactly

SPEC = {"name": "hedges", "rate": 1, "length": 110}
SHA256 = "fa7bfae8f91a53d0612cf6d4b02a6702a458ea41d94d4bf9b1d391acd38b8d89"
ROWS = ("30=0.25", "30=0.31", "5=0.14", "5=0.17", "1=0.015", "1=0.02")


def trial(depth: int, errors: float, seed: int) -> tuple[bool, float]:
    """Whether the file came back, and the CPU seconds to decode."""
    strands = lzma.decompress((real_data("eth-pool") / "hedges.design.txt.xz").read_bytes()).decode().split()
    with tempfile.TemporaryDirectory() as scratch:
        (pool := Path(scratch, "pool.fasta")).write_text(
            "".join(f">{n}\n{s}\n" for n, s in enumerate(strands))
        )
        reads, start = exactly(depth)(pool, errors, seed), time.process_time()
        try:
            (file,) = dnacodec.decode(reads, Path(scratch, "out"), codec=SPEC, threads=1).files
        except dnacodec.DnacodecError as error:
            print(f"  seed {seed}: {str(error).partition(': ')[2]}", flush=True)
            return False, time.process_time() - start
        assert hashlib.sha256(file.read_bytes()).hexdigest() == SHA256, "a wrong file was delivered"
        return True, time.process_time() - start


def main() -> None:
    parser = options(__doc__)
    parser.add_argument(
        "rows", nargs="*", default=ROWS, help="reads per strand and errors per base, as in 30=0.25"
    )
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=10)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    for row in arguments.rows:
        depth, errors = int(row.partition("=")[0]), float(row.partition("=")[2])
        recovered, seconds = np.array([trial(depth, errors, seed) for seed in seeds]).T
        figures = {"reads": depth, "errors": f"{100 * errors:g}%", "cpu_seconds": f"{seconds.mean():.0f}"}
        record(
            "hedges-design", row, len(seeds), int(recovered.sum()), f"{seeds[0]} to {seeds[-1]}", **figures
        )


if __name__ == "__main__":
    main()
