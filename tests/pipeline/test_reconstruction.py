import lzma
import warnings

import numpy as np
import pytest

import dnacodec
from dnacodec.core.batches import Clusters
from dnacodec.decoding.model.uncoded_learning import learnt_model
from tests.pipeline.lab import oligos_in, sequence, write_reads
from tests.reads.simulated import Pool, noisy, random_letters, turned


def write_clusters(path, groups):
    path.write_text("".join("====\n" + "".join(f"{read}\n" for read in group) for group in groups))
    return path


def strands_in(path):
    """The strands, and their confidences."""
    lines = path.read_text().splitlines()
    return lines[1::2], np.array([float(line.split()[1].removeprefix("confidence=")) for line in lines[::2]])


def worn(rng, strand, deletion, substitution=0.0):
    draws = rng.random(len(strand))
    return "".join(
        "" if draw < deletion else "CGTA"["ACGT".index(base)] if draw > 1 - substitution else base
        for base, draw in zip(strand, draws, strict=True)
    )


def test_one_record_per_cluster_with_reads_in_order(rng, tmp_path):
    strands = [random_letters(rng, 60) for _ in range(3)]
    groups = [[noisy(rng, strands[0], 0.05) for _ in range(9)], [], [strands[1]], [strands[2]] * 6]
    write_clusters(tmp_path / "clusters", groups)
    assert dnacodec.reconstruct(tmp_path / "clusters", tmp_path / "out.fasta", 60, channel="uniform") == 3
    lines = (tmp_path / "out.fasta").read_text().splitlines()
    assert lines[1::2] == strands
    assert [line.split()[0] for line in lines[::2]] == [">cluster_1", ">cluster_3", ">cluster_4"]
    confidences = [float(line.split()[1].removeprefix("confidence=")) for line in lines[::2]]
    assert confidences[1] < 0.9 < 0.99 < confidences[2]


def test_a_length_that_fits_no_read_is_refused(rng, tmp_path):
    (tmp_path / "clusters").write_text("=\n" + f"{random_letters(rng, 110)}\n" * 30)
    with pytest.raises(dnacodec.InputError, match="about 110 nt, not 200"):
        dnacodec.reconstruct(tmp_path / "clusters", tmp_path / "out.fasta", 200)


@pytest.mark.parametrize(("deletion", "molecules", "copies"), [(0.08, 6, 1), (0.03, 3, 4)])
def test_the_length_is_inferred_though_most_reads_are_shorter(rng, tmp_path, deletion, molecules, copies):
    strands = [random_letters(rng, 70) for _ in range(30)]
    groups = [[worn(rng, strand, deletion) for _ in range(molecules)] * copies for strand in strands]
    assert np.bincount([len(read) for group in groups for read in group]).argmax() < 70
    with warnings.catch_warnings(action="error"):
        dnacodec.reconstruct(write_clusters(tmp_path / "clusters", groups), tmp_path / "out.fasta")
    assert len({*strands_in(tmp_path / "out.fasta")[0]} & {*strands}) >= 20


@pytest.mark.parametrize("rate", [0.002, 0.06])
def test_a_length_that_the_reads_contradict_is_used_with_a_warning(rng, tmp_path, rate):
    groups = [
        [noisy(rng, strand, rate) for _ in range(6)]
        for strand in [random_letters(rng, 70) for _ in range(20)]
    ]
    clusters = write_clusters(tmp_path / "clusters", groups)
    with pytest.warns(UserWarning, match="strands of 70 nt, not 69"):
        dnacodec.reconstruct(clusters, tmp_path / "out.fasta", 69, channel="uniform")
    assert {*map(len, strands_in(tmp_path / "out.fasta")[0])} == {69}


def test_a_length_that_cannot_be_proved_is_called_a_guess(rng, tmp_path):
    groups = [[noisy(rng, random_letters(rng, 70), 0.1)] for _ in range(30)]
    with pytest.warns(UserWarning, match="is a guess"):
        dnacodec.reconstruct(write_clusters(tmp_path / "clusters", groups), tmp_path / "out.fasta")


def test_copies_of_few_molecules_earn_the_confidence_of_few_reads(rng, tmp_path):
    strands, counts = [random_letters(rng, 60) for _ in range(400)], rng.integers(1, 5, 400)
    groups = []
    for strand, count in zip(strands, counts, strict=True):
        molecules = [worn(rng, strand, 0.005, 0.012) for _ in range(count)]
        groups.append([worn(rng, molecules[pick], 0, 0.003) for pick in rng.integers(count, size=4 * count)])
    dnacodec.reconstruct(
        write_clusters(tmp_path / "clusters", groups), tmp_path / "out.fasta", 60, channel="uniform"
    )
    found, confidence = strands_in(tmp_path / "out.fasta")
    right = np.array(found) == strands
    assert right[confidence >= 0.95].mean() >= 0.97 and (confidence >= 0.95).sum() >= 100
    for chosen in (confidence < 0.1, (confidence > 0.1) & (confidence < 0.95)):
        assert confidence[chosen].mean() == pytest.approx(right[chosen].mean(), abs=0.1)
    # One molecule with most of the reads does not outvote three that agree.
    faulty = strands[0][:30] + "CGTA"["ACGT".index(strands[0][30])] + strands[0][31:]
    others = [strands[0][:place] + strands[0][place + 1 :] for place in (5, 15, 45)]
    clusters = write_clusters(tmp_path / "clusters", [[faulty] * 7 + others, *groups[:150]])
    dnacodec.reconstruct(clusters, tmp_path / "out.fasta", 60, channel="uniform")
    assert strands_in(tmp_path / "out.fasta")[0][0] == strands[0]


