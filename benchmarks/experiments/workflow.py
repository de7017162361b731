"""Checks that need the whole workflow: several codes, replayed errors, and killed runs.

    DNACODEC_DATA=folder python -m benchmarks.experiments.workflow [--parts codes killed]

For a short run, give fewer `--bytes`, `--cases` or `--rules`.
"""

import hashlib
import json
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.common import DNACODEC, options, real_data, timed
from benchmarks.records import record

Case = tuple[int, dict[str, str], str, float]
"""A file's size, the pool's keys, the channel (an error rate, or "replayed") and the depth."""
CODES: dict[str, Case] = {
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


def set_up(folder: Path, cases: dict[str, Case]) -> None:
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
    config = {"pools": pools, "channels": channels, "decode": {"manifest": False, "shards": 2}}
    (folder / "config/config.yaml").write_text(json.dumps(config))
    (folder / "config/samples.tsv").write_text(sheet)


def codes(folder: Path, cases: dict[str, Case]) -> None:
    set_up(folder, cases)
    timed(*DNACODEC, "run", "--cores", "16", folder=folder)
    for name, (size, keys, errors, depth) in cases.items():
        sample = folder / "results/samples" / name
        right = (sample / "files" / f"{name}.bin").read_bytes() == (folder / f"{name}.bin").read_bytes()
        (pool,) = json.loads((sample / "report.json").read_text())["pools"]
        density = json.loads((folder / f"results/pools/{name}/pool.json").read_text())["density"]
        record(
            "workflow-codes",
            name,
            1,
            int(right),
            "0",
            file=f"{size / 1000:g} kB",
            codes=", ".join(f"`{code}`" for code in keys.values()) or "`tree`",
            density=f"{density:.2f}",
            errors="Replayed from `cnr`" if errors == "replayed" else f"{errors}, simulated",
            depth=f"exactly {depth}" if errors == "replayed" else depth,
            verified=f"{pool['recovered_strands']:,}",
            needed=f"{pool['needed_strands']:,}",
        )


def digests(folder: Path) -> dict[str, str]:
    files = (path for path in folder.glob("results/**/*") if path.is_file() and "/." not in str(path))
    return {str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def killed(folder: Path, size: int, rules: list[str]) -> None:
    """SIGKILL the whole run during each rule in turn, starting it again each time."""
    for name in ("whole", "killed"):
        set_up(folder / name, {"file": (size, {}, "5%", 6)})
    timed(*DNACODEC, "run", "--cores", "1", folder=folder / "whole")
    kills = 0
    for rule, delay in zip(rules, np.random.default_rng(0).uniform(0.3, 1.0, len(rules)), strict=True):
        process = subprocess.Popen(
            [*DNACODEC, "run", "--cores", "16", "--printshellcmds"],
            cwd=folder / "killed",
            stderr=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            text=True,
            start_new_session=True,
        )
        if any(f"rule {rule}:" in line for line in process.stderr or ()):
            time.sleep(delay)
            os.killpg(process.pid, signal.SIGKILL)
        kills += process.wait() == -signal.SIGKILL
    timed(*DNACODEC, "run", "--cores", "16", folder=folder / "killed")
    whole, resumed = digests(folder / "whole"), digests(folder / "killed")
    differing = [name for name in whole if whole[name] != resumed.get(name)]
    record(
        "workflow-killed",
        "killed",
        1,
        int(not differing),
        "0",
        file=f"{size / 1000:g} kB",
        kills=kills,
        files=len(whole),
        differing=", ".join(differing) or "none",
    )


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--parts", nargs="+", choices=("codes", "killed"), default=("codes", "killed"))
    parser.add_argument("--bytes", type=int, default=200_000, help="the most in any file")
    parser.add_argument("--cases", nargs="+", choices=CODES, default=list(CODES))
    parser.add_argument("--rules", nargs="+", choices=KILLED_RULES, default=list(KILLED_RULES))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if "codes" in arguments.parts:
            cases = {
                name: (min(CODES[name][0], arguments.bytes), *CODES[name][1:]) for name in arguments.cases
            }
            codes(Path(scratch, "codes"), cases)
        if "killed" in arguments.parts:
            killed(Path(scratch), arguments.bytes, arguments.rules)


if __name__ == "__main__":
    main()
