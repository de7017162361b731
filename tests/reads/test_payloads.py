from collections import Counter

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from dnacodec.core.batches import OPEN_END, OPEN_START, REVERSED, Reads
from dnacodec.core.errors import InputError
from dnacodec.reads import tally as fates
from dnacodec.reads.files.sources import read_batches, read_sequences
from dnacodec.reads.primers import DEFAULT_PRIMERS, NO_PRIMERS, Primers
from dnacodec.reads.trimming.payloads import Trimmer
from tests.reads.simulated import ADAPTER, Pool, noisy, random_letters, turned

SHIPPED = (DEFAULT_PRIMERS.forward, DEFAULT_PRIMERS.reverse)
LIGATED = "AATGTACTTCGTTCAGTTACGTATTGCT"


def find_payloads(batches, primers, *, tally, threads=1):
    trimmer = Trimmer(primers, tally, threads)
    return trimmer.layouts, trimmer.payloads(batches)


def find(reads, primers=None, threads=1):
    tally = Counter()
    batches = [Reads.of(reads[start : start + 1000]) for start in range(0, len(reads), 1000)]
    layouts, stream = find_payloads(batches, primers, tally=tally, threads=threads)
    payloads = Reads.join(list(stream))
    assert sum(fates.read_fates(tally).values()) == len(reads)
    assert tally[fates.PAYLOADS] == len(payloads)
    return layouts, payloads, tally


def primers_of(pool):
    return Primers(pool.forward, pool.reverse)


def described(layouts):
    return {(frozenset((each.primers.forward, each.primers.reverse)), each.length) for each in layouts}


def designed(*pools):
    return {(frozenset((pool.forward, pool.reverse)), len(pool.payloads[0])) for pool in pools}


def genome_reads(rng, count):
    genome = random_letters(rng, 5386)
    return [genome[start : start + 190] for start in rng.integers(0, 5386 - 190, count)]


@pytest.mark.parametrize("spell", [str, turned])
def test_payloads_are_cut_and_oriented(rng, spell):
    pool = Pool(rng, 2)
    first, second = pool.oligos
    reads = ["GATTACA" + first + ADAPTER + "G" * 90, turned(second), first[8:-8]]
    layouts, payloads, _ = find(reads, Primers(pool.forward, spell(pool.reverse)))
    assert [(each.primers, each.length, each.reads) for each in layouts] == [(primers_of(pool), 152, 3)]
    assert payloads.letters() == [*pool.payloads, pool.payloads[0]]
    assert payloads.flags.tolist() == [0, REVERSED, 0]


def test_an_end_without_a_primer_is_open(rng):
    pool = Pool(rng, 1)
    oligo, payload = pool.oligos[0], pool.payloads[0]
    reads = [oligo, oligo[:120], turned(oligo)[:120], oligo[:-20] + "N" * 60, oligo[50:]]
    _, payloads, _ = find(reads, primers_of(pool))
    assert payloads.letters() == [payload, payload[:100], payload[-100:], payload, payload[30:]]
    assert payloads.flags.tolist() == [0, OPEN_END, REVERSED | OPEN_START, OPEN_END, OPEN_START]


@pytest.mark.parametrize(
    ("oligos", "depth", "rate", "share"),
    [(16, 100, 0.0, 1), (16, 100, 0.1, 0.99), (16, 5, 0.03, 1), (300, 5, 0.15, 0.98), (300, 5, 0.2, 0.92)],
)
def test_primers_are_discovered_to_the_base(rng, oligos, depth, rate, share):
    pool = Pool(rng, oligos)
    layouts, payloads, _ = find(pool.reads(depth, rate))
    assert [{each.primers.forward, each.primers.reverse} for each in layouts] == [
        {pool.forward, pool.reverse}
    ]
    assert abs(layouts[0].length - 152) <= 10 * rate
    assert len(payloads) >= share * oligos * depth


def test_a_base_that_most_payloads_open_with_is_kept(rng):
    pool = Pool(rng, 16)
    payloads = [first + rest[1:] for first, rest in zip("A" * 11 + "CCGGT", pool.payloads, strict=True)]
    layouts, _, _ = find([pool.forward + payload + turned(pool.reverse) for payload in payloads] * 20)
    assert described(layouts) == designed(pool)


