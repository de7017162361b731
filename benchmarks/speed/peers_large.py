"""2 MB in each peer's format, from simulated nanopore reads at depth 10, as a whole process on one thread.

python -m benchmarks.speed.peers_large
"""

import json
import tempfile
from pathlib import Path

import numpy as np

import dnacodec
from benchmarks.common import DNACODEC, options, timed
from benchmarks.records import record

SIZE = 2_000_000
CODECS = {
    "DNA-RS, its defaults": {"name": "dna-rs"},
    "DNA Fountain, `size: 32, rs: 2, c: 0.025, delta: 0.001, alpha: 0.25`": {
        "name": "dna-fountain",
        **{"size": 32, "rs": 2, "c": 0.025, "delta": 0.001, "alpha": 0.25},
    },
}


def main() -> None:
    for title, codec in CODECS.items():
        with tempfile.TemporaryDirectory() as scratch:
            file, pool, reads, out = (
                Path(scratch, name) for name in ("file", "pool.fasta", "reads.fq.gz", "out")
            )
            file.write_bytes(np.random.default_rng(1).bytes(SIZE))
            dnacodec.encode(file, pool, codec=codec)
            count = dnacodec.simulate(pool, reads, channel="nanopore-r9", seed=1)
            flags = "--codec", json.dumps(codec), "--size", SIZE, "--threads", 1
            cost = timed(*DNACODEC, "decode", reads, "-o", out, *flags)
            right = (out / "recovered.bin").read_bytes() == file.read_bytes()
            figures = {"cpu_seconds": f"{cost.cpu_seconds:.0f}", "megabytes": f"{cost.megabytes:.0f}"}
            record("peers-large", title, 1, int(right), "1", reads=f"{count:,}", **figures)


if __name__ == "__main__":
    options(__doc__).parse_args()
    main()
