"""Run config/codecs.yaml, and record the depth that each format needs (docs/guides/sweeps.md).

Give the folder of an experiment to keep the results there, or to use those that it has.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.records import record
from dnacodec.experiments.scaffold import init_folder


def main(folder: Path) -> None:
    if not (folder / "config/codecs.yaml").exists():
        init_folder(folder)
    command = [sys.executable, "-m", "dnacodec", "run", "--configfile", "config/codecs.yaml"]
    subprocess.run([*command, *sys.argv[2:]], cwd=folder, check=True)
    for series, rows in pd.read_csv(folder / "results/sweeps/codecs.tsv", sep="\t").groupby("series"):
        failures = rows[rows["metric"] == "failure"]
        enough = failures["depth"][
            failures["depth"] > failures["depth"][failures["errors"] > 0].to_numpy().max(initial=0)
        ]
        trials = int(failures["trials"].sum())
        record(
            "codecs",
            series if "format" in series else f"{series}, dnacodec",
            trials,
            trials - int(failures["errors"].sum()),
            "1-3",
            density=f"{rows['value'][rows['metric'] == 'density'].iloc[0]:.3f}",
            depth=f"{enough.min():g}" if len(enough) else f"above {failures['depth'].max():g}",
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="dnacodec-") as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
