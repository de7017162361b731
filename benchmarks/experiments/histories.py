"""Random histories of edits, upgrades and interrupted runs, each held against a fresh run of where it ends.

    python -m benchmarks.experiments.histories [--seeds 6] [--rounds 4] [--release FOLDER]

With `--release`, a checkout of an earlier release makes the first results. All reads are simulated.
"""

import hashlib
import json
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import dnacodec
from benchmarks.common import DNACODEC, options
from benchmarks.records import ROOT, record

CHOICES: dict[str, list[Any]] = {
    "content": [0, 1, 2],
    "length": [152, 120],
    "primers": ["default", "second"],
    "max_oligos": [None, 30],
    "error_rate": [0.01, 0.03],
    "depth": [8, 10, 0.5],
    "delivered": [0, 1],
    "recover": ["files", "strands"],
    "weeks": [0, 4],
    "decode": [{}, {"effort": 1}, {"shards": 2}, {"early_stop": True}],
    "swept": [None, 6, 8],
}
"""What a user may change, with the first value to begin with."""
SNAKEMAKE = (sys.executable, "-m", "snakemake", "--cores=2", "--keep-going", "--rerun-incomplete")
LAUNCHERS = {
    "dnacodec run": (*DNACODEC, "run", "--printshellcmds"),
    "snakemake": SNAKEMAKE,
    "snakemake by dates alone": (*SNAKEMAKE, "--rerun-triggers", "mtime", "--"),
    "a module": (*SNAKEMAKE, "--snakefile=module.smk"),
}
SNAKEFILES = {
    "Snakefile": "include: dnacodec.snakefile()\nrule all:\n default_target: True\n input: rules.experiment.input\n",
    "module.smk": "configfile: 'config/config.yaml'\nmodule dna:\n snakefile: str(dnacodec.snakefile())\n"
    " config: config\nuse rule * from dna\n",
}
MISHAPS = ("old oligos are copied back", "a result is deleted", ".snakemake is lost")
LONG_AGO = (1000, 1000)


class Lab:
    """An experiment's folder, and a copy of the library that can be upgraded."""

    def __init__(self, scratch: Path) -> None:
        self.folder, self.library = scratch / "lab", scratch / "library"
        self.state, self.story = {key: values[0] for key, values in CHOICES.items()}, list[str]()
        for name in ("dnacodec", "workflow", "resources", "docs/reference"):
            shutil.copytree(ROOT / name, self.library / name)
        (scratch / "old.bin").write_bytes(random.Random(9).randbytes(500))
        dnacodec.encode(scratch / "old.bin", scratch / "old.fasta", threads=1)

    def write(self, folder: Path) -> None:
        """Every file keeps one date, as copying tools can leave it."""
        state = self.state
        config = {
            "pools": {"p": {"files": "file.bin", "length": state["length"], "primers": state["primers"]}},
            "order": {"max_oligos": state["max_oligos"]},
            "decode": state["decode"],
        }
        if state["swept"]:
            config["sweeps"] = {"w": {"pool": "p", "channel": "channel.yaml", "depth": [4, state["swept"]]}}
        texts = {name: f"import dnacodec\n{text}" for name, text in SNAKEFILES.items()} | {
            "config/config.yaml": json.dumps(config),
            "channel.yaml": f"error_rate: {state['error_rate']}",
            "config/samples.tsv": "sample,pool,channel,depth,reads,recover,weeks\n"
            f"made,p,channel.yaml,{state['depth']},,,{state['weeks']}\ngiven,,,,reads.fq,{state['recover']},\n",
        }
        (folder / "config").mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            (folder / name).write_text(text)
        (folder / "file.bin").write_bytes(random.Random(state["content"]).randbytes(600))
        pool = self.library.with_name("old.fasta")
        dnacodec.simulate(pool, folder / "reads.fq", channel="illumina", seed=state["delivered"], threads=1)
        for name in (*texts, "file.bin", "reads.fq"):
            os.utime(folder / name, LONG_AGO)

    def change(self, rng: random.Random) -> None:
        for key in rng.sample(list(CHOICES), rng.randint(1, 3)):
            self.state[key] = rng.choice([value for value in CHOICES[key] if value != self.state[key]])
            self.story.append(f"{key}: {self.state[key]}")
        self.write(self.folder)
        if rng.random() < 0.5:
            with (self.library / "dnacodec/__init__.py").open("a") as source:
                source.write("# A later release.\n")
            self.story.append("upgrade")
        if rng.random() < 0.3:
            self.story.append(mishap := rng.choice(MISHAPS))
            results = sorted(visible(self.folder))
            if mishap == ".snakemake is lost":
                shutil.rmtree(self.folder / ".snakemake")
            elif mishap == "a result is deleted" and results:
                (self.folder / rng.choice(results)).unlink()
            elif (oligos := self.folder / "results/pools/p/oligos.fasta").exists():
                shutil.copy(self.library.with_name("old.fasta"), oligos)
                os.utime(oligos, LONG_AGO)

    def run(self, folder: Path, launcher: str, killed_after: int = 0, library: Path | None = None) -> int:
        """The exit code. A run is killed, with its jobs, once so many have finished."""
        self.story.append(launcher + f", killed after {killed_after} jobs" * bool(killed_after))
        environment = os.environ | {"PYTHONPATH": str(library or self.library)}
        with subprocess.Popen(
            LAUNCHERS[launcher],
            cwd=folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        ) as process:
            finished = 0
            for line in process.stdout or ():
                finished += line.startswith("Finished jobid")
                if finished == killed_after > 0:
                    with suppress(ProcessLookupError):
                        os.killpg(process.pid, signal.SIGKILL)
        shutil.rmtree(folder / ".snakemake/locks", ignore_errors=True)  # As `snakemake --unlock` does.
        return process.returncode

    def outdated_oligos(self) -> bool:
        settings = dnacodec.PoolSettings(length=self.state["length"], primers=self.state["primers"])
        right, found = self.library.with_name("right.fasta"), self.folder / "results/pools/p/oligos.fasta"
        dnacodec.encode(self.folder / "file.bin", right, settings, threads=1)
        return found.exists() and found.read_bytes() != right.read_bytes()


