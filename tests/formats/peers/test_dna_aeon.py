import hashlib
from dataclasses import replace

import numpy as np
import pytest

import dnacodec
from dnacodec.core.batches import to_letters
from dnacodec.formats.dna_aeon import inner_code, raptor, stream
from dnacodec.formats.dna_aeon.chunk_count import chunk_count
from dnacodec.formats.dna_aeon.chunks import after_header, chunks_of
from dnacodec.formats.dna_aeon.code_book import code_book
from dnacodec.formats.dna_aeon.reader import AeonFormat
from dnacodec.formats.dna_aeon.solving import solved
from dnacodec.formats.dna_aeon.writer import spell_packets
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.protocol import Expected
from dnacodec.formats.spec import load_codec
from tests.formats.peers import tree_pools as pools

ETH = {"gc": [3, 7], "insert_header": False}
HIGH = ETH | {"sync": 12, "chunk_size": 24, "package_redundancy": 0.028, "chunks": 811}
DESIGNS = {
    "aeon_high": (HIGH, 19456, pools.FILE_19456),
    "aeon_medium": (ETH | {"sync": 4, "chunk_size": 20, "package_redundancy": 0.32}, 17408, pools.FILE_17408),
    "aeon_max": (
        ETH | {"sync": 0, "chunk_size": 28, "package_redundancy": 0, "error_detection": "nocode"},
        19456,
        pools.FILE_19456,
    ),
}


def aeon(**keys):
    return load_codec({"name": "dna-aeon"} | keys)


def read(content, written=None, **keys):
    codec = aeon(**written or {})
    return AeonFormat.exact(
        codec.for_reading(len(content)).model_copy(update=keys), Expected(), codec.write(content)[1]
    )


def test_known_values():
    codec = aeon(**ETH, sync=4, chunk_size=6, error_detection="nocode")
    number = np.frombuffer(b"DN", "<u2").astype(int) ^ 0xF9C3
    streams = stream.streams_of(codec, number, np.frombuffer(b"A data", np.uint8)[None])
    assert streams.tobytes().hex() == "444e4120ec646174619d02"
    assert (
        to_letters(inner_code.spell(codec.gc, streams)[0]) == "CACAATGCCGCATCGACATGACTATCACTCTAGCAAACTGTATGTG"
    )
    assert raptor.blocks_for(811) == (811, 53, 12)
    assert raptor.packet_sums(raptor.blocks_for(811), np.array([34233])).members.tolist() == [811, 3, 72]
    assert [code_book(gc).sums[0, 4] for gc in ((3, 7), (4, 6))] == [871_496, 653_896]


def test_the_draws_are_the_mersenne_twisters_and_none_is_redrawn():
    for number in (0, 1, 34233, 65535):
        expected = np.random.RandomState(number).randint(2**32, size=3, dtype=np.uint32) & 0x7FFFFFFF
        assert raptor.draws()[number].tolist() == expected.tolist()
    assert raptor.draws().max() < 0x7FFFFFFF


def test_the_header_holds_the_last_chunks_length_the_crc_and_the_name(rng):
    content = b"123456789" + bytes(
        127 * 2
    )  # The check value of this CRC is 0xF4, and such zeros leave it alone.
    assert (
        chunks_of(aeon(), content, "naïve-né.txt".encode())[0].tobytes()
        == b"\x0b\0\0\0\xf4" + "naïve-n\0".encode()
    )
    chunks = chunks_of(aeon(), content := rng.bytes(1000), b"a")
    assert chunks[0, 4] == stream.crc(np.frombuffer(content, np.uint8)[None], 0x07)[0]
    assert after_header(chunks) == (content, "a", True)


