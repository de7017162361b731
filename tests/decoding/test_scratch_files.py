from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from dnacodec.core.arrays import Spool, save_arrays, stored_arrays
from dnacodec.core.batches import NO_QUALITY, UNKNOWN, Reads
from dnacodec.decoding.store.packed_reads import PackedReads
from dnacodec.decoding.store.scratch_files import ClusterFile, PayloadPart, write_payloads
from dnacodec.reads.clustering.linking import cluster_reads, group_reads
from tests.pipeline.lab import sequence
from tests.reads.simulated import random_letters


def test_a_byte_keeps_a_base_and_its_quality():
    scores = np.repeat(np.array([0, 1, 40, 61, 62, 93, NO_QUALITY], np.uint8), 5)
    reads = replace(Reads.of(["ACGTN"] * 7), qualities=scores, flags=np.arange(7, dtype=np.uint8))
    back = PackedReads.of(reads).unpacked()
    assert back.letters() == reads.letters() and back.flags.tolist() == list(range(7))
    assert back.qualities[back.bases != UNKNOWN][::4].tolist() == [0, 1, 40, 61, 61, 61, NO_QUALITY]
    assert not len(PackedReads.of(Reads.of(["ACGTN"])).unpacked().qualities)


@pytest.mark.parametrize(("room", "written"), [(0, True), (900, True), (10**6, False)])
def test_a_spool_is_written_only_when_it_is_full(tmp_path, rng, room, written):
    arrays = [rng.random(100), np.empty((0, 3), np.int8), rng.integers(9, size=(7, 3)), np.array([True])]
    save_arrays(spool := Spool(tmp_path / "spool", room), iter(arrays))
    assert spool.path.exists() == written
    for _ in ("as it is", "spilt"):
        for array, column in zip(arrays, stored_arrays(spool), strict=True):
            assert np.array_equal(column.read(), array) and np.array_equal(column.read(2, 5), array[2:5])
        spool.spill()


@pytest.mark.parametrize("room", [0, 10**7])
def test_stored_clusters_are_those_of_the_reads_in_memory(tmp_path, rng, room):
    texts = sequence(
        rng, [random_letters(rng, 60) + "N" + random_letters(rng, 60) for _ in range(60)], 5, 0.02
    )
    reads = Reads.of(rng.permutation(texts).tolist())
    reads = replace(
        reads, qualities=rng.integers(1, 50, len(reads.bases), np.uint8) * (reads.bases != UNKNOWN)
    )
    payloads, seen = Spool(tmp_path / "payloads", room), Counter()
    write_payloads([reads.part(0, 100), reads.part(100, 300)], payloads, oriented=False, threads=2)
    for number in range(2):
        part, target = PayloadPart(payloads, number, 2), Spool(tmp_path / "clusters", room)
        groups, bare = group_reads(part.reads(with_qualities=False))
        part.write_clusters(bare, groups.arrangement(), target, np.zeros(len(bare), bool))
        expected, file = cluster_reads(part.reads()), ClusterFile(target)
        rows = rng.permutation(len(file))[:9]
        for ours, theirs in ((file.read(0, len(file)), expected), (file.take(rows), expected.take(rows))):
            assert np.array_equal(ours.bounds, theirs.bounds)
            assert all(map(np.array_equal, vars(ours.reads).values(), vars(theirs.reads).values()))
        seen.update(part.reads().letters())
    assert seen == Counter(texts)
