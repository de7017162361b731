"""2 MB in each peer's format, from simulated nanopore reads at depth 10, as a whole process on one thread.
Where a format's defaults cannot hold so much, the file is the largest that they can.

python -m benchmarks.speed.peers_large [WORDS of a row's title]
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
    "HEDGES, its defaults": {"name": "hedges"},
    "DNA-Aeon, its defaults": {"name": "dna-aeon"},
    "DNA-Aeon, `chunk_size: 43`": {"name": "dna-aeon", "chunk_size": 43},
}
LARGEST = {"HEDGES, its defaults": 1_541_375, "DNA-Aeon, its defaults": 655_340}


def main(words: str) -> None:
    for title in (title for title in CODECS if words in title):
        codec, size = CODECS[title], LARGEST.get(title, SIZE)
        with tempfile.TemporaryDirectory() as scratch:
            file, pool, reads, out = (
                Path(scratch, name) for name in ("file", "pool.fasta", "reads.fq.gz", "out")
            )
            file.write_bytes(np.random.default_rng(1).bytes(size))
            dnacodec.encode(file, pool, codec=codec)
            count = dnacodec.simulate(pool, reads, channel="nanopore-r9", seed=1)
            flags = "--codec", json.dumps(codec), "--size", size, "--threads", 1
            cost = timed(*DNACODEC, "decode", reads, "-o", out, *flags)
            right = (out / "recovered.bin").read_bytes() == file.read_bytes()
            figures = {"cpu_seconds": f"{cost.cpu_seconds:.0f}", "megabytes": f"{cost.megabytes:.0f}"}
            record("peers-large", title, 1, int(right), "1", bytes=f"{size:,}", reads=f"{count:,}", **figures)


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("words", nargs="?", default="")
    main(parser.parse_args().words)
