"""Reconstruction of designs whose strands differ in length, or whose reads were cut. All reads are simulated."""

import numpy as np
import pytest

import dnacodec
from dnacodec.core.batches import Clusters
from dnacodec.decoding.driver import scratch_driver
from dnacodec.decoding.model.error_fitting import given_model
from dnacodec.decoding.settings import DecodeSettings
from dnacodec.decoding.trim import Trimming
from dnacodec.pipeline.uncoded.compare import reconstruct_sample
from dnacodec.pipeline.uncoded.mixed_lengths import shown_lengths
from tests.pipeline.lab import sequence, write_reads
from tests.pipeline.test_reconstruction import strands_in, worn, write_clusters
from tests.reads.simulated import Pool, noisy, random_letters, turned


def reconstructed(tmp_path, groups, length=None):
    dnacodec.reconstruct(
        write_clusters(tmp_path / "clusters", groups), tmp_path / "out.fa", length, threads=1
    )
    return strands_in(tmp_path / "out.fa")


@pytest.mark.parametrize(("lengths", "rate", "share"), [(range(50, 70), 0.06, 0.8), ((60, 62), 0.002, 0.98)])
def test_each_strand_gets_its_own_length(rng, tmp_path, lengths, rate, share):
    strands = [random_letters(rng, length) for length in rng.choice(lengths, 50)]
    with pytest.warns(UserWarning, match="each strand gets its own"):
        found, confidence = reconstructed(
            tmp_path, [[noisy(rng, each, rate) for _ in range(6)] for each in strands]
        )
    right = np.array(found) == strands
    assert right.mean() >= share and -0.15 < confidence.mean() - right.mean() < 0.03
    assert right[confidence > 0.99].all()


def test_a_length_that_is_forced_on_other_strands_earns_no_confidence(rng, tmp_path):
    strands = [random_letters(rng, length) for length in [60] * 20 + list(range(45, 76))]
    with pytest.warns(UserWarning, match="do not have 60 will be wrong"):
        found, confidence = reconstructed(
            tmp_path, [[noisy(rng, each, 0.002) for _ in range(8)] for each in strands], 60
        )
    right = np.array(found) == strands
    assert right.sum() == 21 and confidence[~right].max() < 0.5 < confidence[right].min()


@pytest.mark.parametrize(("deletion", "molecules"), [(0.005, 1), (0.03, 1), (0.1, 3)])
def test_faulty_molecules_are_no_design_of_mixed_lengths(rng, deletion, molecules):
    groups = [
        [worn(rng, random_letters(rng, 100), deletion) for _ in range(molecules)] * 4 for _ in range(200)
    ]
    assert shown_lengths(Clusters.of(groups)) is None


def compared(rng, folder, design, reads):
    """The report of the workflow's jobs for a sample with a design."""
    (folder / "design.fa").write_text("".join(f">o{row}\n{oligo}\n" for row, oligo in enumerate(design)))
    with scratch_driver(DecodeSettings(), 1) as driver:
        driver.add(Trimming.of_files(write_reads(rng, folder / "r.fq", reads), (), None, False, 1))
        driver.cluster(thorough=True)
        given = folder / "design.fa", None, given_model("illumina")
        return reconstruct_sample(driver.store.parts(), driver.trimmed, *given, folder / "out.fa", 1)


def test_a_design_of_mixed_lengths_is_reconstructed(rng, tmp_path):
    pool = Pool(rng, 1)
    design = [pool.forward + random_letters(rng, n) + turned(pool.reverse) for n in rng.integers(60, 110, 50)]
    report = compared(rng, tmp_path, design, sequence(rng, design, 6, 0.003))
    assert (report["exact"], report["mixed_lengths"]) == (50, True)


@pytest.mark.parametrize(("primers", "cut", "umi"), [(None, 15, 0), (None, 23, 0), (("", ""), 0, 6)])
def test_cut_or_tagged_reads_are_compared_with_what_they_show_of_the_design(rng, tmp_path, primers, cut, umi):
    design = Pool(rng, 40, 100, primers).oligos
    reads = [
        random_letters(rng, umi) + read[cut : len(read) - cut] for read in sequence(rng, design, 8, 0.003)
    ]
    report = compared(rng, tmp_path, design, reads)
    assert report["exact"] >= 39 and f"{cut or umi} bases too {'few' if cut else 'many'}" in report["message"]


def test_a_sample_with_a_design_and_no_reads_is_reported(rng, tmp_path):
    report = compared(rng, tmp_path, Pool(rng, 5).oligos, [])
    assert (report["recovered"], report["limit"], report["exact"]) == (False, "no reads", 0)
