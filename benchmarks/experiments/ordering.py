"""The hairpin check against Primer3's, the time to write xlsx, and the cost of forbidden motifs.

python -m benchmarks.experiments.ordering [hairpins] [xlsx] [motifs]
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl
import primer3

import dnacodec
from benchmarks.common import chosen_names
from benchmarks.records import record
from dnacodec.core.batches import Reads, to_letters
from dnacodec.pipeline.ordering.hairpins import hairpin_temperature
from dnacodec.pipeline.ordering.pool_file import open_pool
from dnacodec.pipeline.ordering.primer_check import HAIRPIN_LIMIT
from dnacodec.pipeline.ordering.read_back import read_back
from dnacodec.pipeline.ordering.workbook import write_workbook

SEED = 13
TEN_ENZYMES = "EcoRI,BamHI,HindIII,XhoI,XbaI,PstI,NotI,BsaI,BsmBI,BbsI"


def hairpins(folder: Path, count: int = 3000) -> None:
    rng = np.random.default_rng(SEED)
    primers = [to_letters(rng.integers(0, 4, rng.integers(18, 31))) for _ in range(count)]
    ours = np.array([hairpin_temperature(primer) or 0 for primer in primers])
    theirs = np.array([primer3.calc_hairpin_tm(primer) for primer in primers])
    warned, refused = ours > HAIRPIN_LIMIT, theirs > HAIRPIN_LIMIT
    record(
        "ordering",
        "hairpins",
        count,
        int((warned == refused).sum()),
        str(SEED),
        refused=refused.sum(),
        missed=(refused & ~warned).sum(),
        extra=(warned & ~refused).sum(),
        same_temperature=f"{(abs(ours - theirs) < 0.5).mean():.0%}",
    )


def xlsx(folder: Path, count: int = 50_000) -> None:
    oligos = Reads.of(np.random.default_rng(SEED).integers(0, 4, (count, 192))).letters()
    rows, start = [("pool", oligo) for oligo in oligos], time.process_time()
    write_workbook(folder / "ours.xlsx", ("Pool name", "Sequence"), rows, count)
    middle = time.process_time()
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(folder / "openpyxl.xlsx")
    ours, theirs = middle - start, time.process_time() - middle
    record("ordering", "xlsx", 1, 1, str(SEED), seconds=f"{ours:.2f}", openpyxl_seconds=f"{theirs:.1f}")


def motifs(folder: Path) -> None:
    file, fasta = folder / "file", folder / "pool.fasta"
    file.write_bytes(np.random.default_rng(SEED).bytes(100_000))
    for name, sites in (("none", ""), ("EcoRI", "EcoRI"), ("ten enzymes", TEN_ENZYMES), ("GATC", "GATC")):
        pool = dnacodec.encode(file, fasta, dnacodec.PoolSettings(forbidden_motifs=sites), threads=1)
        salt_bits = open_pool(fasta).label.salt_bits
        read_back(open_pool(fasta), 1)
        record(
            "ordering",
            f"motifs {name}",
            1,
            1,
            str(SEED),
            forbidden=name,
            salt_bits=salt_bits,
            density=f"{pool.density:.2f}",
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (hairpins, xlsx, motifs)}
    for name in chosen_names(__doc__, parts, "PART"):
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
