"""A small pool and an independent sequencer for the pipeline's tests."""

import csv
import gzip

import numpy as np

import dnacodec
from tests.reads.simulated import noisy, turned


def sequence(rng, oligos, depth, rate):
    """Exactly `depth` reads of each oligo, from either strand."""
    reads = [noisy(rng, oligo, rate) for oligo in oligos for _ in range(depth)]
    return [turned(read) if rng.random() < 0.5 else read for read in reads]


def misread(rng, oligos, substitution, insertion, deletion):
    """One read of each, from either strand, with its own rate for each kind of error."""
    reads = []
    for oligo in oligos:
        bases, lots = np.array(["ACGT".index(base) for base in oligo]), rng.random(len(oligo))
        bases = (bases + (lots < substitution) * rng.integers(1, 4, len(oligo))) % 4
        both = np.stack([rng.integers(4, size=len(oligo)), bases], axis=1)
        kept = np.stack([rng.random(len(oligo)) < insertion, lots < 1 - deletion], axis=1)
        reads.append("".join("ACGT"[base] for base in both[kept].tolist()))
    return [turned(read) if rng.random() < 0.5 else read for read in reads]


def table_in(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as table:
        return list(csv.DictReader(table, delimiter="\t"))


def write_reads(rng, path, reads):
    path.write_text(
        "".join(f"@r{n}\n{reads[n]}\n+\n{'5' * len(reads[n])}\n" for n in rng.permutation(len(reads)))
    )
    return path


def oligos_in(fasta):
    return fasta.read_text().split()[1::2]


def make_pool(folder, files, **settings):
    """Store `files`, a mapping of names to bytes, and return the oligos."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    tops = dict.fromkeys(folder / name.split("/")[0] for name in files)
    dnacodec.encode(list(tops), folder / "pool.fasta", dnacodec.PoolSettings(**settings))
    return oligos_in(folder / "pool.fasta")


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
