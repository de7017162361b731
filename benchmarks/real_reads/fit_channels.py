"""Fit the shipped channel files in resources/channels.

    DNACODEC_DATA=folder DT4DDS_PYTHON=dt4dds-venv/bin/python python -m benchmarks.real_reads.fit_channels [eth]

`nanopore-r9` sees only the first half of `cnr`; benchmarks/real_reads/reconstruction.py scores the second. The `eth`
channels see only the rs_high design, and are scored here on fountain_high. With `eth`, only they are fitted.
"""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import dnacodec
from benchmarks.common import cnr, dt4dds_reads, options, real_data
from benchmarks.real_reads.eth_reads import inserts, origins, reads_of
from benchmarks.records import record
from dnacodec.channels.model import DELETE, INSERT, ErrorModel
from dnacodec.channels.spec import errors_as_keys, load_channel, save_channel
from dnacodec.channels.storage import Channel, draw_reads
from dnacodec.core.batches import Reads
from dnacodec.pipeline.uncoded.confidence import Calibration
from dnacodec.pipeline.uncoded.variants import DELETION, INSERTION, SUBSTITUTION
from dnacodec.reads.clustering.linking import cluster_reads
from dnacodec.reads.files.writers import cluster_records
from dnacodec.traces.consensus import consensus

FOLDER = Path(__file__).parents[2] / "resources" / "channels"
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
ETH = (
    "Real merged Illumina reads of Gimpel, Remschak, Stark, Heckel and Grass (GitHub "
    "fml-ethz/dt4dds-benchmark_notebooks): the rs_high design under their {}. The authors filtered and "
    "oriented the reads and dropped the qualities."
)
ETH_BEST = ETH.format("best condition at 1,000 molecules per oligo; synthesis errors are included")
ETH_WORST = ETH.format(
    "worst condition at 1,000 molecules per oligo, with the errors divided between the stages as "
    "the reads at 5 molecules share them"
)


def fitted(scratch: Path, reads: Path | list[Path], design: Path, **settings: object) -> Channel:
    print(dnacodec.profile(reads, scratch / "fitted.json", design=design, **settings))
    return load_channel(scratch / "fitted.json")


def with_shares(model: ErrorModel, shares: np.ndarray) -> ErrorModel:
    """`model` with only these shares of its substitutions, insertions and deletions."""
    events = model.events.copy()
    events[..., :DELETE] *= shares[SUBSTITUTION]
    events[..., DELETE] *= shares[DELETION]
    events[..., INSERT:] *= shares[INSERTION]
    return replace(model, events=events, shared=0.0).scaled(1.0)


def fit_eth(scratch: Path) -> None:
    designed, channels = inserts("rs_high"), {}
    (scratch / "design.txt").write_text("\n".join(designed))
    for condition in ("best", "worst"):
        reads = [read for part in (0, 1) for read in reads_of("rs_high", f"{condition}-1000", part)]
        (scratch / "reads.txt").write_text("\n".join(reads))
        channel = fitted(scratch, scratch / "reads.txt", scratch / "design.txt", primers="none", threads=1)
        channels[condition] = replace(channel, reversed=Channel.reversed)
    save_channel(replace(channels["best"], source=ETH_BEST), FOLDER / "eth-best.json")

    errors, clusters = (
        channels["worst"].sequencing,
        cluster_reads(Reads.of(reads_of("rs_high", "worst-5", 0))),
    )
    copying = Calibration.fit(
        clusters, consensus(clusters, errors.floored(), len(designed[0])).strands
    ).copying
    early = copying.early / (copying.early + copying.late)
    stages = {"synthesis": with_shares(errors, early), "sequencing": with_shares(errors, 1 - early)}
    save_channel(replace(channels["worst"], **stages, source=ETH_WORST), FOLDER / "eth-worst.json")


def score_eth() -> None:
    designed = inserts("fountain_high")
    for name, molecules in (("best", 1000), ("worst", 1000), ("worst", 5)):
        channel = load_channel({"base": f"eth-{name}", "molecules": molecules, "reversed": 0})
        batches = draw_reads(Reads.of(designed), channel, 30, np.random.default_rng(0))
        simulated = [read for reads, _ in batches for read in reads.letters()]
        real = reads_of("fountain_high", f"{name}-{molecules}", 1)
        for kind, reads in (("real", real), (f"simulated by `eth-{name}`", simulated)):
            owners, edits = origins(reads, designed)
            record(
                "eth-channels",
                f"{name}-{molecules}, {kind}",
                len(reads),
                np.count_nonzero(edits == 0),
                "subsample 1" if reads is real else "0",
                edits=f"{edits.mean() / len(designed[0]):.2%}",
                perfect=f"{np.mean(edits == 0):.0%}",
                missing=len(designed) - len(set(owners)),
            )


def fit_others(scratch: Path) -> None:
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
    parser = options(__doc__)
    parser.add_argument("only", nargs="?", choices=["eth"], help="fit only these channels")
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as folder:
        if not only:
            fit_others(Path(folder))
        fit_eth(Path(folder))
        score_eth()
