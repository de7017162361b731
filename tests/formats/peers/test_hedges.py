import hashlib

import numpy as np
import pytest

import dnacodec
from dnacodec.channels.fitting import log_likelihoods
from dnacodec.core.batches import Reads, to_bases, to_letters
from dnacodec.formats.hedges import inner_code, outer_code
from dnacodec.formats.hedges.reader import HedgesFormat
from dnacodec.formats.hedges.writer import spell_packets
from dnacodec.formats.native.inner.protocol import Attempt
from dnacodec.formats.protocol import Expected
from dnacodec.formats.spec import load_codec
from tests.formats.peers import tree_pools as pools

SHORT = {"name": "hedges", "rate": 1, "length": 64}
PACKET = 223 * 8


def hedges(**keys):
    return load_codec(SHORT | keys)


def read(content, expected=None):
    return HedgesFormat.exact(hedges(), expected or Expected(), hedges().write(content)[1])


def test_a_known_strand():
    message = np.frombuffer(b"\0\0DNA data storage", np.uint8)[None]
    assert to_letters(inner_code.spell(hedges(length=110), message)[0]) == (
        "CGCTTATCGATGTGGGATTGCGATAAGGCCGACCATGTGTGCTTTCTCAGGGCAATAGAATGGCGAGCCTTACGCAGACGCCTAGAATCAGGTGAGGCCAGTCAAGAAGC"
    )


def test_the_public_design_is_read_and_rebuilt(real_data):
    design, codec = pools.eth_design(real_data, "hedges"), hedges(length=110)
    reader, strands = HedgesFormat.exact(codec, Expected(), design)
    content = pools.confirmed(reader.decode_outer(strands, 1))
    assert hashlib.sha256(content).hexdigest() == pools.FILE_17408
    assert np.array_equal(codec.write(content)[1], design)


def plainly_spelt(codec, message):
    """The format's definition, on strings."""
    pattern = {1: "21", 2: "21111", 3: "1", 4: "110", 5: "10", 6: "100"}[codec.rate]
    primer, bits = len(codec.left_primer), "".join(f"{byte:08b}" for byte in message) + "0" * 16
    text, used, salt, place, salted = "ACGT" * 8 + codec.left_primer, 0, 0, primer, None
    while used < len(bits):
        width = int(pattern[place % len(pattern)])
        value, free = int("0" + bits[used : used + width].ljust(width, "0"), 2), salted and place >= salted
        word = (place % 1024 << 32) + (int("0" + bits[:used][-8:], 2) << 24) + (salt if free else 0)
        word = (3935559000370003845 * word + 2691343689449507681) % 2**64
        for shift in (21, -37, 4, 0, -20, 41, -5):
            mixed = word ^ (word >> shift if shift > 0 else word << -shift)
            word = (mixed if shift else word * 4768777513237032717) % 2**64
        strong = sum(base in "GC" for base in text[1 - codec.window :])
        allowed = "AT" if strong >= codec.gc_high else "CG" if strong <= codec.gc_low else "ACGT"
        allowed = allowed.replace(text[-1], "") if len(set(text[-codec.run :])) == 1 else allowed
        allowed = allowed if codec.window else "ACGT"
        text += allowed[(word + value) % len(allowed)]
        salt = salt if free else 2 * salt % 2**24 ^ value
        used, place = used + width, place + 1
        salted = salted or (used >= 16 and place + primer)
    return (text[32 + primer :] + "AGCTATGCGATCTCGAGTCATGCACT")[: codec.length]


@pytest.mark.parametrize("rate", range(1, 7))
@pytest.mark.parametrize(
    "keys", [{}, {"left_primer": "GATTTT", "window": 9, "gc_high": 6, "gc_low": 2, "run": 2}, {"window": 0}]
)
def test_every_rate_follows_the_definition_and_reads_back_through_noise(rate, keys, rng):
    codec = hedges(rate=rate, length=143, **keys)
    messages = rng.integers(255, size=(6, 2 + codec.payload_bytes), dtype=np.uint8)
    strands = inner_code.spell(codec, messages)
    assert Reads.of(strands).letters() == [plainly_spelt(codec, row) for row in messages.tolist()]
    clusters, reader = pools.clusters_of(strands, 6, 0.1, rng), HedgesFormat.reading(codec, Expected(), 0)
    found = reader.decode_inner(clusters, pools.model_of(0.1), Attempt(1)).strands
    assert np.mean(found.payloads == messages[:, 2:]) > 0.95


def test_the_odds_of_each_choice_are_those_of_brute_force(rng):
    length, model = 14, pools.model_of(0.2)
    rules = inner_code.rules_of(hedges(rate=3))._replace(coded=length, salted_from=0)
    values = (np.arange(1 << length)[:, None] >> np.arange(length) & 1).astype(np.uint8)
    inner_code._spell(rules, values, strands := np.empty_like(values))
    clusters = pools.clusters_of(strands[rng.integers(len(strands), size=4)], 1, 0.2, rng)
    paths = inner_code.CODE.search(rules, length, clusters, model, prefixes=4096, nodes=8192, margin=40)
    for row in range(len(clusters)):
        odds = np.exp2(log_likelihoods(strands, clusters.reads.take(np.full(len(strands), row)), model))
        assert paths.value_doubts[row] == pytest.approx(
            odds @ (values != paths.values[row]) / odds.sum(), abs=0.03
        )
        assert paths.base_doubts[row] == pytest.approx(
            odds @ (strands != paths.strands[row]) / odds.sum(), abs=0.03
        )
    assert paths.value_doubts.max() > 0.2