def test_noisy_primers_are_cut_as_well_as_the_truth(rng):
    pool = Pool(rng, 300)
    truths = [noisy(rng, payload, 0.06) for payload in pool.payloads]
    flanks = (LIGATED + pool.forward, turned(LIGATED + pool.reverse))
    reads = [noisy(rng, flanks[0], 0.06) + truth + noisy(rng, flanks[1], 0.06) for truth in truths]
    _, payloads, _ = find(reads, primers_of(pool))
    slips = [Levenshtein.distance(*pair) for pair in zip(payloads.letters(), truths, strict=True)]
    assert np.mean(slips) < 0.3


def test_one_read_is_enough_with_shipped_primers(rng):
    pool = Pool(rng, 1, primers=SHIPPED)
    layouts, payloads, _ = find([turned(pool.oligos[0])])
    assert (layouts[0].primers, payloads.letters()) == (DEFAULT_PRIMERS, pool.payloads)


@pytest.mark.parametrize(("oligos", "rate"), [(16, 0), (16, 0.15), (16, 0.25), (3, 0.2), (800, 0.05)])
def test_reads_without_flanks_pass_untouched(rng, oligos, rate):
    reads = Pool(rng, oligos, primers=("", "")).reads(1600 // oligos, rate)
    layouts, payloads, _ = find(reads)
    assert (layouts, payloads.letters()) == ([], reads)
    assert not payloads.flags.any()


@pytest.mark.parametrize("primers", [None, NO_PRIMERS])
def test_read_through_is_cut_from_reads_without_primers(rng, primers):
    pool = Pool(rng, 200, 100, primers=("", ""))
    reads = pool.reads(3)
    layouts, payloads, _ = find([(read + ADAPTER + "G" * 50)[:151] for read in reads], primers)
    assert (layouts, payloads.letters()) == ([], reads)
    assert not payloads.flags.any()


def test_poly_g_is_cut_and_a_cycle_limit_is_flagged(rng):
    reads = [random_letters(rng, 147) + "ACT" for _ in range(50)]
    _, payloads, tally = find([*reads, reads[0][30:] + "GGGGGGGAGG" * 2 + "G" * 10, "G" * 150])
    assert payloads.letters() == [*reads, reads[0][30:]]
    assert set(payloads.flags) == {OPEN_END}
    assert tally[fates.TOO_SHORT] == 1


@pytest.mark.parametrize("primers", [None, SHIPPED])
@pytest.mark.parametrize(("length", "seen"), [(152, 0), (127, 127), (118, 118)])
def test_reads_that_stop_short(rng, primers, length, seen):
    pool = Pool(rng, 200, length, primers)
    layouts, payloads, _ = find([read[:150] for read in pool.reads(3)])
    assert [each.length for each in layouts] == [seen]
    assert payloads.lengths.tolist() == [min(length, 130)] * 600
    whole = " ".join([*pool.payloads, *map(turned, pool.payloads)])
    assert all(payload in whole for payload in payloads.letters())


@pytest.mark.parametrize("side", [0, 1])
def test_a_single_primer(rng, side):
    primer = random_letters(rng, 20)
    pool = Pool(rng, 200, primers=(primer, "") if side else ("", primer))
    for primers in (primers_of(pool), None):
        _, payloads, _ = find(pool.reads(2), primers)
        assert pool.exact(payloads.letters()) == 400
        assert not (payloads.flags & (OPEN_START | OPEN_END)).any()


@pytest.mark.parametrize("spacer", ["", "T" + LIGATED])
def test_joined_oligos_are_split(rng, spacer):
    pool = Pool(rng, 200)
    reads = pool.reads(4)
    layouts, payloads, tally = find([spacer.join(reads[row : row + 2]) for row in range(0, 800, 2)])
    assert [each.length for each in layouts] == [152]
    assert (pool.exact(payloads.letters()), tally[fates.USED]) == (800, 400)


def test_a_run_of_several_pools_and_junk(rng):
    ours, other, bare = Pool(rng, 700), Pool(rng, 100, 110), Pool(rng, 100, primers=("", ""))
    dimers = [ours.forward + turned(ours.reverse) + ADAPTER + "G" * 100] * 30
    junk = genome_reads(rng, 400) + [random_letters(rng, 200) for _ in range(100)]
    reads = list(rng.permutation(ours.reads(3) + other.reads(2) + bare.reads(2) + dimers + junk))
    layouts, payloads, tally = find(reads)
    assert described(layouts) == designed(ours, other)
    assert [pool.exact(payloads.letters()) for pool in (ours, other, bare)] == [2100, 200, 200]
    assert tally[fates.TOO_SHORT] == 30
    _, payloads, _ = find(reads, primers_of(other))
    assert other.exact(payloads.letters()) == 200
    assert len(payloads) <= 203


def test_pools_that_share_a_primer_are_told_apart(rng):
    ours = Pool(rng, 200)
    other = Pool(rng, 200, primers=(ours.forward, random_letters(rng, 20)))
    reads = ours.reads(2) + other.reads(2)
    assert described(find(reads)[0]) == designed(ours, other)
    _, payloads, tally = find(reads, primers_of(ours))
    assert ours.exact(payloads.letters()) == len(payloads) == tally[fates.OTHER_POOL] == 400


def test_pools_that_share_both_primers_keep_their_lengths(rng):
    pools = [Pool(rng, 200, length, SHIPPED) for length in (200, 80)]
    layouts, payloads, _ = find(pools[0].reads(2) + pools[1].reads(1))
    assert described(layouts) == designed(*pools)
    assert [pool.exact(payloads.letters()) for pool in pools] == [400, 200]


@pytest.mark.parametrize("lengths", [(80, 260), (260, 80)])
@pytest.mark.parametrize("late", [False, True])
def test_a_rare_or_late_pool_of_a_far_other_length_is_cut_whole(rng, lengths, late):
    common, rare = (Pool(rng, 50, length, SHIPPED) for length in lengths)
    reads = common.oligos * (100 if late else 30) + rare.oligos
    assert rare.exact(find(reads)[1].letters()) == 50


@pytest.mark.parametrize("lengths", [(90, 150), (45, 250)])
def test_primers_are_found_around_payloads_of_any_lengths(rng, lengths):
    pool = Pool(rng, 150)
    pool.payloads = [random_letters(rng, length) for length in rng.integers(*lengths, 150)]
    pool.oligos = [pool.forward + payload + turned(pool.reverse) for payload in pool.payloads]
    assert pool.exact(find(pool.reads(6))[1].letters()) >= 0.98 * 900


def test_reads_that_have_lost_the_given_primers_are_used_but_a_genome_is_not(rng, caplog):
    reads = [read[16:-16] for read in Pool(rng, 100, primers=SHIPPED).reads(2)]
    assert find(reads, DEFAULT_PRIMERS)[1].letters() == reads
    assert "taken as trimmed" in caplog.text
    with pytest.raises(InputError, match="are not in these"):
        find(genome_reads(rng, 500), DEFAULT_PRIMERS)


def test_the_given_primers_are_still_sought_behind_reads_that_have_none(rng):
    bare, pool = Pool(rng, 100, 60, ("", "")), Pool(rng, 100, 60, SHIPPED)
    assert pool.exact(find(bare.oligos * 50 + pool.oligos, DEFAULT_PRIMERS)[1].letters()) == 100


def test_an_adapter_shared_by_many_pools_is_not_their_primer(rng):
    pools = [Pool(rng, 100, 100) for _ in range(5)]
    _, payloads, _ = find([LIGATED + read + turned(LIGATED) for pool in pools for read in pool.reads(2)])
    assert [pool.exact(payloads.letters()) for pool in pools] == [200] * 5


def test_a_pool_that_begins_after_the_sample(rng):
    early, late = Pool(rng, 100, 60), Pool(rng, 100, 60)
    reads = early.oligos * 50 + late.oligos * 5
    layouts, payloads, _ = find(reads)
    assert described(layouts) == designed(early, late)
    assert late.exact(payloads.letters()) == 500
    assert find(reads, primers_of(late))[1].letters() == late.payloads * 5


def test_a_pool_behind_a_large_file_of_foreign_reads(rng):
    pool = Pool(rng, 100, 60)
    genome = random_letters(rng, 5386)
    foreign = [genome[start : start + 100] for start in rng.integers(0, 5000, 5000)]
    layouts, payloads, _ = find(foreign + pool.oligos * 5)
    assert (described(layouts), pool.exact(payloads.letters())) == (designed(pool), 500)


@pytest.mark.parametrize(("share", "length", "rate"), [(0.4, 90, 0.003), (0.9, 140, 0.003), (0.7, 90, 0.05)])
def test_primers_are_found_beside_a_dominant_byproduct(rng, share, length, rate):
    pool = Pool(rng, 150)
    byproduct = Pool(rng, 1, length, (pool.forward, pool.reverse))
    reads = pool.reads(2, rate) + byproduct.reads(int(300 * share / (1 - share)), rate)
    layouts, _, _ = find(list(rng.permutation(reads)))
    assert {layouts[0].primers.forward, layouts[0].primers.reverse} == {pool.forward, pool.reverse}
    assert abs(layouts[0].length - 152) <= 1


@pytest.mark.parametrize("one_strand", [True, False])
@pytest.mark.parametrize("cycle", [0, 4, 10, 18, 19, 20, 23])
def test_primers_are_found_despite_a_failed_cycle(rng, cycle, one_strand):
    pool = Pool(rng, 150)
    reads = pool.oligos * 2 if one_strand else pool.reads(2)
    layouts, payloads, _ = find([read[:cycle] + "N" + read[cycle + 1 :] for read in reads])
    known = {each[4:-4] for payload in pool.payloads for each in (payload, turned(payload))}
    assert [each.length for each in layouts] == [152]
    assert sum(payload[4:-4] in known for payload in payloads.letters()) == 300


def test_absent_primers_are_an_error_and_no_reads_are_not(rng):
    with pytest.raises(InputError, match="not in these 500 reads"):
        find(Pool(rng, 500).oligos, DEFAULT_PRIMERS)
    assert find([], DEFAULT_PRIMERS)[0] == []


def test_threads_change_nothing_and_pass_errors_on(rng):
    reads = Pool(rng, 200, 60, SHIPPED).reads(3, 0.1) * 12
    assert find(reads, threads=2)[1].letters() == find(reads)[1].letters()

    def failing():
        yield Reads.of(reads)
        raise InputError("damaged")

    with pytest.raises(InputError, match="damaged"):
        list(find_payloads(failing(), None, tally=Counter(), threads=2)[1])


@pytest.mark.parametrize(
    ("name", "before", "after", "share"),
    [
        ("illumina-merged/reads.fastq.gz", 20, 20, 0.99),
        ("nanopore-raw/reads.fastq.gz", 33, 34, 0.95),
        ("nanopore-2019/reads.fasta.gz", 25, 25, 0.9),
    ],
)
def test_real_primers_are_discovered(real_data, name, before, after, share):
    path, tally = real_data / name, Counter()
    oligo = read_sequences(path.with_name("references.fasta.gz"))[1].letters()[0]
    (layout,), stream = find_payloads(read_batches([path], tally=tally), None, tally=tally)
    closed = sum(np.count_nonzero(batch.flags & (OPEN_START | OPEN_END) == 0) for batch in stream)
    inner = {layout.primers.forward[-before:], layout.primers.reverse[-before:]}
    assert inner == {oligo[:before], turned(oligo[-after:])[-before:]}
    assert layout.length == len(oligo) - before - after
    assert closed >= share * sum(fates.read_fates(tally).values())


def test_a_rare_pool_with_other_primers_is_found_when_it_comes_in_small_later_batches(rng):
    common, rare = Pool(rng, 100), Pool(rng, 100)
    trimmer, found = Trimmer(None, Counter()), []
    list(trimmer.payloads([Reads.of(common.reads(5))]))
    for _ in range(8):
        found += trimmer.payloads([Reads.of(common.reads(5) + rare.reads(1)[:25])])
    assert len(trimmer.layouts) == 2 and rare.exact(Reads.join(found).letters()) >= 125
