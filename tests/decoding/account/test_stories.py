import numpy as np

from dnacodec.decoding.account.rivals import Rivals
from dnacodec.decoding.account.stories import Bunching, stories


def told(*changes):
    differences = np.zeros((len(changes), 126), np.uint8)
    for row, places in zip(differences, changes, strict=True):
        row[places] = 1 + np.array(places) % 3
    count = len(changes)
    rivals = Rivals(
        np.arange(count), differences, np.full(count, 5), np.zeros(count, bool), np.ones(count, bool)
    )
    return stories(rivals, np.full(800, 14), Bunching(np.zeros((800, 126), np.uint8)), None)


def test_faulty_molecules_that_meet_by_chance_are_no_version():
    others = [[7, 58, 61, 97], [52, 64, 67, 121], [22, 70, 103, 118], [11, 65, 68, 71], [1, 13, 100, 122]]
    assert not told([0, 12, 18, 78], [0, 18, 60, 96], [3, 63, 78, 102], *others)


def test_two_strands_that_differ_alike_are_a_version():
    (story,) = told([19, 21, 22, 23], [21, 22, 23], [70])
    assert story.strands == 2 and not story.outvoted
