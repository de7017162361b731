"""Reconstruction of real reads, with and without the inner code.

    DNACODEC_DATA=folder python -m benchmarks.real_reads.reconstruction [PART...]

The parts are cnr, offsets, pools, confidence and lengths. `cnr` is scored on the half that `nanopore-r9` was
not fitted to. Designs only score the results.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

import dnacodec
from benchmarks.common import chosen_names, cnr, real_data
from benchmarks.real_reads.eth_reads import inserts, reads_of
from benchmarks.records import record
from dnacodec.channels.spec import load_channel
from dnacodec.codes.constraints import UNCONSTRAINED
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import Clusters, Reads
from dnacodec.pipeline.uncoded.designs import count_exact, designed_payloads
from dnacodec.reads.files.sources import read_sequences
from dnacodec.reads.files.writers import cluster_records, fastq_records
from dnacodec.traces.consensus import JUNK, direction_odds, with_direction
from dnacodec.traces.joint import search

ILLUMINA_PRIMERS = "ATAATTGGCTCCTGCTTGCA,TTGCACTTTCCGCCTACATT"
CONFIDENCE_BINS = {"low": (0, 0.5), "middle": (0.5, 0.9), "high": (0.9, 0.99), "sure": (0.99, 1)}
Marks = tuple[np.ndarray, np.ndarray]
"""Each strand's confidence, and whether it is right."""


def reconstructed(scratch: Path, channel: str | None = None) -> tuple[Reads, np.ndarray]:
    dnacodec.reconstruct(scratch / "clusters.txt", scratch / "strands.fasta", channel=channel, threads=1)
    names, strands = read_sequences(scratch / "strands.fasta")
    return strands, np.array([float(name.split("confidence=")[1].split()[0]) for name in names])


def with_interval(right: np.ndarray) -> str:
    """The share that is right, with its 95% Wilson interval."""
    low, high = binomtest(int(right.sum()), len(right)).proportion_ci(method="wilson")
    return f"{right.mean():.1%} ({100 * low:.1f} to {100 * high:.1f})"


def record_confidence(scenario: str, seeds: str, runs: list[Marks]) -> None:
    confidence, right = map(np.concatenate, zip(*runs, strict=True))
    cells = {}
    for name, (low, high) in CONFIDENCE_BINS.items():
        inside = (low <= confidence) & (confidence < high)
        cells[name] = f"{right[inside].sum():,} of {inside.sum():,} ({confidence[inside].sum():,.0f})"
    record("confidence", scenario, len(right), right.sum(), seeds, **cells)


def true_clusters(scratch: Path) -> None:
    clusters, truth = cnr("scored")
    for label, channel in (("errors learnt", None), ("nanopore-r9", "nanopore-r9")):
        runs, shares = [], {}
        for most in (3, 4, 6, 10, None):
            chosen = clusters.take(np.arange(len(clusters)), most=most)
            (scratch / "clusters.txt").write_bytes(cluster_records(chosen))
            start = time.process_time()
            strands, confidence = reconstructed(scratch, channel)
            if most == 10:
                cost = f"{1e3 * (time.process_time() - start) / len(truth):.1f}"
            runs.append((confidence, (strands.bases.reshape(truth.shape) == truth).all(axis=1)))
            shares[f"reads_{most or 'all'}"] = with_interval(runs[-1][1])
        record(
            "reconstruction-cnr", label, len(truth), runs[-1][1].sum(), "none", **shares, milliseconds=cost
        )
        record_confidence(f"cnr, 3 to all reads, {label}", "none", runs)


def with_offsets(_: Path, density: float = 1.75) -> None:
    """A real strand is any codeword XOR an offset. The decoder gets the offset, and not the codeword."""
    clusters, truth = cnr("scored")
    model, length = load_channel("nanopore-r9").decoder_model(), truth.shape[1]
    code = TreeCode(length, int(np.ceil(density * length)), UNCONSTRAINED)
    offsets = truth ^ code.encode(np.random.default_rng(0).integers(2, size=(len(truth), code.message_bits)))
    for most in (1, 2, 3):
        chosen = clusters.take(np.arange(len(clusters)), most=most)
        draft = search(chosen, model.blended(), code, 512, margin=40, junk=JUNK, offsets=offsets)
        # These reads have lost their direction, which a sequencer's own files show.
        backward = direction_odds(draft.strands[chosen.owners], chosen.reads, model) > 0
        directed = Clusters(with_direction(chosen.reads, backward), chosen.bounds)
        found = search(directed, model, code, 4096, margin=44, junk=JUNK, offsets=offsets)
        strands = np.where((draft.evidence > found.evidence)[:, None], draft.strands, found.strands)
        right = (strands == truth).all(axis=1)
        record(
            "reconstruction-offsets",
            f"depth {most}",
            len(right),
            right.sum(),
            "0",
            exact=with_interval(right),
        )


