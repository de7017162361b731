"""The built-in codes and the examples keep the contracts, and each demand catches a plug-in that does not."""

import pytest

import dnacodec
from dnacodec import plugins
from dnacodec.formats.native.inner.registry import INNER_CODES
from dnacodec.formats.native.outer.registry import OUTER_CODES
from dnacodec.plugins.contracts import inner_code_contract, outer_code_contract
from dnacodec.plugins.guards import Guard
from tests.plugins import page


@pytest.mark.parametrize(
    ("codes", "contract", "name"),
    [(INNER_CODES, inner_code_contract, name) for name in INNER_CODES.entries]
    + [(OUTER_CODES, outer_code_contract, name) for name in OUTER_CODES.entries],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_built_in_code_keeps_its_contract(codes, contract, name, rng):
    contract(codes.load(name), Guard(name), rng)


def test_the_examples_keep_their_contracts(tmp_path, command):
    files = " ".join(f"--plugin {page.write(tmp_path, name).name}" for name in page.SOURCES)
    code, said = command(f"plugins --check {files}")
    assert code == 0 and said.count("keeps its contract") == 6
    plugins.check("rotating", length=101), plugins.check("groups", data_strands=5, total_strands=20)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("rotating", "length // 2 * 3", "length * 3", "has a capacity of 456"),
        (
            "rotating",
            "bits = messages[",
            "bits = np.sort(messages, axis=0)[",
            "depends on more than its message",
        ),
        ("rotating", ">> [2, 1, 0]", ">> [0, 1, 2]", "misreads clean reads"),
        ("rotating", "is_codeword, 0.0", "is_codeword, -10.0", "below 7"),
        ("rotating", "0.0, -np.inf", "0.0, 0.0", "empty cluster"),
        ("rotating", "    @staticmethod", "    gives_llrs = True\n\n    @staticmethod", "must give llrs"),
        ("groups", "vstack([data,", "vstack([~data,", "must put the data first"),
        ("groups", "len(lost) == 1", "len(lost) == 9", "39 data strands from all strands but the first"),
        ("groups", "known[lost[0]] = ", "known[lost[0]] = ~", "gives wrong data"),
        ("groups", "indices = sorted(", "indices = list(", "ascending order"),
        ("plain", " if passes(row) else -1", "", "locates 100% of random"),
        (
            "plain",
            "hashlib.sha256(stream[4:end]).digest() == stream[end : end + 32]",
            "True",
            "confirms a wrong file",
        ),
        ("plain", "return stream[4:end],", "return stream[5:end],", "misreads its strands"),
        ("vote", "argmax", "argmin", "misreads clean reads"),
        ("vote", ".argmax(axis=2)", ".argmax(axis=2)[1:]", "gave 7 strands, where 8 are due"),
        ("bursts", "rng.random(", "np.random.random(", "elsewhere than rng"),
        ("bursts", "start = rng", "reads[row][:1] = 0\n            start = rng", "changes the molecules"),
        ("runs", "rng.integers(4, size=(trials,", "np.random.randint(4, size=(1000,", "elsewhere than rng"),
        ("runs", "plugins.Exact(", "(", "no Rate, Mean or Exact"),
    ],
)
def test_a_contract_catches_a_fault(tmp_path, name, old, new, words):
    plugins.load(page.write(tmp_path, name, old, new))
    with pytest.raises(dnacodec.DnacodecError, match=f"{name}.py: the .* '{name}' .*{words}"):
        plugins.check(name)
