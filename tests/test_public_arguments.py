"""Every public call explains its arguments, and the code library says what it wants in place of a wrong one."""

import inspect
import re
from pathlib import Path

import numpy as np
import pytest

from dnacodec import InputError
from dnacodec.channels import DaveyMacKay, ErrorModel, corrupt
from dnacodec.codes import BlockVTCode, ReedSolomon, Trellis, VTCode, convolutional_code, wimax_code
from dnacodec.traces import Clusters, Reads, decode_beam, decode_two_phase, list_decode, search
from tests.public_callables import arguments, public_callables

ROOT = Path(__file__).parent.parent
CALLS = {name: call for name, call in public_callables().items() if arguments(call)}
LIBRARY = {
    name: call
    for name, call in CALLS.items()
    if name.split(".")[1] in ("codes", "traces", "channels", "core")
}
CHANNEL = DaveyMacKay(insertion=0.04, deletion=0.1, substitution=0.07)


def explained(call):
    section = re.search(r"(?m)^Args:\n((?: .*\n?)+)", inspect.getdoc(call) or "")
    return re.findall(r"(?m)^    \**(\w+): \S", section[1]) if section else []


def test_every_public_call_explains_its_arguments_in_order():
    assert len(CALLS) > 140
    assert [name for name, call in CALLS.items() if explained(call) != arguments(call)] == []


@pytest.mark.parametrize(
    "wrong",
    [object(), {"deletion": 0.1}, [[None], "x", 1], np.array(1j)],
    ids=lambda each: type(each).__name__,
)
def test_every_argument_of_the_library_refuses_a_wrong_kind_by_name(wrong):
    for call in LIBRARY.values():
        for argument in arguments(call):
            with pytest.raises(InputError, match=rf"^{call.__qualname__}: `{argument}` must be .+, and is "):
                call(**{argument: wrong})


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: search([["AC"]], CHANNEL, VTCode(2)), "a code that has a `trellis`"),
        (lambda: search(Reads.of(["AC"]), CHANNEL, Trellis.uncoded(2)), "a list of reads for each strand"),
        (lambda: Clusters.of(["ACGT", "ACG"]), "a list of reads for each strand"),
        (lambda: Reads.of("ACGT"), "a list of strings"),
        (lambda: Reads.of(np.array([[256]])), "from 0 to 255"),
        (lambda: VTCode(4).correct(Clusters.of([["AC"]])), "give its `reads`"),
        (lambda: CHANNEL.traces([[0, 1]], 2, 7), r"default_rng\(seed\), and is 7"),
        (lambda: CHANNEL.traces([[0, 1], [0]], 2, None), "equally long"),
        (
            lambda: wimax_code(48).encode(np.zeros(24, int)),
            r"int\[count, dimension\], and is an array int64\[24\]",
        ),
        (lambda: wimax_code(48).encode(np.full((1, 24), 0.5)), "whole numbers"),
        (lambda: VTCode(4.5), "a whole number, and is 4.5"),
        (
            lambda: decode_beam([["AC"]], convolutional_code([[5, 7]], 2), CHANNEL.error_model()),
            r"DaveyMacKay\(insertion=0.04, deletion=0.1, substitution=0.07\)",
        ),
    ],
)
def test_a_likely_mistake_gets_its_remedy(call, remedy):
    with pytest.raises(InputError, match=remedy):
        call()


def test_what_can_stand_for_an_argument_gives_the_same_result(rng):
    code, channel = BlockVTCode.uniform(2, 6), DaveyMacKay(deletion=0.05)
    words = code.encode(rng.integers(2, size=(5, code.message_bits)).astype(float))
    clusters = channel.traces(words.tolist(), 4.0, rng, alphabet=2)
    lists = [[clusters.reads[4 * word + read].tolist() for read in range(4)] for word in range(5)]
    model = ErrorModel.uniform(substitution=0, insertion=0, deletion=0.05)
    found = search(lists, channel, code)
    assert np.array_equal(found.strands, words)
    assert np.array_equal(found.scores, search(clusters, model, code.trellis).scores)
    for machine in (code, code.trellis):
        assert np.array_equal(list_decode(lists, machine).words, list_decode(clusters, code.machine).words)
    assert decode_two_phase([[[1, 0, 1]]], VTCode(4)).words.tolist() == [[1, 0, 0, 1]]
    assert ReedSolomon(7, range(4), 2).encode([[1, 2]]).tolist() == [[1, 2, 3, 4]]


def test_a_davey_mackay_channel_as_an_error_model_makes_as_many_edits(rng):
    from rapidfuzz.distance import Levenshtein

    words = rng.integers(4, size=(60, 2000))
    figures = [
        (
            reads.lengths.mean(),
            np.mean(list(map(Levenshtein.distance, reads.letters(), Reads.of(words).letters()))),
        )
        for reads in (CHANNEL.traces(words, 1, rng).reads, corrupt(words, CHANNEL, rng)[0])
    ]
    assert figures[0][0] == pytest.approx(figures[1][0], rel=0.005)
    assert figures[0][1] == pytest.approx(figures[1][1], rel=0.03)


def test_examples_write_rates_by_keyword():
    texts = [
        *(inspect.getdoc(call) or "" for call in public_callables().values()),
        inspect.getdoc(ErrorModel),
    ]
    texts += [page.read_text() for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"))]
    assert re.findall(r"(?:DaveyMacKay|ErrorModel\.uniform)\((?!\w+=|\)).*", "\n".join(texts)) == []
