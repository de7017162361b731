"""The one rule for giving up."""

import pytest

from dnacodec.decoding.budget import LEVELS, MOST_EFFORT, Budget, Round


@pytest.mark.parametrize("effort", range(MOST_EFFORT + 1))
def test_a_search_ends_after_a_barren_stretch_and_a_gain_renews_its_patience(effort):
    stint, patience = Budget(MOST_EFFORT).stint(effort, 10**6), LEVELS[effort].patience
    stint.count(patience - 1, 0)
    stint.count(1, 1)
    stint.count(patience - 1, 0)
    assert not stint.over
    stint.count(1, 0)
    assert stint.over


@pytest.mark.parametrize(
    ("effort", "most_effort", "shortfall", "hopeless"),
    [(2, 2, 100, False), (2, 2, 101, True), (2, 4, 500, False), (2, 4, 501, True), (1, 1, 10**6, False)],
)
def test_a_search_is_hopeless_if_its_yield_cannot_make_up_the_shortfall(
    effort, most_effort, shortfall, hopeless
):
    stint = Budget(most_effort).stint(effort, 1000, shortfall)
    stint.count(100, 7)
    assert stint.hopeless == stint.over == hopeless


@pytest.mark.parametrize(
    ("changes", "effort"),
    [
        ({}, 2),
        ({"gained": 60}, 1),
        ({"gained": 60, "effort": 2}, 3),
        ({"reads_left": 39}, None),
        ({"hopeless": True}, None),
        ({"hopeless": True, "gained": 10}, 2),
        ({"effort": 3}, None),
    ],
)
def test_the_next_round(changes, effort):
    last = Round(effort=1, strands_before=100, gained=5, missing=40, reads_left=500, hopeless=False)
    assert Budget(3).next_effort(last._replace(**changes)) == effort
