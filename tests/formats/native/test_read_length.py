import pytest

from dnacodec.reads.read_length import read_lengths


@pytest.mark.parametrize(
    ("length", "shortest", "kit", "words"),
    [
        (120, 57, 75, "150-cycle"),
        (193, 94, 150, "2 x 94 is the least"),
        (280, 137, 150, "300-cycle"),
        (281, 138, 250, "500-cycle"),
        (606, 300, 300, "little to spare"),
        (607, 301, None, "would not meet"),
    ],
)
def test_the_kit_is_the_smallest_whose_mates_overlap(length, shortest, kit, words):
    reads = read_lengths(length)
    assert (reads.single, reads.shortest_mate, reads.kit_mate) == (length, shortest, kit)
    assert words in reads.advice
