"""The planner's minimum depth against the one that full simulation finds.

python -m benchmarks.experiments.planner [--channels NAME...] [--bytes 10000]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.common import options
from benchmarks.records import record
from dnacodec.decoding.budget import MOST_EFFORT
from dnacodec.experiments.estimates import Mean
from dnacodec.experiments.planning.choosing import choose_plan
from dnacodec.experiments.planning.request import Request
from dnacodec.experiments.sweeps.tasks import Task, Trial
from dnacodec.experiments.sweeps.trials import encode_pool, run_tasks
from dnacodec.pipeline.simulate import open_channel

CHANNELS = {
    "illumina": {"base": "illumina"},
    "nanopore-r9": {"base": "nanopore-r9"},
    "electrochemical": {"base": "electrochemical"},
    "aged": {"base": "electrochemical", "molecules": 5, "loss": 0.05},
    "rough": {"base": "nanopore-r9", "error_rate": 0.12},
}
STEP, STEPS = 1.06, 7
"""The search covers this many steps on each side of the prediction."""


def compare(name: str, file: Path, depth: float, seeds: int, threads: int) -> None:
    start = time.process_time()
    request = Request(sizes={file.name: file.stat().st_size}, depth=depth)
    plan = choose_plan(request, open_channel(CHANNELS[name]), threads)
    seconds, fasta = time.process_time() - start, file.with_suffix(".fasta")
    encode_pool([file], plan.settings, fasta, threads)
    depths = tuple((plan.minimum_depth * STEP ** np.arange(-STEPS, STEPS + 1.0)).tolist())
    shared = {
        "channel": CHANNELS[name],
        "primers": plan.settings.primers,
        "effort": MOST_EFFORT,
        "decoder": "joint",
    }
    trials = [Trial(pool=file.name, depth=depth, seed=seed, **shared) for seed in range(1, seeds + 1)]
    lowest = []
    for trial in trials:
        (tried,) = run_tasks([Task(trial, ("depth",), depths)], fasta, threads).values()
        lowest.append(min((each.searched for each in tried if each.recovered), default=np.inf))
        print(f"{name}, seed {trial.seed}: {lowest[-1]:.2f} for {plan.minimum_depth:.2f}", file=sys.stderr)
    outside = sum(not depths[0] < each <= depths[-1] for each in lowest)
    # A threshold lies between the lowest depth that recovers and the step below.
    found = Mean.of(np.minimum(lowest, STEP * depths[-1]) / STEP**0.5)
    planned = run_tasks([Task(trial) for trial in trials], fasta, threads).values()
    record(
        "planner",
        f"{name}, {file.stat().st_size} bytes, depth {depth:g}",
        seeds,
        sum(tried[0].recovered for tried in planned),
        f"1-{seeds}",
        channel=f"`{name}`",
        bytes=f"{file.stat().st_size:,}",
        inner=plan.settings.inner,
        density=f"{plan.layout.density:.2f}",
        predicted=f"{plan.minimum_depth:.2f}",
        simulated=f"{found.value:.2f} ({found.interval[0]:.2f} to {found.interval[1]:.2f})",
        error=f"{plan.minimum_depth / found.value - 1:+.0%}",
        off_the_grid=outside,
        planning_seconds=f"{seconds:.0f}",
    )


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--channels", nargs="+", choices=CHANNELS, default=list(CHANNELS))
    parser.add_argument("--bytes", type=int, default=10_000)
    parser.add_argument("--depth", type=float, default=6)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "random.bin")
        file.write_bytes(np.random.default_rng(0).bytes(arguments.bytes))
        for name in arguments.channels:
            compare(name, file, arguments.depth, arguments.seeds, arguments.threads)


if __name__ == "__main__":
    main()
