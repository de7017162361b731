"""Inputs that would exhaust a machine are refused at once, in one line."""

import re
from pathlib import Path

import pytest

from dnacodec.channels.storage import MOST_READS
from dnacodec.core import files, scratch, validation, workbooks
from dnacodec.core.bundle import bundled
from dnacodec.core.errors import InputError
from dnacodec.core.validation import parse_mapping
from dnacodec.experiments.axes import MOST_TRIALS
from dnacodec.experiments.config import MOST_SHARDS
from dnacodec.experiments.config_copies import original_config, readable_config
from dnacodec.formats.spec import MOST_STRANDS
from dnacodec.reads.files.damage import LONGEST_LINE

READERS_OF_SETTINGS = [
    "decode pool.fasta -o out --codec {}",
    "encode pool.fasta -o new.fasta --config {}",
    "simulate pool.fasta -o reads.fastq --channel {}",
    "study run {} -o table.tsv",
    "run --configfile {}",
]


def bomb(level):
    return "a0: &a0 {key: value}\n" + "".join(
        f"a{number + 1}: &a{number + 1} {level % ', '.join([f'*a{number}'] * 9)}\n" for number in range(12)
    )


@pytest.fixture(autouse=True)
def pool(tmp_path):
    (tmp_path / "pool.fasta").write_text(">oligo\n" + "ACGT" * 40 + "\n")


@pytest.mark.parametrize(
    "line",
    [
        *READERS_OF_SETTINGS,
        "decode pool.fasta -o out --manifest {}",
        "report {} -o page.html",
        "plugins --plugin {}",
    ],
)
@pytest.mark.parametrize("name", ["huge.json", "huge.tsv"])
def test_a_file_of_3_gb_is_refused_unread(run, line, name):
    with Path(name).open("wb") as file:
        file.truncate(3 * 10**9)
    code, _, error = run(line.format(name))
    assert code == 2 and error.count("\n") == 1
    assert f"{name}: is over" in error or f"{name}: is not a pool's manifest" in error


def test_an_endless_stream_is_refused(run):
    assert "/dev/zero: is over 20 MB" in run("encode pool.fasta -o new.fasta --config /dev/zero")[2]


@pytest.mark.parametrize("line", READERS_OF_SETTINGS)
@pytest.mark.parametrize("level", ["[%s]", "{<<: [%s]}"])
def test_an_alias_bomb_is_refused(run, line, level):
    Path("bomb.yaml").write_text(bomb(level))
    code, _, error = run(line.format("bomb.yaml"))
    assert code == 2 and error.count("\n") == 1 and "bomb.yaml: comes to more than 250,000 values" in error


@pytest.mark.parametrize(
    ("text", "clue"),
    [
        (f"a: &a {'x' * 10_000}\nb: [{'*a, ' * 600}]", "5,000,000 characters"),
        ("a: 1" + ":1" * 1000, "too long"),
        ("\nday: 2026-13-01", "line 2: .*month"),
    ],
    ids=["long text", "base sixty", "date"],
)
def test_other_yaml_that_cannot_be_built_is_refused(text, clue):
    with pytest.raises(InputError, match=clue):
        parse_mapping(text)


def test_ordinary_aliases_are_read():
    text = "a: &usual {length: 120}\nb: {<<: *usual, inner: vt}\nc: *usual"
    assert parse_mapping(text) == {
        "a": {"length": 120},
        "b": {"length": 120, "inner": "vt"},
        "c": {"length": 120},
    }


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_snakemake_reads_the_copy_of_a_config_from_windows(tmp_path, encoding):
    from snakemake.common.configfile import load_configfile

    (path := tmp_path / "config.yaml").write_bytes("samples: 样品.tsv\r\n".encode(encoding))
    copy = readable_config(path, tmp_path)
    assert load_configfile(copy) == {"samples": "样品.tsv"} and original_config(copy) == str(path)


@pytest.mark.parametrize(
    ("keys", "size", "clue"),
    [
        ("dna-fountain, chunks: 16777217", "", "chunks: .* 16777216"),
        ("dna-fountain, chunks: 9, stop: 1000000000000", "", "stop: .* 16777216"),
        (f"dna-fountain, chunks: 9, run: {10**30}", "", "run: .* 1000000"),
        ("dna-fountain, chunks: 9, c: 1.0e+300", "", "c: .* 1000"),
        ("dna-fountain, chunks: 1, delta: 0.99999999999", "", "delta: .* 0.999"),
        ("dna-fountain, size: 32", "--size 536870913", "0 to 536,870,912 bytes"),
        ("dna-rs, numblocks: 1025", "", "numblocks is above 1,024"),
        ("dna-rs, primer_length: 1000000000", "", "primer_length: .* 1000"),
        ("dna-rs", f"--size {10**30}", "0 to 352,321,536 bytes"),
        ("dna-rs, k: 1", "--size 1000000", "more strands than DNA-RS can index"),
    ],
)
def test_absurd_parameters_of_a_codec_are_refused(run, keys, size, clue):
    Path("codec.yaml").write_text(f"{{name: {keys}}}")
    code, _, error = run(f"decode pool.fasta -o out --codec codec.yaml {size}")
    assert code == 2 and error.count("\n") == 1 and re.search(clue, error)


def test_the_page_states_the_limits_of_the_code():
    stated = [
        f"plug-in | {files.MOST_TEXT_BYTES // 10**6} MB",
        f"{validation.MOST_YAML_VALUES:,} values and {validation.MOST_YAML_CHARACTERS:,} characters",
        f"| {validation.MOST_LEVELS} deep",
        f"`study plot` | {files.MOST_RESULT_BYTES // 10**6} MB",
        f"| {workbooks.MOST_SWELLING} times its size, or {workbooks.ALWAYS_ALLOWED_BYTES // 10**6} MB",
        f"or header, unpacked | {LONGEST_LINE >> 20} MB",
        f"`stop` | {MOST_STRANDS:,} |",
        f"`decode.shards` | {MOST_SHARDS:,} |",
        f"sweep | {MOST_TRIALS:,} |",
        f"simulation | {MOST_READS:,} |",
        f"for {scratch.ABANDONED_DAYS} days",
    ]
    page = bundled("docs/reference/limits.md").read_text()
    assert [limit for limit in stated if limit not in page] == []