def test_errors_learnt_from_few_molecules_do_not_overrule_the_first_base(rng):
    groups = []
    for _ in range(150):
        molecule = worn(rng, random_letters(rng, 60), 0.02)
        groups.append([noisy(rng, molecule, 0.06) for _ in range(8)])
    assert learnt_model(Clusters.of(groups), 60, 1).by_position[:, [0, -1]].max() < 2


def test_oriented_reads_stay_as_they_lie_whatever_the_primers_say(rng, tmp_path):
    pool = Pool(rng, 40, 80)
    settings = {"primers": f"{pool.forward},{pool.reverse}", "oriented": True}
    (tmp_path / "reads.txt").write_text("\n".join(list(map(turned, pool.oligos)) * 3))
    assert dnacodec.cluster(tmp_path / "reads.txt", tmp_path / "clusters", **settings) == 40
    assert {*map(turned, pool.payloads)} < {*(tmp_path / "clusters").read_text().split()}
    (tmp_path / "reads.txt").write_text("\n".join(pool.oligos + list(map(turned, pool.oligos))))
    with pytest.warns(UserWarning, match="50% of the reads lie the other way"):
        assert dnacodec.cluster(tmp_path / "reads.txt", tmp_path / "clusters", **settings) == 80


def test_real_goldman_strands_that_differ_in_a_few_bases(tmp_path, real_data):
    """Of the first five reads per oligo, nearly every strand that has a perfect read comes back."""
    reads = (
        lzma.decompress((real_data / "eth-pool/goldman.best-1000.0.txt.xz").read_bytes())
        .decode()
        .split()[:5160]
    )
    designed = lzma.decompress((real_data / "eth-pool/synthesised.fasta.xz").read_bytes()).decode().split()
    (tmp_path / "reads.txt").write_text("\n".join(reads))
    dnacodec.cluster(tmp_path / "reads.txt", tmp_path / "clusters", primers="none")
    dnacodec.reconstruct(tmp_path / "clusters", tmp_path / "out.fasta", channel="illumina")
    present = {*reads} & {*designed}
    assert len(present) > 800 and len(present & {*strands_in(tmp_path / "out.fasta")[0]}) >= 0.97 * len(
        present
    )


def test_strands_that_are_shifted_copies_stay_apart(rng, tmp_path):
    genome = random_letters(rng, 2000)
    strands = [genome[start : start + 110] for start in range(0, 900, 15)]
    reads = write_reads(rng, tmp_path / "reads.fastq", sequence(rng, strands, 12, 0.04))
    dnacodec.cluster(reads, tmp_path / "clusters", primers="none")
    dnacodec.reconstruct(tmp_path / "clusters", tmp_path / "out.fasta", 110)
    found = set((tmp_path / "out.fasta").read_text().splitlines()[1::2])
    assert sum(strand in found or turned(strand) in found for strand in strands) >= len(strands) - 1


def test_real_nanopore_clusters_of_four_reads(tmp_path, real_data):
    """The second half, which nanopore-r9 was not fitted to."""
    groups = (real_data / "cnr/clusters.txt").read_text().replace("=", " ").split("\n ")[499:]
    (tmp_path / "clusters").write_text(
        "".join("=\n" + "\n".join(group.split()[:4]) + "\n" for group in groups)
    )
    dnacodec.reconstruct(tmp_path / "clusters", tmp_path / "out.fasta", 110, channel="nanopore-r9")
    pairs = zip(
        (tmp_path / "out.fasta").read_text().splitlines()[1::2],
        (real_data / "cnr/centers.txt").read_text().split()[499:],
        strict=True,
    )
    assert sum(found == truth for found, truth in pairs) >= 0.72 * 499


@pytest.mark.parametrize("with_design", [True, False])
def test_profile_finds_the_channel_that_made_the_reads(rng, tmp_path, with_design):
    (tmp_path / "file").write_bytes(rng.bytes(15_000))
    dnacodec.encode(tmp_path / "file", tmp_path / "pool.fasta")
    truth = {"substitution": 0.01, "insertion": 0.005, "deletion": 0.025, "skew": 0.5}
    dnacodec.simulate(tmp_path / "pool.fasta", tmp_path / "reads.fq", channel=truth, depth=6)
    design = tmp_path / "pool.fasta" if with_design else None
    figures = dnacodec.profile(tmp_path / "reads.fq", tmp_path / "channel.json", design=design)
    assert {key: figures[key] for key in truth} == pytest.approx(truth, rel=0.2)
    assert figures["shared"] < 0.04
    count = dnacodec.simulate(
        tmp_path / "pool.fasta", tmp_path / "again.fq", channel=tmp_path / "channel.json", depth=6
    )
    assert count == pytest.approx(6 * len(oligos_in(tmp_path / "pool.fasta")), rel=0.1)
    assert dnacodec.decode(tmp_path / "again.fq", tmp_path / "out", channel=tmp_path / "channel.json").files
