"""Run config/inner-codes.yaml, and record the depth that each inner code needs.

python -m benchmarks.experiments.inner_codes_sweep [--inner NAME...] [--seeds 3]
"""

import tempfile
from pathlib import Path

import pandas as pd
import yaml

from benchmarks.common import DNACODEC, options, timed
from benchmarks.records import record
from dnacodec.experiments.scaffold import init_folder

CONFIG = "config/inner-codes.yaml"


def main(folder: Path, inner: list[str] | None, seeds: int) -> None:
    init_folder(folder)
    config = yaml.safe_load((folder / CONFIG).read_text())
    sweep = config["sweeps"]["inner-codes"]
    sweep["pool"]["inner"], sweep["seed"] = inner or sweep["pool"]["inner"], list(range(1, seeds + 1))
    (folder / CONFIG).write_text(yaml.safe_dump(config))
    timed(*DNACODEC, "run", "sweeps", "--configfile", CONFIG, folder=folder)
    table = pd.read_csv(folder / "results/sweeps/inner-codes.tsv", sep="\t")
    for name in sweep["pool"]["inner"]:
        # The table has a column only for a setting that varies.
        metrics = (table[table["inner"] == name] if "inner" in table else table).set_index("metric")
        lowest = metrics.loc["lowest depth"]
        record(
            "inner-codes",
            f"`{name}`",
            seeds,
            seeds - int(metrics.loc["failure", "errors"]),
            f"1-{seeds}",
            depth=f"{lowest['value']:.1f}",
            interval=f"{lowest['low']:.1f} to {lowest['high']:.1f}",
        )


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("--inner", nargs="+", help="only these codes")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="dnacodec-") as scratch:
        main(Path(scratch), arguments.inner, arguments.seeds)