def whole_pools(scratch: Path) -> None:
    def score(
        scenario: str, reads: Path, designs: Reads, channel: str | None = None, **settings: str
    ) -> None:
        count = dnacodec.cluster(reads, scratch / "clusters.txt", threads=1, **settings)
        exact = count_exact(reconstructed(scratch, channel)[0], designs)
        share = f"{exact / len(designs):.1%}"
        record("reconstruction-pools", scenario, len(designs), exact, "0", clusters=f"{count:,}", exact=share)

    score(
        "goldman, best-1000",
        real_data("eth-pool") / "goldman.best-1000.0.txt.xz",
        Reads.of(inserts("goldman")),
    )
    reads, rng = Reads.join([cnr(half)[0].reads for half in ("fitted", "scored")]), np.random.default_rng(0)
    shuffled = reads.take(rng.permutation(len(reads)), rng.random(len(reads)) < 0.5)
    (scratch / "reads.fastq").write_bytes(fastq_records(shuffled, 0))
    score(
        "cnr, shuffled and half reversed", scratch / "reads.fastq", Reads.of(cnr("scored")[1]), "nanopore-r9"
    )
    folder = real_data("illumina-merged")
    designs = designed_payloads(folder / "references.fasta.gz", [ILLUMINA_PRIMERS])
    score("illumina-merged", folder / "reads.fastq.gz", designs, primers=ILLUMINA_PRIMERS)


def marks(scratch: Path, reads: Path, designed: list[str]) -> Marks:
    dnacodec.cluster(reads, scratch / "clusters.txt", primers="none", oriented=True, threads=1)
    strands, confidence = reconstructed(scratch)
    return confidence, np.isin(strands.letters(), designed)


def simulated(scratch: Path, designed: list[str], channel: dict[str, object], depth: int) -> Path:
    (scratch / "design.txt").write_text("\n".join(designed))
    reads = scratch / "reads.fastq"
    dnacodec.simulate(scratch / "design.txt", reads, channel=channel | {"reversed": 0}, depth=depth, seed=1)
    return reads


def confidence(scratch: Path) -> None:
    """The model was developed on subsample 0 of rs_high, so another design is scored."""
    designed = inserts("fountain_high")
    for condition in ("worst-5", "worst-1000", "best-1000"):
        runs = []
        for subsample, depth in ((1, 30), (2, 10), (3, 4)):
            (scratch / "reads.txt").write_text(
                "\n".join(reads_of("fountain_high", condition, subsample, depth))
            )
            runs.append(marks(scratch, scratch / "reads.txt", designed))
        record_confidence(f"{condition}, 4 to 30 reads", "subsamples 1-3", runs)
    synthesis = {"substitution": 0.005, "deletion": 0.005}
    for name, channel in (
        ("Illumina", {"base": "eth-worst"}),
        ("nanopore", {"base": "nanopore-r9", "synthesis": synthesis}),
    ):
        reads = simulated(scratch, designed, channel | {"molecules": 2}, 12)
        record_confidence(f"simulated {name}, 2 molecules, 12 reads", "1", [marks(scratch, reads, designed)])


def lengths(scratch: Path) -> None:
    designed = inserts("fountain_high")[:200]
    for scenario, channel, depth in (
        ("10% deletions, 2% substitutions, 8 reads", {"deletion": 0.1, "substitution": 0.02}, 8),
        ("6% insertions, 5 reads", {"insertion": 0.06}, 5),
        (
            "3% deletions in synthesis, 2 molecules, 15 reads",
            {"synthesis": {"deletion": 0.03}, "substitution": 0.003, "molecules": 2},
            15,
        ),
    ):
        reads = simulated(scratch, designed, channel, depth)
        dnacodec.cluster(reads, scratch / "clusters.txt", primers="none", threads=1)
        inferred, commonest = (
            reconstructed(scratch)[0].lengths[0],
            np.bincount(read_sequences(reads)[1].lengths),
        )
        right = int(inferred == len(designed[0]))
        record("inferred-length", scenario, 1, right, "1", commonest=commonest.argmax(), inferred=inferred)


PARTS = {
    "cnr": true_clusters,
    "offsets": with_offsets,
    "pools": whole_pools,
    "confidence": confidence,
    "lengths": lengths,
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for part in chosen_names(__doc__, PARTS, "PART"):
            PARTS[part](Path(folder))
