"""Fit the shipped channel files in resources/channels.

    DNACODEC_DATA=folder DT4DDS_PYTHON=dt4dds-venv/bin/python python benchmarks/fit_channels.py

`nanopore-r9` sees only the first half of `cnr`; benchmarks/reconstruction.py scores the second.
"""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import cnr, dt4dds_reads, real_data

import dnacodec
from dnacodec.channels.spec import errors_as_keys, load_channel, save_channel
from dnacodec.channels.storage import Channel
from dnacodec.core.batches import Reads
from dnacodec.reads.files.writers import cluster_records

FOLDER = Path(__file__).parent.parent / "resources" / "channels"
NANOPORE = (
    "Errors and skew: the first 499 clusters of a tenth of Microsoft's Clustered Nanopore Reads "
    "(Srinivasavaradhan, Gopi, Pfister and Yekhanin, ISIT 2021). "
    "Qualities: MinION R9.4.1 reads of GitHub itaiorr/Deep-DNA-based-storage."
)
ILLUMINA = "Merged Illumina pairs of GitHub dna-storage-lab/DNAStorage_LCRC; synthesis errors are included."
ELECTROCHEMICAL = (
    "Synthesis: fitted to reads simulated by the CustomArray preset of dt4dds 1.1.0 (Gimpel et al.), "
    "not to real reads. Sequencing: the illumina channel."
)


def fitted(scratch: Path, reads: Path | list[Path], design: Path, **settings: object) -> Channel:
    print(dnacodec.profile(reads, scratch / "fitted.json", design=design, **settings))
    return load_channel(scratch / "fitted.json")


def main(scratch: Path) -> None:
    clusters, strands = cnr("fitted")
    (scratch / "clusters.txt").write_bytes(cluster_records(clusters))
    (scratch / "centers.txt").write_text("\n".join(Reads.of(strands).letters()))
    nanopore = fitted(
        scratch, scratch / "clusters.txt", scratch / "centers.txt", primers="none", oriented=True
    )
    raw, merged = (
        fitted(scratch, real_data(name) / "reads.fastq.gz", real_data(name) / "references.fasta.gz")
        for name in ("nanopore-raw", "illumina-merged")
    )
    errors = replace(nanopore.sequencing, by_quality=raw.sequencing.by_quality)
    nanopore = replace(nanopore, sequencing=errors, quality_shares=raw.quality_shares, source=NANOPORE)
    save_channel(nanopore, FOLDER / "nanopore-r9.json")
    save_channel(replace(merged, source=ILLUMINA), FOLDER / "illumina.json")

    oligos = Reads.of(np.random.default_rng(0).integers(4, size=(1500, 110))).letters()
    (scratch / "pool.fasta").write_text("".join(f">{n}\n{oligo}\n" for n, oligo in enumerate(oligos)))
    first, second = dt4dds_reads(scratch / "pool.fasta", "low", 300, 0, scratch, "--biased")
    array = fitted(scratch, first, scratch / "pool.fasta", mates=second)
    synthesis = errors_as_keys(replace(array.sequencing, shared=0.0))
    del synthesis["by_quality"]
    keys = {
        "format": 1,
        "source": ELECTROCHEMICAL,
        "base": "illumina",
        "skew": array.skew,
        "loss": array.loss,
    }
    (FOLDER / "electrochemical.json").write_text(json.dumps(keys | {"synthesis": synthesis}) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
