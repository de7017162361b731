"""Every release reads the stored pools, and writes them again byte for byte."""

import itertools

import pytest

import dnacodec
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.outer.registry import OUTER_CODES
from tests.format import golden_pools
from tests.format.golden_pools import hashes_in, reads_of, sha256

POOLS = golden_pools.load_manifest()
WITH_READS = [name for name, pool in POOLS.items() if pool["channel"]]


def codes_of(name):
    settings = dnacodec.PoolSettings(**POOLS[name]["settings"])
    return settings.inner, settings.outer


def test_every_pair_of_codes_has_golden_reads():
    missing = set(itertools.product(INNER_CODES.entries, OUTER_CODES.entries)) - set(
        map(codes_of, WITH_READS)
    )
    assert not missing, "run python -m tests.format.golden_pools"


@pytest.mark.parametrize("name", WITH_READS)
def test_stored_reads_decode_with_no_flag(tmp_path, name):
    (pool,) = dnacodec.decode(reads_of(name), tmp_path).report["pools"]
    assert hashes_in(tmp_path) == POOLS[name]["files"]
    assert (pool["inner"], pool["outer"]) == codes_of(name)


@pytest.mark.parametrize("name", POOLS)
def test_encoding_gives_the_same_bytes(tmp_path, name):
    pool = POOLS[name]
    if "xz" in pool and pool["xz"] != golden_pools.xz_hash(pool):
        pytest.skip("this liblzma compresses the files differently")
    assert sha256(golden_pools.encode(pool, tmp_path).read_bytes()) == pool["fasta"]


def test_a_pool_of_two_blocks_decodes_from_a_fiftieth_of_its_strands(tmp_path):
    """Its reads would be too large to keep; the test above shows that these are the golden oligos."""
    pool = POOLS["blocks-reed-solomon"]
    records = golden_pools.encode(pool, tmp_path).read_text().split(">")[1:]
    kept = [record for n, record in enumerate(records) if n % 49 == 0 or record.startswith("label")]
    (tmp_path / "reads.fasta").write_text(">" + ">".join(kept))
    (report,) = dnacodec.decode(tmp_path / "reads.fasta", tmp_path / "out").report["pools"]
    assert hashes_in(tmp_path / "out") == pool["files"]
    assert report["total_strands"] > 65536