def test_foreign_reads_give_no_strand(rng):
    clusters = pools.clusters_of(rng.integers(4, size=(100, 64), dtype=np.uint8), 2, 0.01, rng)
    found = HedgesFormat.reading(hedges(), Expected(), 0).decode_inner(
        clusters, pools.model_of(0.01), Attempt(1)
    )
    assert not found.strands.verified_count()


def test_the_generator_and_the_limits_of_a_word(rng):
    data = np.zeros((223, 1), np.uint8)
    data[-1] = 1
    assert outer_code.with_parity(data)[222:226, 0].tolist() == [1, 104, 49, 175]
    word = outer_code.with_parity(rng.integers(256, size=(223, 1), dtype=np.uint8))[:, 0]
    for missing, flagged, hidden, right in [
        (32, 0, 0, True),
        (10, 0, 11, True),
        (0, 24, 0, True),
        (33, 0, 0, False),
    ]:
        places, doubts, received = rng.permutation(255), np.full(255, 1e-3), word.copy()
        received[places[: missing + flagged + hidden]] ^= 0x5A
        doubts[places[:missing]], doubts[places[missing : missing + flagged]] = 1, 0.4
        decoded, risk = outer_code.decode_word(received, doubts, 1e-12)
        assert np.array_equal(decoded, word) == right
        assert (risk < 1e-6) == (missing < 32)


@pytest.mark.parametrize("end", [b"", b"a", b"\xff", b"\xfe", b"\xff\xfe", b"\xff" * 9])
@pytest.mark.parametrize("size", [0, PACKET])
def test_no_end_of_a_file_is_taken_for_padding(end, size, rng):
    content = rng.bytes(max(0, size - len(end))) + end
    reader, strands = read(content)
    assert pools.confirmed(reader.decode_outer(strands, 1)) == content


def test_a_file_whose_last_packet_may_be_lost_needs_its_size(rng):
    content = rng.bytes(PACKET - 1) + b"a"
    for expected, given in ((Expected(), None), (Expected(size=PACKET), content)):
        reader, strands = HedgesFormat.exact(hedges(), expected, spell_packets(hedges(), content)[1])
        assert pools.confirmed(assembly := reader.decode_outer(strands, 1)) == given
        assert given or "later packets may be missing" in assembly.doubt


def test_a_wrong_size_is_refused(rng):
    reader, strands = read(rng.bytes(899) + b"a", Expected(size=901))
    assert "holds 900 bytes" in reader.decode_outer(strands, 1).misfit


def test_look_alike_strands_that_went_missing_are_guessed_but_others_are_not(rng):
    for middle, back in ((bytes(600), True), (rng.bytes(600), False)):
        reader, strands = read(content := rng.bytes(400) + middle)
        lost = (strands.indices > 55) & (strands.indices < 223) & (strands.indices % 50 != 10)
        assert pools.confirmed(reader.decode_outer(strands.take(~lost), 1)) == (content if back else None)


def test_primers_that_are_discovered_may_swallow_the_shared_head(tmp_path, rng):
    codec, content = hedges(rate=4, length=120), rng.bytes(900)
    left, right = to_bases(codec.left_primer), to_bases("TAGTGAGTGCGATTAAGCGTGTT")
    oligos = np.array([np.concatenate([left, strand, right]) for strand in codec.write(content)[1]])
    reads = pools.clusters_of(oligos, 4, 0.01, rng).reads
    reads = reads.take(rng.permutation(len(reads)), rng.random(len(reads)) < 0.5)
    assert pools.decoded(tmp_path, reads, codec=codec)[0] == content


def test_two_versions_in_equal_parts_are_not_blended(tmp_path, rng):
    """The strands are long, so that the change is near the salted start of none and rewrites only a few bases."""
    codec = hedges(rate=2, length=300)
    one = rng.integers(255, size=(1, 223, codec.payload_bytes), dtype=np.uint8)
    other = one.copy()
    other[:, 18, 6] ^= 1
    strands = np.vstack([codec.write(each.tobytes()[:-9])[1] for each in (one, other)])
    with pytest.raises(dnacodec.DnacodecError, match="two versions"):
        pools.decoded(tmp_path, pools.clusters_of(strands, 4, 0.002, rng).reads, codec=codec)


@pytest.mark.parametrize(("rate", "length"), [(1, 110), (3, 151), (6, 170)])
def test_a_glance_finds_the_rate_and_the_length(rate, length, rng):
    strands = hedges(rate=rate, length=length).write(rng.bytes(600))[1][:12]
    assert pools.best_keys(load_codec("hedges"), pools.survey_of(strands, rng)) == {
        "rate": rate,
        "length": length,
    }


def test_an_unknown_primer_is_replaced_by_one_that_gives_the_same_strands(rng):
    content = rng.bytes(3000)
    strands = hedges(rate=2, length=100, left_primer="GATTACAGGCTTAGCATGGC").write(content)[1]
    keys = pools.best_keys(load_codec("hedges"), pools.survey_of(strands[::13], rng, thorough=True))
    assert len(keys["left_primer"]) == 20
    assert (hedges(**keys).write(content)[1] == strands).all(axis=1).mean() > 0.95


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"length": 20}, "hold no data"),
        ({"window": 0, "run": 3}, "leave out run"),
        ({"gc_low": 8}, "not below"),
    ],
)
def test_senseless_parameters_are_refused(keys, words):
    with pytest.raises(dnacodec.InputError, match=words):
        hedges(**keys)


def test_a_file_beyond_the_last_packet_number_is_refused():
    with pytest.raises(dnacodec.InputError, match="1,541,375 that HEDGES can number"):
        load_codec("hedges").strand_count(2_000_000)
