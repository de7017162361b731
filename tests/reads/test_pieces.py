"""Chaining, aligning and placing pieces of strands. All reads are simulated, without the library."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from dnacodec.core.batches import OPEN_END, OPEN_START, Clusters, Reads, to_bases
from dnacodec.reads.clustering.linking import cluster_reads
from dnacodec.reads.clustering.pieces.alignment import align_pieces, misfits
from dnacodec.reads.clustering.pieces.contigs import contigs_of
from dnacodec.reads.clustering.pieces.continuations import Continuations
from dnacodec.reads.clustering.pieces.coverage import Coverage
from dnacodec.reads.clustering.pieces.evidence import find_breakage
from dnacodec.reads.clustering.pieces.joins import Ends
from dnacodec.reads.clustering.pieces.overlaps import LOOSE
from dnacodec.reads.clustering.pieces.pileup import Pileup, along_strands, as_whole_reads, in_pieces
from dnacodec.reads.clustering.pieces.placing import guessed_frames
from tests.reads.simulated import Pool, noisy, random_letters, turned


def flagged(letters, flags=LOOSE):
    return replace(Reads.of(letters), flags=np.broadcast_to(flags, len(letters)).astype(np.uint8))


def loose(*groups, flags=LOOSE):
    clusters = Clusters.of(groups)
    return Clusters(flagged(clusters.reads.letters(), flags), clusters.bounds)


def tiles(rng, strand, count=14):
    """Pieces of 50 to 90 bases that cover the strand, and overlap well."""
    starts = np.linspace(-20, len(strand) - 58, count).astype(int) + rng.integers(-10, 11, count)
    return [strand[max(0, start) : start + rng.integers(70, 90)] for start in starts]


def broken(rng, strands, rate=0.0):
    pieces = [noisy(rng, piece, rate) for strand in strands for piece in tiles(rng, strand)]
    return [
        turned(pieces[row]) if rng.random() < 0.5 else pieces[row] for row in rng.permutation(len(pieces))
    ]


def spelt(clusters, strands):
    return len({*contigs_of(clusters).letters()} & {*strands, *map(turned, strands)})


def test_pieces_on_either_strand_chain_into_one_cluster_for_each_strand(rng):
    strands = Pool(rng, 60, 200).payloads
    clusters = cluster_reads(Reads.of(broken(rng, strands)))
    assert (clusters.sizes.tolist(), spelt(clusters, strands)) == ([14] * 60, 60)
    assert in_pieces(clusters).all()
    assert len(cluster_reads(Reads.of(broken(rng, strands)), oriented=True)) >= 120


def test_noisy_pieces_chain_too(rng):
    strands = Pool(rng, 60, 200).payloads
    assert np.count_nonzero(cluster_reads(Reads.of(broken(rng, strands, 0.05))).sizes >= 12) >= 56


def test_chimeras_do_not_tie_strands_together(rng):
    strands = Pool(rng, 80, 200).payloads
    chimeras = [one[50:100] + other[100:150] for one, other in pairwise(strands)]
    clusters = cluster_reads(Reads.of(rng.permutation(broken(rng, strands) * 2 + chimeras).tolist()))
    assert spelt(clusters, strands) >= 60
    assert clusters.sizes.max() < 5 * 28


def test_whole_reads_and_reads_that_stop_at_one_cycle_are_no_pieces(rng):
    payloads = Pool(rng, 50).payloads * 6
    frayed = [noisy(rng, each[rng.integers(6) : -rng.integers(1, 6)], 0.05) for each in payloads]
    halves = [each[:110] for each in payloads] + [each[-110:] for each in payloads]
    assert find_breakage(Reads.of(frayed)) is None
    assert find_breakage(flagged(frayed)) is None
    assert find_breakage(flagged(halves, np.repeat([OPEN_END, OPEN_START], 300))) is None


def test_a_closed_end_is_believed_only_if_the_overlaps_bear_it_out(rng):
    strands = Pool(rng, 50, 200).payloads
    from_the_primer = [each[: rng.integers(60, 200)] for each in strands * 8]
    assert find_breakage(flagged(from_the_primer, OPEN_END)).false_flags == ()
    assert OPEN_END in find_breakage(flagged(broken(rng, strands), OPEN_END)).false_flags


def test_alignment_finds_the_place_and_the_edits_that_rapidfuzz_does(rng):
    strand, starts = random_letters(rng, 300), rng.integers(200, size=200)
    pieces = [noisy(rng, strand[start : start + 100], 0.04) for start in starts]
    found = align_pieces(loose(pieces), Reads.of([strand]))
    assert np.mean(abs(found.starts - starts) <= 2) > 0.9
    inside = [
        piece[head : len(piece) - tail] for piece, (head, tail) in zip(pieces, found.clipped, strict=True)
    ]
    least = [
        Levenshtein.distance(inside[row], strand[found.starts[row] : found.stops[row]]) for row in range(200)
    ]
    assert np.mean(found.edits == least) > 0.97


def test_alignment_leaves_out_a_tail_and_a_foreign_piece(rng):
    strand = random_letters(rng, 90) + "AGGAAGAG" + random_letters(rng, 50)
    found = align_pieces(loose([strand[30:90] + "CTTCTCCT", random_letters(rng, 70)]), Reads.of([strand]))
    assert (found.starts[0], found.stops[0], found.clipped[0].tolist()) == (30, 90, [0, 8])
    assert misfits(found)[1] == 0.5


def test_votes_mend_every_kind_of_error_in_the_draft(rng):
    strand = random_letters(rng, 150)
    faulty = (
        strand[:30] + strand[31:70] + "ACGT".replace(strand[70], "")[0] + strand[71:110] + "A" + strand[110:]
    )
    assert contigs_of(loose([faulty, strand[:90], strand[10:], strand[60:140]])).letters() == [strand]


def test_stitched_reads_hold_each_base_of_each_piece_once_at_its_place(rng):
    strand = random_letters(rng, 150)
    spans = [(0, 70), (40, 120), (50, 100), (95, 150)]
    pileup = Pileup.of(loose([strand[start:stop] for start, stop in spans]))
    depths = [sum(start <= place < stop for start, stop in spans) for place in range(150)]
    expected = [
        "NN"
        + "".join(base if depth > layer else "N" for base, depth in zip(strand, depths, strict=True))[:140]
        for layer in range(3)
    ]
    assert pileup.stitched(np.array([[0, -2, 140]]), 8).reads.letters() == expected
    assert pileup.stitched(np.array([[0, -2, 140]]), 2).reads.letters() == expected[:2]


def test_examples_stitched_from_pieces_keep_their_error_rate(rng):
    strands = Pool(rng, 80).payloads
    pieces = loose(*([noisy(rng, piece, 0.03) for piece in tiles(rng, strand)] for strand in strands))
    whole = along_strands(pieces, Reads.of(strands).bases.reshape(80, -1), 8)
    edits = [
        Levenshtein.distance(read, strands[row])
        for read, row in zip(whole.reads.letters(), whole.owners, strict=True)
    ]
    assert np.mean(edits) / 152 == pytest.approx(0.03, rel=0.15)


def test_a_contig_is_placed_by_its_primer_or_guessed_from_its_length(rng):
    strand = random_letters(rng, 150)

    def guesses(pieces, flags=LOOSE):
        pileup = Pileup.of(loose(pieces, flags=flags))
        return [pileup.stitched(frames, 1).reads.letters()[0] for frames in guessed_frames(pileup, 150, 1)]

    assert guesses([strand[:90], strand[60:]]) == [strand]
    assert guesses([strand[5:90], strand[60:]])[:2] == [strand[5:] + "N" * 5, "N" * 5 + strand[5:]]
    assert guesses([strand[5:90], strand[60:]], [LOOSE, OPEN_START]) == ["N" * 5 + strand[5:]]
    assert strand in guesses(["GGAGAG" + strand[:90], strand[60:] + "CTTCTCCT"])
    assert guesses([strand[:90]]) == []


def test_short_overlaps_chain_contigs_and_the_length_suggests_the_rest(rng):
    one, two, three = Pool(rng, 3, 150).payloads
    parts = [
        one[:60],
        turned(one[50:110]),
        one[101:],
        turned(two[:70]),
        two[68:],
        three[:91],
        turned(three[94:]),
    ]
    ends = Ends(loose(*([part] for part in parts)), 150)
    chained = ends.chains(ends.likely())
    assert (contigs_of(chained.clusters).letters(), chained.members.tolist()) == ([one], [0, 1, 2])
    assert np.count_nonzero(chained.bridges) == 2
    guessed = {
        text
        for joints in ends.possible(range(4, -5, -1))
        for text in contigs_of(ends.pairs(joints).clusters).letters()
    }
    guessed |= {*map(turned, guessed)}
    assert {two, three[:91] + "NNN" + three[94:]} <= guessed
    assert {*map(len, guessed)} == {150}


def test_coverage_counts_the_pieces_over_each_base(rng):
    strand = random_letters(rng, 100)
    known = Reads.of([strand]).bases[None]
    coverage = Coverage.of(loose([strand[:60], strand[40:], strand[50:80]]), known)
    assert coverage.depths.tolist() == [1] * 40 + [2] * 10 + [3] * 10 + [2] * 20 + [1] * 20
    assert (coverage.length_at(0.1), coverage.length_at(0.5)) == (30, 60)
    assert Coverage.of(Clusters.of([[strand]]), known) is None


def test_strands_that_overlap_by_design_are_no_pieces(rng):
    text = random_letters(rng, 3000)
    reads = [
        noisy(rng, text[start : start + 100], 0.01)[: rng.integers(85, 101)] for start in range(0, 2900, 25)
    ]
    assert find_breakage(Reads.of([noisy(rng, read, 0.01) for read in reads])) is None


def test_misread_copies_of_one_molecule_do_not_outvote_the_others(rng):
    strand = random_letters(rng, 120)
    faulty = strand[:50] + turned(strand[50]) + strand[51:100]
    copies = [faulty[:place] + turned(faulty[place]) + faulty[place + 1 :] for place in (5, 20, 80)]
    assert Pileup.of(loose([faulty, faulty, *copies, strand[10:], strand[30:110]])).contigs.letters() == [
        strand
    ]


def test_what_many_contigs_keep_of_the_primers_is_left_out_of_their_reads(rng):
    pool = Pool(rng, 60)
    cut = [oligo[rng.integers(8, 14) : -rng.integers(8, 14)] for oligo in pool.oligos]
    pieces = loose(*([text[:110], text[70:]] for text in (*cut[:30], *map(turned, cut[30:]))))
    assert pool.exact(as_whole_reads(pieces, 1).reads.letters()) >= 58
    assert pool.exact(as_whole_reads(loose(*([each] for each in pool.payloads)), 1).reads.letters()) == 60


def test_a_known_start_is_continued_by_the_contigs_that_hold_its_end(rng):
    strand, other = random_letters(rng, 100), random_letters(rng, 100)
    misread = strand[10:38] + "N" + strand[39:70]
    contigs = [other, strand[20:60], strand[:40], strand[25:] + "CT", misread, strand[38:]]
    reads, rows = Continuations(Reads.of(contigs), 100).after(to_bases(strand[:40])[None])
    assert dict(zip(rows.tolist(), reads.letters(), strict=True)) == {
        1: strand[:58],
        3: strand,
        4: strand[:68],
    }


def test_a_long_contig_may_begin_a_strand_give_or_take_two_bases(rng):
    contig = random_letters(rng, 60)
    reads, rows = Continuations(Reads.of([contig[:30], contig]), 100).beginnings()
    assert set(rows) == {1}
    assert reads.letters() == [contig[:58], contig[1:58], "N" + contig[:58], contig[2:58], "NN" + contig[:58]]
