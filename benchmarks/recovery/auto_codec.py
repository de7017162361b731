"""Lost parameters: `--codec auto` on the designs of Gimpel et al., and on large pools with each tool's defaults.

    DNACODEC_DATA=folder python -m benchmarks.recovery.auto_codec [ROW...]

A design is read from its real reads if it has any, and else from simulated ones. The seconds of recognition are
those spent finding the pools and fitting their outer codes, some of which a decode with the right SPEC spends too.
"""

import contextlib
import hashlib
import json
import lzma
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import dnacodec
from benchmarks.common import chosen_names, real_data
from benchmarks.records import record
from dnacodec.core.validation import parse_mapping
from dnacodec.formats.auto.codec import Auto
from dnacodec.formats.spec import load_codec

FILES = {19_456: "0a0ffb2dd0a66566", 17_408: "fa7bfae8f91a53d0", 5_120: "674ae7c60cb71e7e"}
RS = {"name": "dna-rs", "N": 42, "K": 39, "nuss": 15}
FOUNTAIN = {"name": "dna-fountain", "c": 0.025, "delta": 0.1, "python": 3, "run": 4}
AEON = {"name": "dna-aeon", "error_detection": "crc", "insert_header": False, "gc": [3, 7]}
DESIGNS: dict[str, dict[str, Any]] = {
    "rs_high": RS | {"n": 823, "k": 742},
    "fountain_high": FOUNTAIN | {"size": 26, "rs": 1, "chunks": 749},
    "aeon_high": AEON | {"sync": 12, "chunk_size": 24, "chunks": 811},
    "goldman": {"name": "goldman"},
    "rs_max": {"name": "dna-rs", "N": 34, "K": 32, "nuss": 12, "n": 928, "k": 927},
    "rs_medium": RS | {"n": 1110, "k": 664},
    "fountain_medium": FOUNTAIN | {"size": 24, "rs": 2, "chunks": 726},
    "hedges": {"name": "hedges", "rate": 1, "length": 110},
    "aeon_medium": AEON | {"sync": 4, "chunk_size": 20, "chunks": 871},
    "aeon_max": AEON | {"sync": 0, "chunk_size": 28, "error_detection": "nocode", "chunks": 695},
}
LARGE = {
    "dna-rs": 2_000_000,
    "dna-fountain": 2_000_000,
    "hedges": 1_500_000,
    "dna-aeon": 650_000,
    "goldman": 200_000,
}
"""Bytes. HEDGES and DNA-Aeon can number no more with their defaults, and Goldman's format has nothing to fit."""
SUBSAMPLE, SEED, LARGE_DEPTH = 3, 1, 8
ACCURATE = {"substitution": 0.001, "insertion": 0.0001, "deletion": 0.0004}


@contextlib.contextmanager
def timing(name: str, seconds: list[float]) -> Iterator[None]:
    def timed(method: Any) -> Any:
        def call(*arguments: Any) -> Any:
            start, result = time.process_time(), method(*arguments)
            seconds.append(time.process_time() - start)
            return result

        return call

    reader = load_codec(name).reader()
    with patch.object(Auto, "find", timed(Auto.find)), patch.object(reader, "fitted", timed(reader.fitted)):
        yield


def measure(
    row: str, reads: Path, truth: dict[str, Any], files: dict[int, str], origin: str, seeds: str
) -> None:
    seconds, start, folder = list[float](), time.process_time(), Path(tempfile.mkdtemp(dir=reads.parent))
    with timing(truth["name"], seconds), contextlib.suppress(dnacodec.DnacodecError):
        dnacodec.decode(reads, folder / "out", codec="auto", report=folder / "report.json", threads=1)
    report, whole = json.loads((folder / "report.json").read_text()), time.process_time() - start
    specs = [parse_mapping(pool["recognised"]) for pool in report["pools"]]
    contents = [path.read_bytes() for path in folder.glob("out/*")]
    right = any(
        hashlib.sha256(each[:size]).hexdigest().startswith(digest) and not any(each[size:])
        for each in contents
        for size, digest in files.items()
    )
    print(report["message"], flush=True)
    record(
        "auto-codec",
        row,
        1,
        int(len(specs) == 1 and specs[0] | truth == specs[0]),
        seeds,
        reads=origin,
        file=("confirmed" if report["recovered"] else "unconfirmed") if right else "not recovered",
        recognition_seconds=f"{sum(seconds):.0f}",
        cpu_seconds=f"{whole:.0f}",
    )


def design(name: str, scratch: Path) -> None:
    folder, reads = real_data("eth-pool"), scratch / "reads.fastq"
    if (real := folder / f"{name}.best-1000.{SUBSAMPLE}.txt.xz").exists():
        (reads := scratch / "reads.txt").write_bytes(lzma.decompress(real.read_bytes()))
        measure(name, reads, DESIGNS[name], FILES, "real", f"subsample {SUBSAMPLE}")
        return
    strands = lzma.decompress((folder / f"{name}.design.txt.xz").read_bytes()).decode().split()
    (scratch / "pool.fasta").write_text("".join(f">{n}\n{strand}\n" for n, strand in enumerate(strands)))
    dnacodec.simulate(scratch / "pool.fasta", reads, channel=ACCURATE, depth=30, seed=SEED, threads=1)
    measure(name, reads, DESIGNS[name], FILES, "simulated", str(SEED))


def large(name: str, scratch: Path) -> None:
    file, pool, reads = scratch / "file", scratch / "pool.fasta", scratch / "reads.fastq"
    file.write_bytes(content := np.random.default_rng(SEED).bytes(LARGE[name]))
    dnacodec.encode(file, pool, codec=name, threads=1)
    dnacodec.simulate(pool, reads, channel=ACCURATE, depth=LARGE_DEPTH, seed=SEED, threads=1)
    defaults = json.loads(load_codec(name).for_reading(len(content)).model_dump_json())
    shown = {
        "dna-rs": "N K nuss n k",
        "dna-fountain": "size rs chunks c delta python run",
        "hedges": "rate length",
    }
    shown |= {"dna-aeon": "sync chunk_size error_detection insert_header gc chunks", "goldman": ""}
    truth = {key: defaults[key] for key in ("name", *shown[name].split())}
    files = {len(content): hashlib.sha256(content).hexdigest()}
    measure(f"{name}, {len(content) / 1e6:g} MB", reads, truth, files, "simulated", str(SEED))


if __name__ == "__main__":
    for chosen in chosen_names(__doc__, [*DESIGNS, *(f"large-{name}" for name in LARGE)], "ROW"):
        with tempfile.TemporaryDirectory() as place:
            if chosen in DESIGNS:
                design(chosen, Path(place))
            else:
                large(chosen.removeprefix("large-"), Path(place))
