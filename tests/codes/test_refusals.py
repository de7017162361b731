"""Arguments that the library would otherwise ignore, round off, or read out of bounds."""

import numpy as np
import pytest

from dnacodec import InputError
from dnacodec.channels import DaveyMacKay, ErrorModel
from dnacodec.codes import Trellis, decode_binary, decode_symbols, wimax_code
from dnacodec.codes.convolutional import recursive_code
from dnacodec.traces import Clusters, list_decode, search

READS, ZEROS = Clusters.of([["AC"]]), np.zeros((1, 2), np.uint8)


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: Trellis(np.zeros((3, 1, 2), np.int32)), r"use \(length, states, 4\)"),
        (lambda: Trellis(np.ones((3, 1, 4), np.int32)), "leads to no state"),
        (lambda: Trellis.uncoded(5, alphabet=8), "from 2 to 4"),
        (lambda: list_decode(READS, np.ones((3, 1, 2), int)), "steps are states"),
        (
            lambda: search(READS, ErrorModel.uniform(0, 0, 0.1), Trellis.uncoded(2), offsets=ZEROS),
            "tree code only",
        ),
        (lambda: recursive_code([1], 3, 0, ZEROS[0]), "even memory"),
        (lambda: recursive_code([3], 2, 0, ZEROS[0]), "0 to 2 bits"),
        (lambda: DaveyMacKay().traces(ZEROS + 4, 1, np.random.default_rng(0)), "from 0 to 3"),
        (lambda: DaveyMacKay().traces(ZEROS, -1, np.random.default_rng(0)), "0 or more"),
        (lambda: decode_binary(wimax_code(48), np.ones((48, 1)), iterations=-1), "0 or more"),
        (lambda: decode_symbols(wimax_code(48, 4), np.ones((1, 48, 4)), iterations=-1), "0 or more"),
    ],
)
def test_an_argument_that_cannot_be_honoured_is_refused(call, remedy):
    with pytest.raises(InputError, match=remedy):
        call()


def test_a_patience_of_0_stops_at_the_first_stall(rng):
    code, noise = wimax_code(48), rng.normal(size=(48, 16))
    stopped, full = (decode_binary(code, noise, patience=patience)[0] for patience in (0, None))
    assert not np.array_equal(stopped, full)