@pytest.mark.parametrize("name", DESIGNS)
def test_the_public_designs_are_read_and_rebuilt(real_data, name):
    (keys, size, sha256), design = DESIGNS[name], pools.eth_design(real_data, name)
    codec = aeon(**keys).for_size(size)
    reader, strands = AeonFormat.exact(codec, Expected(sha256, size), design)
    content = pools.confirmed(reader.decode_outer(strands, 1))
    assert aeon(**keys).strand_count(size) == len(design)
    assert np.array_equal(spell_packets(codec, chunks_of(codec, content), strands.indices), design)


def test_real_reads_give_the_file(real_data, tmp_path):
    reads = pools.eth_lines(real_data, "aeon_high.best-1000.0")[: 20 * 834]
    content = pools.decoded(tmp_path, reads, codec=aeon(**HIGH))[0]
    assert hashlib.sha256(content[:19456]).hexdigest() == pools.FILE_19456


@pytest.mark.parametrize("keys", [{}, {"sync": 0}, {"sync": 5, "error_detection": "nocode", "gc": [5, 5]}])
def test_the_crcs_correct_single_reads_and_refuse_reversed_ones(keys, rng):
    codec = aeon(**keys)
    numbers, strands = codec.write(rng.bytes(600))
    reader = AeonFormat.reading(codec, Expected(), strands.shape[1] - codec.strand_length)
    reads = strands.copy()
    reads[np.arange(len(reads)), rng.integers(strands.shape[1], size=len(reads))] ^= 2
    clusters, model = pools.clusters_of(reads, 1, 0.0, rng), pools.model_of(0.01)
    found = reader.decode_inner(clusters, model, Attempt(1))
    verified, right = found.strands.evidence >= 7, (reader.spell(found.messages) == strands).all(axis=1)
    assert right[verified].all()
    assert keys or verified.mean() > 0.9
    assert np.array_equal(found.strands.indices[right], numbers[right])
    turned = pools.clusters_of(3 - strands[:, ::-1], 3, 0.0, rng)
    assert not reader.decode_inner(turned, model, Attempt(1)).strands.verified_count()


def test_the_crcs_protect_a_payload_of_zeros_too(rng):
    codec, numbers = aeon(), np.arange(40)
    strands = spell_packets(codec, np.zeros((30, 14), np.uint8), numbers)
    reader = AeonFormat.reading(codec, Expected(), strands.shape[1] - codec.strand_length)
    found = reader.decode_inner(
        pools.clusters_of(strands, 2, 0.02, rng), pools.model_of(0.02), Attempt(1)
    ).strands
    assert np.mean((found.evidence > 20) & (found.indices == numbers) & ~found.payloads.any(axis=1)) > 0.85


@pytest.mark.filterwarnings("ignore:even perfect reads")
@pytest.mark.parametrize("size", [5, 43, 140, 701])
@pytest.mark.parametrize("header", [True, False])
def test_small_files_come_back_from_their_smaller_chunks(size, header, rng):
    reader, strands = read(
        content := rng.bytes(size - 1) + b"a", {"insert_header": header, "package_redundancy": 4}
    )
    file = pools.confirmed(reader.decode_outer(strands, 1))
    assert (file if header else file.rstrip(b"\0")) == content


def test_a_pool_is_ordered_and_decoded_with_its_name_and_filler(tmp_path, rng):
    (tmp_path / "a.txt").write_bytes(content := rng.bytes(900))
    dnacodec.encode(tmp_path / "a.txt", tmp_path / "pool.fasta", codec="dna-aeon")
    strands = aeon().write_file("a.txt", content)[1]
    assert (tmp_path / "pool.fasta").read_text().split()[1] == to_letters(strands[0])
    reads = pools.clusters_of(pools.with_filler(strands, 7, rng), 4, 0.04, rng).reads
    file, message = pools.decoded(tmp_path, reads, codec="dna-aeon", size=900)
    assert file == content and "names it 'a.txt'" in message


