"""Run config/codecs.yaml, and record the depth that each format needs.

python -m benchmarks.experiments.codecs_sweep [FOLDER [FLAG...]]
"""

import argparse
import math
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.common import options
from benchmarks.records import record
from dnacodec.experiments.scaffold import init_folder


def _titled(series: str) -> str:
    return series if "format" in series else f"{series}, dnacodec"


def record_all_formats(table: Path) -> None:
    for series, rows in pd.read_csv(table, sep="\t").groupby("series"):
        figures = rows.set_index("metric")
        seeds, failed = (int(figures.loc["failure", column]) for column in ("trials", "errors"))
        density, depth = figures.loc["density", "value"], figures["value"].get("lowest depth", math.nan)
        shown = {
            "density": f"{density:.2f}",
            "depth": f"{depth:.1f}",
            "bases_per_bit": f"{depth / density:.1f}",
        }
        record("all-formats", _titled(series), seeds, seeds - failed, "1-3", **shown)


def main(folder: Path, flags: list[str]) -> None:
    if not (folder / "config/codecs.yaml").exists():
        init_folder(folder)
    command = [sys.executable, "-m", "dnacodec", "run", "--configfile", "config/codecs.yaml"]
    subprocess.run([*command, *flags], cwd=folder, check=True)
    record_all_formats(folder / "results/sweeps/all-formats.tsv")
    for series, rows in pd.read_csv(folder / "results/sweeps/codecs.tsv", sep="\t").groupby("series"):
        failures = rows[rows["metric"] == "failure"]
        enough = failures["depth"][
            failures["depth"] > failures["depth"][failures["errors"] > 0].to_numpy().max(initial=0)
        ]
        trials = int(failures["trials"].sum())
        record(
            "codecs",
            _titled(series),
            trials,
            trials - int(failures["errors"].sum()),
            "1-3",
            density=f"{rows['value'][rows['metric'] == 'density'].iloc[0]:.3f}",
            depth=f"{enough.min():g}" if len(enough) else f"above {failures['depth'].max():g}",
        )


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("folder", nargs="?", help="an experiment that keeps the results, or has them already")
    parser.add_argument("flags", nargs=argparse.REMAINDER, help="for dnacodec run")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="dnacodec-") as scratch:
        main(Path(arguments.folder or scratch), arguments.flags)
