"""Checks that need the whole workflow: every code, replayed errors, killed runs, and a 100 MB file.

    DNACODEC_DATA=folder python benchmarks/workflow.py [codes] [killed] [scale]

`scale` needs 40 GB under TMPDIR.
"""

import hashlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import DNACODEC, real_data, timed

CODES = {
    "tree-replayed": (200_000, {}, "replayed", 5),
    "vt": (200_000, {"inner": "vt"}, "3%", 10),
    "convolutional-ldpc": (200_000, {"inner": "convolutional", "outer": "ldpc"}, "5%", 5),
    "watermark-ldpc": (200_000, {"inner": "watermark", "outer": "ldpc"}, "5%", 5),
    "rs-soft": (20_000, {"inner": "rs-soft"}, "3%", 10),
}
KILLED_RULES = (
    "pack_files",
    "outer_code",
    "inner_code",
    "write_fasta",
    "simulate",
    "trim",
    "cluster",
    "calibrate",
    "decode",
    "recover",
)


def set_up(folder: Path, cases: dict[str, tuple[int, dict[str, str], str, float]]) -> None:
    """A case is a file's size, the pool's keys, the channel (an error rate, or "replayed") and the depth."""
    (folder / "config").mkdir(parents=True)
    pools, channels, sheet = {}, {}, "sample\tpool\tchannel\tdepth\n"
    for name, (size, keys, errors, depth) in cases.items():
        (folder / f"{name}.bin").write_bytes(np.random.default_rng(size).bytes(size))
        pools[name], sheet = {"files": f"{name}.bin", **keys}, f"{sheet}{name}\t{name}\t{name}\t{depth}\n"
        if errors == "replayed":
            real = real_data("cnr").resolve()
            channels[name] = {
                "replay": {"clusters": f"{real}/clusters.txt", "design": f"{real}/centers.txt"},
                "exact_depth": True,
            }
        else:
            channels[name] = {"error_rate": float(errors[:-1]) / 100}
    config = {"pools": pools, "channels": channels, "decode": {"manifest": False}}
    (folder / "config/config.yaml").write_text(json.dumps(config))
    (folder / "config/samples.tsv").write_text(sheet)


def run_cases(folder: Path, cases: dict[str, tuple[int, dict[str, str], str, float]], *flags: str) -> None:
    set_up(folder, cases)
    cost = timed(*DNACODEC, "run", *flags, folder=folder)
    for name, (size, _, errors, depth) in cases.items():
        sample = folder / "results/samples" / name
        assert (sample / "files" / f"{name}.bin").read_bytes() == (folder / f"{name}.bin").read_bytes()
        report, density = (
            json.loads((sample / "report.json").read_text()),
            json.loads((folder / f"results/pools/{name}/pool.json").read_text())["density"],
        )
        print(
            f"{name}: {size:,} bytes at {density:.2f} bit/nt, {errors} errors, depth {depth}, "
            f"{report['reads']['total']:,} reads: "
            f"{report['pools'][0]['recovered_strands']:,} strands, {report['pools'][0]['needed_strands']:,} needed"
        )
    print(
        f"{cost.seconds:.0f} s, {cost.cpu_seconds:.0f} CPU seconds; the largest job took {cost.megabytes:.0f} MB"
    )


def codes(folder: Path) -> None:
    run_cases(folder, CODES, "--cores", "16")


def scale(folder: Path) -> None:
    run_cases(folder, {"large": (100_000_000, {}, "1%", 10)})


def digests(folder: Path) -> dict[str, str]:
    files = (path for path in folder.glob("results/**/*") if path.is_file() and path.name[0] != ".")
    return {str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def killed(folder: Path) -> None:
    """SIGKILL the whole run during each rule in turn, starting it again each time."""
    for name in ("whole", "killed"):
        set_up(folder / name, {"file": (200_000, {}, "5%", 6)})
    timed(*DNACODEC, "run", "--cores", "1", folder=folder / "whole")
    for rule, delay in zip(
        KILLED_RULES, np.random.default_rng(0).uniform(0.3, 1.0, len(KILLED_RULES)), strict=True
    ):
        process = subprocess.Popen(
            [*DNACODEC, "run", "--cores", "16"],
            cwd=folder / "killed",
            stderr=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            text=True,
            start_new_session=True,
        )
        if any(f"rule {rule}:" in line for line in process.stderr or ()):
            time.sleep(delay)
            os.killpg(process.pid, signal.SIGKILL)
        print(f"{rule}: {'killed' if process.wait() == -signal.SIGKILL else 'not reached'}")
    timed(*DNACODEC, "run", "--cores", "16", folder=folder / "killed")
    whole, resumed = digests(folder / "whole"), digests(folder / "killed")
    differing = [name for name in whole if whole[name] != resumed.get(name)]
    print(
        f"{len(whole)} result files; those that differ from an unbroken run on one core: {differing or 'none'}"
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (codes, killed, scale)}
    for part_name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part_name](Path(scratch))
