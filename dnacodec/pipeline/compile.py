"""Compile the kernels that most jobs need, once, so that a cluster's jobs do not all compile them."""

from pathlib import Path

from dnacodec.core.scratch import scratch_folder
from dnacodec.decoding.run import decode
from dnacodec.pipeline.encode.run import encode
from dnacodec.pipeline.simulate import simulate


def warm_cache() -> None:
    with scratch_folder() as scratch:
        file, pool, reads, folder = (Path(scratch, name) for name in ("file", "pool", "reads", "files"))
        file.write_bytes(bytes(2000))
        encode(file, pool)
        simulate(pool, reads, channel={"error_rate": 0.03, "loss": 0.02})
        decode(reads, folder)
