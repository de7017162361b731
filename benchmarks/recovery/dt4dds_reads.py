"""Simulate the two whole workflows of Gimpel et al.'s codec benchmark, from a pool to paired FASTQ.

dt4dds is under the GPL, so it lives in an environment of its own, and this script imports nothing
from dnacodec:

    python3 -m venv dt4dds-venv && dt4dds-venv/bin/pip install dt4dds==1.1.0
    dt4dds-venv/bin/python benchmarks/recovery/dt4dds_reads.py pool.fasta low 10 1 reads/

It writes R1.fq.gz and R2.fq.gz.
"""

import argparse
import gzip
import os
import random
import sys
import tempfile
from pathlib import Path
from typing import Any

ADAPTERS = ["ACACGACGCTCTTCCGATCT", "AGACGTGTGCTCTTCCGATCT"]
SEQUENCING_PRIMERS = [
    "AATGATACGGCGACCACCGAGATCTACACTCTTTCCCTACACGACGCTCTTCCGATCT",
    "CAAGCAGAAGACGGCATACGAGATCGTGATGTGACTGGAGTTCAGACGTGTGCTCTTCCGATCT",
]
SYNTHESISED_PER_OLIGO = 1000
PAIRS_PER_OLIGO = 30


def read_oligos(path: Path) -> list[str]:
    content = path.read_bytes()
    text = (gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content).decode("utf-8-sig")
    return ["".join(record.splitlines()[1:]).strip().upper() for record in ("\n" + text).split("\n>")[1:]]


def simulate(
    oligos: list[str], fidelity: str, redundancy: float, seed: int, folder: str, biased: bool
) -> None:
    import dt4dds

    presets = dt4dds.settings.defaults
    dt4dds.config.set_random_seed(seed)
    random.seed(seed)
    dt4dds.properties.set_property_settings(
        presets.SequenceProperties(efficiency_params={"loc": 1.0, "scale": 0.0051})
    )
    biases = {} if biased else {"deletion_length_bias": None, "deletion_read_bias": None}
    if fidelity == "high":
        array, polymerase = presets.ArraySynthesis_Twist(**biases), presets.PCR_Q5
    else:
        abundance = {"mean": 0, "sigma": 0.94}
        array = presets.ArraySynthesis_CustomArray(oligo_distribution_params=abundance, **biases)
        polymerase = presets.PCR_Taq

    def amplify(pool: Any, primers: list[str], volumes: int, cycles: int) -> Any:
        pool.volume = volumes  # The whole sample is the template, so the redundancy is what was drawn.
        settings = polymerase(
            primers=primers, template_volume=volumes, volume=20, efficiency_mean=0.95, n_cycles=cycles
        )
        return dt4dds.processes.PCR(settings).process(pool)

    synthesis = dt4dds.processes.ArraySynthesis(array)
    synthesis.process(oligos)
    pool = synthesis.sample_by_counts(SYNTHESISED_PER_OLIGO * len(oligos))
    pool = amplify(dt4dds.generators.attach_primers_to_pool(pool, *ADAPTERS), ADAPTERS, 1, 15)
    pool = amplify(pool.sample_by_counts(round(redundancy * len(oligos))), SEQUENCING_PRIMERS, 5, 25)
    run = presets.iSeq100(output_directory=folder, n_reads=PAIRS_PER_OLIGO * len(oligos), read_length=150)
    dt4dds.processes.SBSSequencing(run).process(pool)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pool", type=Path, help="FASTA of the oligos, without adapters")
    parser.add_argument("fidelity", choices=["high", "low"], help="Twist and Q5, or CustomArray and Taq")
    parser.add_argument("redundancy", type=float, help="molecules stored per oligo")
    parser.add_argument("seed", type=int)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--biased", action="store_true", help="keep the bursts and position bias of deletions"
    )
    arguments = parser.parse_args()
    if os.environ.get("PYTHONHASHSEED") != "0":  # Or the order of a set of strings could change the reads.
        os.execve(sys.executable, [sys.executable, *sys.argv], {**os.environ, "PYTHONHASHSEED": "0"})
    oligos = read_oligos(arguments.pool) if arguments.pool.is_file() else []
    if not oligos:
        parser.error(f"{arguments.pool}: holds no oligo; give the FASTA that 'dnacodec encode' wrote")
    if round(arguments.redundancy * len(oligos)) < 1:
        parser.error(f"a redundancy of {arguments.redundancy} stores no molecule; give a larger one")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=arguments.folder) as scratch:
        simulate(oligos, arguments.fidelity, arguments.redundancy, arguments.seed, scratch, arguments.biased)
        for written in Path(scratch).iterdir():
            written.replace(arguments.folder / written.name)


if __name__ == "__main__":
    main()
