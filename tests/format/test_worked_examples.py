"""The examples of docs/reference/format.md are the encoder's, and its way from reads to files works."""

import re
from collections import Counter
from contextlib import suppress
from functools import reduce
from operator import xor

import numpy as np
import pytest
from Bio.Seq import reverse_complement
from rapidfuzz.distance import Levenshtein

import dnacodec
from dnacodec.codes.constraints import Constraints
from dnacodec.codes.tree import TreeCode
from dnacodec.core.batches import to_letters
from dnacodec.core.bundle import bundled
from dnacodec.reads.primers import shipped_primers
from tests.format.spec_reader import (
    LABEL_FIELDS,
    LABEL_SEED,
    ORDER,
    draw,
    field_tables,
    read_label,
    read_pool,
    read_strand,
    read_tree,
)

PAGE = bundled("docs/reference/format.md").read_text()
SHOWN = dict(re.findall(r"(?m)^(\w+_\d) +([ACGT]{80})$", PAGE))
LABEL = read_label(SHOWN["label_0"])
PAYLOADS = dict(read_strand(strand, LABEL) for name, strand in SHOWN.items() if name != "label_0")


def table(header):
    lines = PAGE.partition(f"\n| {header} |")[2].partition("\n\n")[0].splitlines()[2:]
    assert lines
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]


def test_the_steps_of_the_tree_code_spell_the_encoders_strand():
    code, message = TreeCode(12, 14, Constraints(2, 40, 60), 50), "11000000110111"
    strand = to_letters(code.encode(np.array([list(map(int, message))], np.uint8))[0])
    assert f"`{message}` as `{strand}`" in PAGE and f"tail = {code.tail}," in PAGE
    state, used = draw(50, 0), 0
    for (i, due, to_come, allowed, shown, turn, bits, base), true in zip(
        table("i | `due`"), strand, strict=True
    ):
        bits = bits.replace("none", "")
        value = int(bits or "0", 2)
        assert int(due) == min(6 + 8 * (int(i) + 1) // 9, 2 * (int(i) + 1), 14)
        assert int(to_come) == (11 - int(i)) // 2
        assert (int(shown, 16), int(turn)) == (state, (state >> 32) * len(allowed) >> 32)
        assert bits == message[used : used + min(int(due) - used, len(allowed) // 2)]
        assert base == true == allowed[(int(turn) + value) % len(allowed)]
        state, used = draw(state, value), used + len(bits)


def test_the_pool_is_the_one_that_the_encoder_writes(tmp_path):
    (tmp_path / "hi.txt").write_bytes(b"Hello, DNA\n")
    settings = dnacodec.PoolSettings(length=80, inner_rate=1.2, outer_rate=0.7, primers="none")
    dnacodec.encode(tmp_path / "hi.txt", tmp_path / "pool.fasta", settings, threads=1)
    written = re.findall(r">(\w+)\n(\w+)", (tmp_path / "pool.fasta").read_text())
    assert len(SHOWN) == 9 and SHOWN.items() <= set(written)
    assert {int(index): bytes.fromhex(text) for index, text in table("Index")} == PAYLOADS
    entry = "".join(text for text, _ in table("Bytes | Meaning"))
    assert bytes.fromhex(entry) == b"".join(PAYLOADS[index] for index in range(5))


def test_the_label_has_the_bits_shown():
    seed = LABEL_SEED + 4 * 80 + 2
    message, fields = read_tree(SHOWN["label_0"], 104, 2, 0, 100, seed), table("Field | Bits")
    assert f"0x{seed:X})" in PAGE and f"`{message:026X}`" in PAGE
    assert "".join(bits for _, bits, _ in fields) == f"{message:0104b}"
    assert [len(bits) for _, bits, _ in fields] == list(LABEL_FIELDS.values())


def test_the_address_and_the_whitening_give_the_strands_message():
    x = 5
    for n, k, product, shifted in table("n | k"):
        key = draw(LABEL.seed, int(n))
        multiplied = (x * (key | 1) + (key >> 32)) % 16
        x = multiplied ^ multiplied >> 2
        assert (int(k, 16), int(product), int(shifted)) == (key, multiplied, x)
    key = draw(draw(LABEL.seed, 4), x)
    mask = int.from_bytes(bytes(draw(key, j // 8) >> 8 * (j % 8) & 255 for j in range(12)))
    message = x << 96 | mask ^ int.from_bytes(PAYLOADS[5])
    assert message == read_tree(SHOWN["strand_5"], 100, 4, 40, 60, 0xE6A2)
    assert all(f"`{text}`" in PAGE for text in (f"{key:016X}", f"{mask:024X}", f"{message:025X}"))


def test_the_weights_give_the_parity():
    (powers, log), rows = field_tables(), [[int(cell, 16) for cell in row] for row in table("i | Word")]
    for i, word, weight, product in rows:
        assert word == int.from_bytes(PAYLOADS[i][:2], "little")
        assert weight == powers[sum(log[5 ^ j] - log[i ^ j] for j in range(5) if j != i) % ORDER]
        assert product == powers[(log[word] + log[weight]) % ORDER]
    total = reduce(xor, (row[3] for row in rows))
    assert total == int.from_bytes(PAYLOADS[5][:2], "little") and f"add up to `{total:04X}`" in PAGE


def test_the_primers_are_the_shipped_ones():
    assert table("Name | Forward") == [
        [name, *str(pair).split(",")] for name, pair in shipped_primers().items()
    ]


def consensuses(reads, forward, reverse):
    """Steps 2 to 4, in their simplest form."""
    pattern, clusters = re.compile(f"{forward[-10:]}(.*){reverse_complement(reverse)[:10]}"), []
    for found in filter(
        None, (pattern.search(each) for read in reads for each in (read, reverse_complement(read)))
    ):
        near = (each for each in clusters if Levenshtein.distance(found[1], each[0]) < len(found[1]) // 4)
        if (cluster := next(near, None)) is None:
            clusters.append(cluster := [])
        cluster.append(found[1])
    return [Counter(cluster).most_common(1)[0][0] for cluster in clusters]


@pytest.mark.parametrize("pairs", [("default", "second"), ("default", "default")])
def test_the_steps_lead_from_noisy_reads_of_two_pools_to_their_files(tmp_path, rng, pairs):
    files = {name: rng.bytes(400) for name in "ab"}
    for (name, content), primers in zip(files.items(), pairs, strict=True):
        (tmp_path / name).write_bytes(content)
        dnacodec.encode(
            tmp_path / name, tmp_path / f"{name}.fa", dnacodec.PoolSettings(primers=primers), threads=1
        )
    channel = {"substitution": 0.002, "insertion": 0.001, "deletion": 0.001, "reversed": 0.5}
    dnacodec.simulate(sorted(tmp_path.glob("*.fa")), tmp_path / "reads.fq", channel=channel, threads=1)
    reads, found = (tmp_path / "reads.fq").read_text().splitlines()[1::4], {}
    for _, forward, reverse in table("Name | Forward"):
        strands = [strand for strand in consensuses(reads, forward, reverse) if len(strand) == 152]
        labels = {label.seed: (strand, label) for strand in strands if (label := read_label(strand))}
        for label_strand, label in labels.values():
            own = [label_strand]
            for strand in strands:
                with suppress(ValueError):
                    own += [strand] * (read_strand(strand, label)[0] < label.total)
            found |= read_pool(own)
    assert found == files