@pytest.mark.parametrize("header", [True, False])
def test_a_wrong_word_on_the_header_is_refused(header, rng):
    reader, strands = read(rng.bytes(900), {"insert_header": header}, insert_header=not header)
    assert f"do fit insert_header: {str(header).lower()}" in reader.decode_outer(strands, 1).misfit


def test_a_wrong_count_of_chunks_confirms_nothing_and_the_right_one_is_found(rng):
    reader, strands = read(rng.integers(97, 123, 3000, np.uint8).tobytes())
    for chunks in range(reader.chunks - 6, reader.chunks + 7):
        other = replace(reader, codec=reader.codec.model_copy(update={"chunks": chunks}))
        assert other.decode_outer(strands, 1).complete == (chunks == reader.chunks)
    untold = replace(reader, codec=aeon())
    assert untold.fitted(strands) == {"chunks": 216, "insert_header": True, "package_redundancy": 0.402}
    assert chunk_count(strands.indices[:200], strands.payloads[:200]) is None


def test_a_packet_that_no_check_covers_needs_its_own_reads_and_no_strays(rng):
    chunks, numbers = rng.integers(256, size=(200, 14), dtype=np.uint8), rng.permutation(65536)[:260]
    payloads = raptor.encode(chunks, numbers)

    def result(count, doubt, payloads=payloads):
        return solved(200, numbers[:count], payloads[:count], np.full(count, doubt), count)

    count = next(count for count in range(206, 260, 2) if result(count, 1e-9).risk < 1e-6)
    assert np.array_equal(result(count, 1e-9).chunks, chunks)
    assert "no spare strand confirms" in result(count, 1e-4).doubt and result(count, 1e-4).risk > 1e-6
    sparse = chunks * (np.arange(200) < 150)[:, None]
    zeros = raptor.encode(sparse, numbers)
    assert result(count, 2e-4, zeros).risk < result(count, 2e-4).risk / 10
    for row in range(
        0, count, 19
    ):  # Not even a wrong packet that no check covers may pass on the zeros' word.
        (wrong := zeros.copy())[row, 3] ^= 1
        outcome = result(count, 2e-4, wrong)
        assert outcome.risk > 1e-6 or np.array_equal(outcome.chunks, sparse)
    stray = payloads.copy()
    stray[count] = rng.integers(256, size=14)
    assert result(count + 1, 1e-9, stray).risk > 1e-6
    assert np.array_equal(result(260, 1e-9, stray).chunks, chunks) and result(260, 1e-9, stray).risk < 1e-6


def test_a_lone_read_is_never_sure(rng):
    reader, strands = read(rng.bytes(900))
    assert reader.weighed(strands.take(np.arange(2)), np.array([1, 4])).evidence.tolist() == [12, 48]


@pytest.mark.parametrize(
    "keys",
    [
        {"sync": 2, "chunk_size": 14, "error_detection": "crc", "gc": (4, 6)},
        {"sync": 0, "chunk_size": 20, "error_detection": "crc", "gc": (3, 7)},
        {"sync": 7, "chunk_size": 19, "error_detection": "nocode", "gc": (2, 6)},
        {"sync": 0, "chunk_size": 28, "error_detection": "nocode", "gc": (3, 7)},
    ],
)
def test_the_strands_show_their_parameters(keys, rng):
    strands = aeon(**keys).write(rng.bytes(2000))[1][:120]
    assert pools.best_keys(aeon(), pools.survey_of(strands, rng, thorough=True)) == keys


def test_what_the_format_cannot_hold_is_refused():
    for attempt, words in [
        (lambda: aeon().strand_count(2_000_000), "can number 65,536"),
        (lambda: aeon().write(b""), "empty file"),
        (lambda: aeon().write(b"abc"), "too small for a header"),
        (lambda: aeon(gc=[40, 60]), "in a word of 10"),
        (lambda: AeonFormat.completed(aeon(), None), "give chunks, or --size"),
    ]:
        with pytest.raises(dnacodec.InputError, match=words):
            attempt()
