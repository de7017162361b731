"""Reconstruction of real reads, with and without the inner code.

    DNACODEC_DATA=folder python benchmarks/reconstruction.py

`cnr` is scored on the half that `nanopore-r9` was not fitted to. Designs only score the results.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from common import cnr, real_data

import dnacodec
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


def reconstructed(scratch: Path, length: int, channel: str | None) -> tuple[Reads, np.ndarray]:
    dnacodec.reconstruct(
        scratch / "clusters.txt", scratch / "strands.fasta", length, channel=channel, threads=1
    )
    names, strands = read_sequences(scratch / "strands.fasta")
    return strands, np.array([float(name.split("confidence=")[1].split()[0]) for name in names])


def uncoded(scratch: Path, clusters: Clusters, truth: np.ndarray, channel: str | None) -> None:
    for most in (3, 4, 6, 10, None):
        (scratch / "clusters.txt").write_bytes(
            cluster_records(clusters.take(np.arange(len(clusters)), most=most))
        )
        start = time.process_time()
        strands, confidence = reconstructed(scratch, truth.shape[1], channel)
        cost = (time.process_time() - start) / len(truth)
        right, sure = (strands.bases.reshape(truth.shape) == truth).all(axis=1), confidence >= 0.99
        print(
            f"cnr, true clusters, {channel or 'errors learnt'}, {most or 'all'} reads: {right.mean():.1%} exact, "
            f"{1e3 * cost:.2f} ms a cluster; {right[sure].sum()} right of {sure.sum()} marked 0.99"
        )


def with_offsets(clusters: Clusters, truth: np.ndarray, density: float) -> None:
    """A real strand is any codeword XOR an offset. The decoder gets the offset, and not the codeword."""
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
        print(
            f"cnr, true clusters, offset method, {density} bit/nt, {most} reads: "
            f"{(strands == truth).all(axis=1).mean():.1%} exact"
        )


def shuffled(scratch: Path, truth: np.ndarray) -> None:
    reads, rng = Reads.join([cnr(half)[0].reads for half in ("fitted", "scored")]), np.random.default_rng(0)
    (scratch / "reads.fastq").write_bytes(
        fastq_records(reads.take(rng.permutation(len(reads)), rng.random(len(reads)) < 0.5), 0)
    )
    count = dnacodec.cluster(scratch / "reads.fastq", scratch / "clusters.txt")
    exact = count_exact(reconstructed(scratch, truth.shape[1], "nanopore-r9")[0], Reads.of(truth))
    print(f"cnr, all reads shuffled and half reversed: {count} clusters, {exact / len(truth):.1%} exact")


def illumina(scratch: Path) -> None:
    folder = real_data("illumina-merged")
    designs = designed_payloads(folder / "references.fasta.gz", [ILLUMINA_PRIMERS])
    count = dnacodec.cluster(folder / "reads.fastq.gz", scratch / "clusters.txt", primers=ILLUMINA_PRIMERS)
    exact = count_exact(reconstructed(scratch, 160, None)[0], designs)
    print(
        f"illumina-merged, cluster then reconstruct, errors learnt: {count} clusters, {exact} of {len(designs)} exact"
    )


def main(scratch: Path) -> None:
    clusters, truth = cnr("scored")
    uncoded(scratch, clusters, truth, None)
    uncoded(scratch, clusters, truth, "nanopore-r9")
    with_offsets(clusters, truth, 1.75)
    shuffled(scratch, truth)
    illumina(scratch)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
