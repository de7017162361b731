"""The peers' outer decoders on strands with known faults."""

import numpy as np
import pytest

from dnacodec.formats.dna_fountain.droplets import (
    Droplets,
    candidate_seeds,
    degree_table,
    droplets_of,
    payloads_of,
    take,
)
from dnacodec.formats.dna_fountain.elimination import solve
from dnacodec.formats.dna_fountain.rival_files import rival_odds
from dnacodec.formats.peers.hashless_format import Expected
from dnacodec.formats.peers.placement import Placement
from dnacodec.formats.spec import load_codec
from dnacodec.formats.strands import Strands

RS = {"name": "dna-rs", "n": 60, "k": 40}
FOUNTAIN = {"name": "dna-fountain", "size": 16, "rs": 1, "chunks": 100, "stop": 170, "gc": 0.5, "run": 6}


class Pool:
    def __init__(self, rng, spec, size):
        self.rng, self.content, self.codec = rng, rng.bytes(size), load_codec(spec)
        self.indices, self.strands = self.codec.write(self.content)

    def decode(self, rows, wrong=(), doubtful=(), **keys):
        codec, count = self.codec.model_copy(update=keys), int(self.indices.max()) + 1
        reader = codec.reader()(codec, Expected(), Placement(0, 0, count, count))
        payloads, evidence = reader.payloads(self.strands), np.full(len(self.strands), 12, np.float32)
        payloads[list(wrong)] ^= self.rng.integers(1, 64, payloads[list(wrong)].shape, np.uint8)
        evidence[list(doubtful)] = 0
        strands = Strands(self.indices, payloads, evidence, np.empty((len(payloads), 0)), evidence)
        return reader.decode_outer(strands.take(np.array(rows)), 1)

    def confirms(self, *arguments, **keys):
        assembly = self.decode(*arguments, **keys)
        assert not assembly.complete or assembly.entries[0].stored == self.content
        return assembly.complete


def test_reed_solomon_pays_two_strands_for_an_error_and_one_for_a_doubt(rng):
    pool = Pool(rng, RS, 800)
    assert pool.confirms(range(60), wrong=range(20, 29))
    assert not pool.confirms(range(60), wrong=range(20, 36))
    assert pool.confirms(range(60), wrong=range(20, 36), doubtful=range(20, 36))


def test_reed_solomon_confirms_nothing_without_a_spare_strand(rng):
    pool = Pool(rng, RS, 800)
    assert pool.confirms(range(5, 47))
    assert pool.decode(range(5, 45)).unverified.stored == pool.content
    assert not pool.confirms(range(5, 46), wrong=[9])


def test_every_block_must_be_confirmed(rng):
    pool = Pool(rng, RS, 2400)
    assert len(pool.strands) == 180 and pool.confirms(range(10, 180), wrong=[70, 150])
    assert not pool.confirms(range(160)) and not pool.confirms(range(120))


def test_a_wrong_droplet_costs_one_spare_however_sure_it_seemed(rng):
    assert Pool(rng, FOUNTAIN, 1600).confirms(range(170), wrong=range(0, 160, 4))


def test_errors_that_are_alike_are_found_from_their_doubt(rng):
    pool = Pool(rng, FOUNTAIN | {"size": 1, "chunks": 100}, 100)
    assert pool.confirms(range(170), wrong=range(0, 160, 8), doubtful=range(0, 160, 8))


def test_a_chunk_that_one_droplet_alone_holds_is_not_confirmed(rng):
    pool = Pool(rng, FOUNTAIN, 1600)
    droplets = droplets_of(candidate_seeds(5000)[pool.indices], degree_table(100, 0.1, 0.05), 3)
    holders = np.searchsorted(droplets.offsets, np.flatnonzero(droplets.members == 7), side="right") - 1
    rows = np.setdiff1d(range(170), holders[1:])
    assert "confirms 1 of" in pool.decode(rows).doubt and pool.decode(rows).unverified.stored == pool.content
    assert not pool.confirms(rows, wrong=holders[:1])


def test_a_rival_file_that_explains_the_rejected_droplets_counts_against_ours():
    # Four droplets hold chunk 0 alone, and disagree two against two. Three hold chunk 1.
    droplets, residuals = (
        Droplets(np.array([0, 0, 0, 0, 1, 1, 1], np.int32), np.arange(8)),
        np.zeros((7, 4), np.uint8),
    )
    agreeing = take(droplets, np.arange(2, 7))
    checks, chances = solve(agreeing, residuals[2:], 2).checks, np.full(7, 0.001)
    assert rival_odds(agreeing, residuals[2:], checks, chances[2:], 2) < 1e-7
    residuals[:2, 0] = 3
    assert rival_odds(droplets, residuals, checks, chances, 2) == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(("chunks", "count"), [(30, 28), (30, 34), (60, 75), (200, 900)])
def test_elimination_agrees_with_plain_linear_algebra(rng, chunks, count):
    droplets = droplets_of(rng.integers(1 << 32, size=count), degree_table(chunks, 0.03, 0.5), 3)
    data, pivots, dependent = rng.integers(256, size=(chunks, 5), dtype=np.uint8), {}, 0
    for row, members in enumerate(np.split(droplets.members, droplets.offsets[1:-1])):
        vector, sources = sum(1 << int(member) for member in members), 1 << row
        while vector.bit_length() in pivots:
            vector, sources = (
                a ^ b for a, b in zip((vector, sources), pivots[vector.bit_length()], strict=True)
            )
        if vector:
            pivots[vector.bit_length()] = vector, sources
        else:
            dependent |= sources
    solution = solve(droplets, payloads_of(droplets, data), chunks)
    assert bool(solution.missing) == (len(pivots) < chunks)
    if not solution.missing:
        assert (solution.chunks == data).all() and solution.spare == count - chunks
        assert solution.checks.any(axis=1).tolist() == [bool(dependent >> row & 1) for row in range(count)]
