import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from dnacodec.core.batches import OPEN_END, OPEN_START, Reads, reverse_complement, to_letters
from dnacodec.decoding.account import seed_index
from dnacodec.decoding.account.assignment import Design
from dnacodec.decoding.account.counts import Account
from dnacodec.decoding.account.overlap import DELETED, INSERTED, KINDS, UNREAD


def random_oligos(rng, lengths):
    return [rng.integers(4, size=length, dtype=np.uint8) for length in lengths]


def noisy(rng, oligo, substitution, insertion, deletion):
    draw = rng.random(len(oligo))
    changed = np.where(draw < substitution, (oligo + rng.integers(1, 4, len(oligo))) % 4, oligo)
    pairs = np.column_stack([rng.integers(4, size=len(oligo)), changed]).astype(np.uint8)
    return pairs[np.column_stack([rng.random(len(oligo)) < insertion, draw < 1 - deletion])]


def either_way(rng, reads):
    flips = rng.random(len(reads)) < 0.5
    return Reads.of(reads).take(np.arange(len(reads)), flips), flips


def edited(oligo, edits):
    pieces = [[base] for base in oligo] + [[]]
    for edit in edits[::-1]:
        place, kind = divmod(edit, KINDS)
        if INSERTED <= kind < UNREAD:
            pieces[place].insert(0, kind - INSERTED)
        else:
            pieces[place] = [] if kind == DELETED else [min(kind, 4)]
    return [base for piece in pieces for base in piece]


@pytest.mark.parametrize("entries", [1 << 24, 1 << 13])
def test_reads_of_mixed_lengths_get_their_oligo_and_the_fewest_edits(entries, monkeypatch):
    monkeypatch.setattr(seed_index, "_MOST_ENTRIES", entries)
    rng = np.random.default_rng(0)
    oligos = random_oligos(rng, rng.integers(70, 250, 150))
    origins = rng.integers(len(oligos), size=600)
    copies = [noisy(rng, oligos[origin], 0.02, 0.02, 0.02) for origin in origins]
    reads, flips = either_way(rng, copies)
    assigned = Design.of([Reads.of(oligos)]).assign(reads)
    assert (assigned.oligos == origins).mean() > 0.995
    for row in np.flatnonzero(assigned.oligos >= 0):
        oligo, edits = oligos[origins[row]], assigned.edits[assigned.edit_rows == row]
        assert assigned.flipped[row] == flips[row]
        if assigned.stops[row] - assigned.starts[row] == len(oligo):
            assert edited(oligo, edits) == copies[row].tolist()
            assert len(edits) == Levenshtein.distance(to_letters(oligo), to_letters(copies[row]))


def test_near_identical_oligos_are_told_apart_as_brute_force_does():
    rng = np.random.default_rng(1)
    oligos = np.tile(rng.integers(4, size=120, dtype=np.uint8), (1500, 1))
    for oligo in oligos:
        oligo[rng.choice(120, 3, replace=False)] ^= rng.integers(1, 4, 3, dtype=np.uint8)
    copies = [noisy(rng, oligo, 0.005, 0.002, 0.005) for oligo in oligos[:150]]
    assigned = Design.of([Reads.of(oligos)]).assign(either_way(rng, copies)[0])
    letters = [to_letters(oligo) for oligo in oligos]
    nearest = [min(Levenshtein.distance(to_letters(copy), each) for each in letters) for copy in copies]
    assert (assigned.oligos >= 0).all()
    assert (assigned.counts == nearest).mean() > 0.97


def test_reads_of_equal_oligos_are_dealt_evenly():
    oligo = random_oligos(np.random.default_rng(2), [100])[0]
    account = Account(Design.of([Reads.of([oligo] * 3)]))
    account.add(Reads.of([oligo] * 600))
    assert account.tied == 600
    assert account.depths.min() > 150


@pytest.mark.parametrize("flags", [0, OPEN_START | OPEN_END])
def test_a_piece_counts_only_where_it_lies(flags):
    rng = np.random.default_rng(3)
    oligos = random_oligos(rng, [150] * 50)
    pieces = Reads.of([reverse_complement(oligo[30:90]) for oligo in oligos])
    pieces.flags[:] = flags
    account = Account(Design.of([Reads.of(oligos)]))
    account.add(pieces)
    assert account.pool(0).by_position()["agreement"].tolist() == [0] * 30 + [50] * 60 + [0] * 60
    assert account.pool(0).rates() == {"substitution": 0, "insertion": 0, "deletion": 0}


def test_filler_and_n_are_no_errors():
    rng = np.random.default_rng(4)
    oligos = random_oligos(rng, [100] * 40)
    reads = np.hstack([random_oligos(rng, [2] * 40), oligos, random_oligos(rng, [3] * 40)])
    reads[:, 52] = 4
    account = Account(Design.of([Reads.of(oligos)], flanked=True))
    account.add(Reads.of(reads))
    counts = account.pool(0).by_position()
    assert counts["unread"].tolist() == [0] * 50 + [40] + [0] * 49
    assert (counts["agreement"] + counts["unread"] == 40).all()
    assert not counts["insertion"].any()


def test_two_pools_and_foreign_reads_are_counted_in_batches():
    rng = np.random.default_rng(5)
    pools, rates = [random_oligos(rng, [150] * 100), random_oligos(rng, [110] * 50)], (0.026, 0.008, 0.02)
    origins = [rng.integers(80, size=1500), rng.integers(50, size=700)]
    copies = [
        noisy(rng, pool[row], *rates) for pool, rows in zip(pools, origins, strict=True) for row in rows
    ]
    reads = either_way(rng, copies + random_oligos(rng, rng.integers(0, 200, 500)))[0]
    account = Account(Design.of([Reads.of(pool) for pool in pools]))
    for start in range(0, len(reads), 900):
        account.add(reads.part(start, start + 900))
    assert account.unexplained == 500
    for number, pool in enumerate(pools):
        counts = account.pool(number)
        assert counts.depths.tolist() == np.bincount(origins[number], minlength=len(pool)).tolist()
        assert list(counts.rates().values()) == pytest.approx(rates, rel=0.15)
        assert len(counts.by_position()["covered"]) == len(pool[0])
    assert account.pool(0).dropout == 0.2


def test_the_substitution_matrix_is_in_the_oligos_direction():
    oligos = np.array(random_oligos(np.random.default_rng(6), [100] * 20))
    oligos[:, 49:52] = 1, 0, 1
    reads = oligos.copy()
    reads[:, 50] = 2
    account = Account(Design.of([Reads.of(oligos)]))
    account.add(Reads.of(reverse_complement(reads)))
    matrix = account.pool(0).substitution_matrix
    assert matrix[0, 2] == matrix.sum() - matrix.trace() == 20


def test_nothing_to_count_gives_no_rates():
    for oligos, reads in ((["ACGT" * 10], []), ([], ["ACGT" * 10]), (["ACGT" * 10], ["", "N" * 40])):
        account = Account(Design.of([Reads.of(oligos)]))
        account.add(Reads.of(reads))
        assert account.pool(0).rates() is None
        assert account.unexplained == len(reads)
