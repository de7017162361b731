"""Decoding, reconstructing and profiling runs of pieces. The reads are simulated, without the library."""

import json

import numpy as np
import pytest

import dnacodec
from dnacodec.core.errors import RecoveryError
from dnacodec.decoding.retry import Retry
from dnacodec.decoding.search import join_contigs
from dnacodec.decoding.store import scratch_files
from dnacodec.decoding.trim import Trimming
from dnacodec.reads.files.read_source import GivenReads
from dnacodec.report import sample_plots
from dnacodec.report.documents import SampleReport
from tests.pipeline.lab import files_in, make_pool, write_reads
from tests.reads.simulated import Pool, noisy, turned
from tests.reads.test_pieces import broken, flagged, tiles

NOTE = {"note": np.random.default_rng(0).bytes(900)}


@pytest.fixture(scope="module")
def strands(tmp_path_factory):
    return make_pool(tmp_path_factory.mktemp("pool"), NOTE, primers="none", length=200)


def decoded(rng, folder, reads, **settings):
    recovery = dnacodec.decode(
        write_reads(rng, folder / "reads.fq", reads), folder / "out", threads=1, **settings
    )
    assert files_in(folder / "out") == NOTE
    return recovery.report


def test_a_pool_and_its_label_come_back_from_pieces_and_the_report_shows_them(rng, tmp_path, strands):
    report = decoded(rng, tmp_path, broken(rng, strands, 0.02))
    pool = SampleReport.model_validate(report).pools[0]
    assert pool.error_rate == pytest.approx(0.02, rel=0.3)
    assert 70 <= pool.pieces.median_length <= 80
    assert pool.pieces.coverage[0] == pytest.approx(2 / 14, abs=0.03)
    assert f"median {pool.pieces.median_length}" in str(sample_plots.piece_lengths_plot(pool.pieces))
    assert "pieces that cover it" in str(sample_plots.coverage_plot(pool.pieces))


def test_the_inner_code_supplies_bases_that_no_piece_has_at_either_end(rng, tmp_path, strands):
    short = [strand[2:] if row % 2 else strand[:-4] for row, strand in enumerate(strands)]
    decoded(rng, tmp_path, broken(rng, short))


def test_contigs_that_barely_overlap_or_leave_a_gap_are_joined_by_a_retry(
    rng, tmp_path, strands, monkeypatch
):
    monkeypatch.setattr(Retry, "by_columns", lambda _, *searched: searched)
    halves = []
    for row, strand in enumerate(strands):
        cut, overlap = 150 + row % 20, (10, 3, -1)[row % 3]
        halves += [*tiles(rng, strand[:cut], 8), turned(strand[cut - overlap :])]
    decoded(rng, tmp_path, halves, effort=1)
    # As in a large pool, whose joints are screened.
    monkeypatch.setattr(join_contigs, "_MOST_PILED", 8)
    decoded(rng, tmp_path, halves, effort=1, overwrite=True)
    monkeypatch.setattr(Retry, "end_to_end", lambda _, *searched: searched)
    with pytest.raises(RecoveryError):
        decoded(rng, tmp_path, halves, effort=1, overwrite=True)


def test_strands_that_lack_different_stretches_are_decoded_by_columns(rng, tmp_path, strands, monkeypatch):
    pieces = []
    for row, strand in enumerate(strands):
        # A third of the strands has a gap that nothing bridges, but no word is missing from more than one in nine.
        start, stop = (
            ((0, 25), (120, 145), (len(strand) - 40, len(strand)))[row % 9] if row % 9 < 3 else (0, 0)
        )
        pieces += [piece for part in (strand[:start], strand[stop:]) if part for piece in tiles(rng, part, 8)]
    decoded(rng, tmp_path, pieces, effort=1)
    monkeypatch.setattr(Retry, "by_columns", lambda _, *searched: searched)
    with pytest.raises(RecoveryError):
        decoded(rng, tmp_path, pieces, effort=1, overwrite=True)


def test_a_library_that_is_cut_at_both_ends_is_placed_by_its_primers(rng, tmp_path):
    oligos = make_pool(tmp_path, NOTE) * 24
    decoded(
        rng, tmp_path, [noisy(rng, each[rng.integers(60) : -rng.integers(1, 60)], 0.01) for each in oligos]
    )


@pytest.mark.parametrize("frayed", [False, True])
def test_a_large_run_is_dealt_to_parts_with_each_strands_reads_together(rng, tmp_path, monkeypatch, frayed):
    strands, path = Pool(rng, 40, 80 if frayed else 200).payloads, tmp_path / "payloads"
    whole = [each[rng.integers(12) : 80 - rng.integers(12)] for each in strands * 14]
    pieces = whole if frayed else broken(rng, strands)
    monkeypatch.setattr(scratch_files, "PART_BASES", 12_000)
    trimmed = Trimming(GivenReads([flagged(pieces, 0)], "reads"), "none", 1).write_all(path)
    parts = [
        scratch_files.PayloadPart(path, part, trimmed.parts).reads().letters()
        for part in range(trimmed.parts)
    ]
    homes = [
        {part for part, held in enumerate(parts) for piece in held if piece in each + turned(each)}
        for each in strands
    ]
    assert sorted(piece for part in parts for piece in part) == sorted(pieces)
    assert ({*map(len, homes)}, set.union(*homes)) == ({1}, {0, 1, 2, 3})


def test_another_programs_strands_are_assembled_and_profiled(rng, tmp_path):
    strands, fasta = Pool(rng, 50, 200).payloads, tmp_path / "strands.fasta"
    reads = write_reads(rng, tmp_path / "reads.fq", broken(rng, [*strands[1:], strands[0][:150]], 0.004))
    dnacodec.cluster(reads, tmp_path / "clusters.txt", threads=1)
    dnacodec.reconstruct(tmp_path / "clusters.txt", fasta, threads=1)
    records = [record.splitlines() for record in fasta.read_text().split(">")[1:]]
    assert len({text for _, text in records} & {*strands, *map(turned, strands)}) >= 42
    assert [len(text) for name, text in records if name.endswith("reads=14 partial")] == [150]
    (tmp_path / "design.fasta").write_text("".join(f">{n}\n{text}\n" for n, text in enumerate(strands)))
    for design in (None, tmp_path / "design.fasta"):
        figures = dnacodec.profile(reads, tmp_path / "channel.json", design=design, threads=1)
        assert 70 <= figures["piece_length_p50"] <= 80
        assert figures["coverage_at_101"] > 2 * figures["coverage_at_1"]
    assert json.loads((tmp_path / "channel.json").read_text())["sequencing"]["deletion"] < 0.003