def visible(folder: Path) -> dict[str, str]:
    """The digests of the results that a user would look at, less the table of trials, which holds seconds."""
    names = (path.relative_to(folder) for path in folder.glob("results/**/*") if path.is_file())
    return {
        str(name): hashlib.sha256((folder / name).read_bytes()).hexdigest()
        for name in names
        if not any(part[0] == "." or part in ("work", "batches", "trials.tsv") for part in name.parts)
    }


def history(
    scratch: Path, seed: int, rounds: int, release: Path | None = None
) -> tuple[list[str], list[str]]:
    """What happened, and what went wrong."""
    rng, lab, faults = random.Random(seed), Lab(scratch), []
    lab.write(lab.folder)
    if lab.run(lab.folder, "snakemake", library=release):
        faults.append("the first run failed")
    for left in range(rounds, -1, -1):
        lab.change(rng)
        killed_after = rng.choice([0, rng.randint(1, 5), rng.randint(6, 12)]) if left else 0
        code = lab.run(lab.folder, rng.choice(list(LAUNCHERS)), killed_after)
        if code not in (-signal.SIGKILL, lab.state["depth"] < 1):
            faults.append(f"exit code {code} at step {len(lab.story)}")
        if lab.outdated_oligos():
            faults.append(f"outdated oligos after step {len(lab.story)}")
    story = list(lab.story)
    lab.write(scratch / "fresh/lab")
    if lab.run(scratch / "fresh/lab", "dnacodec run") != code:
        faults.append("the fresh run has another exit code")
    differing = {name for name, _ in visible(lab.folder).items() ^ visible(scratch / "fresh/lab").items()}
    # A sweep that the config has dropped keeps its table, as another config's results do.
    return story, faults + sorted(differing - ({"results/sweeps/w.tsv"} if not lab.state["swept"] else set()))


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--rounds", type=int, default=4, help="runs between the first and the last")
    parser.add_argument("--release", type=Path)
    arguments, good, stories = parser.parse_args(), 0, []
    first = 100 if arguments.release else 0
    for seed in range(first, first + arguments.seeds):
        with tempfile.TemporaryDirectory() as scratch:
            story, faults = history(Path(scratch), seed, arguments.rounds, arguments.release)
        print(f"seed {seed}: {'; '.join(story)}\n    {', '.join(faults) or 'as a fresh run'}", flush=True)
        good, stories = good + (not faults), stories + story
    record(
        "workflow-histories",
        "an earlier release" if arguments.release else "this release",
        arguments.seeds,
        good,
        f"{first} to {first + arguments.seeds - 1}",
        edits=sum(": " in step for step in stories),
        upgrades=stories.count("upgrade"),
        mishaps=sum(step in MISHAPS for step in stories),
        kills=sum("killed" in step for step in stories),
    )


if __name__ == "__main__":
    main()
