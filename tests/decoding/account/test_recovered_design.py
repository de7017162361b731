import pytest

import dnacodec
from dnacodec.core.batches import Reads
from dnacodec.decoding.account.recovered_design import recovered_design
from dnacodec.decoding.driver import scratch_driver
from dnacodec.decoding.settings import DecodeSettings, given_codec
from dnacodec.decoding.trim import Trimming
from dnacodec.reads.files.sources import read_sequences
from dnacodec.reads.primers import shipped_primers
from tests.pipeline.lab import oligos_in, write_reads


@pytest.mark.parametrize(
    ("codec", "kept"),
    [
        (None, 0.94),
        ({"name": "dna-rs", "n": 80, "k": 60}, 0.9),
    ],
    ids=["ours", "dna-rs"],
)
def test_a_recovered_pool_gives_the_oligos_that_were_ordered(rng, tmp_path, codec, kept):
    (tmp_path / "file").write_bytes(rng.bytes(1200))
    chosen, pair = dnacodec.PoolSettings(primers="default"), shipped_primers()["default"]
    dnacodec.encode(tmp_path / "file", tmp_path / "pool.fasta", chosen, codec=codec)
    oligos = oligos_in(tmp_path / "pool.fasta")
    reads = write_reads(rng, tmp_path / "reads.fastq", oligos[: int(kept * len(oligos))] * 3)
    with scratch_driver(DecodeSettings(codec=given_codec(codec)), 1) as driver:
        driver.add(Trimming.of_files(reads, (), "default", False, 1))
        pool = driver.result().pools[0]
    design = recovered_design(pool, pair, 1)
    names, ordered = read_sequences(tmp_path / "pool.fasta")
    inserts = [oligo[len(pair.before) : -len(pair.after)] for oligo in ordered.letters()]
    strands = [insert for name, insert in zip(names, inserts, strict=True) if name.startswith("strand")]
    assert Reads.of(design.bases[design.indices >= 0]).letters() == strands
    assert sorted(Reads.of(design.bases).letters()) == sorted(inserts)
